using RadLoc.Hypotheses;
using RadLoc.Places;
using RadLoc.Registration;
using RadLoc.Scans;
using RadLoc.Verification;

namespace RadLoc.Tests.Verification;

/// <summary>Submaps of points that are drawn at random, with no radar in between.</summary>
internal sealed class EvidenceTests
{
    private const ulong RearHalf = 0x0000_FFFF_FFFF_0000;

    [Test]
    public void One_place_is_believed_from_any_pose([Range(1, 8)] int seed)
    {
        var random = new Random(seed);
        Pose2[] world = Scatter(seed, 900, 130);
        var pose = new Pose2(16 * random.NextDouble() - 8, 16 * random.NextDouble() - 8, Math.Tau * random.NextDouble());

        Alignment found = Register(SubmapOf(world, default), SubmapOf(world, pose), pose.Yaw);

        Poses.AssertNear(found.Pose.Pose, pose, metres: 0.15, degrees: 0.2);
        Assert.That(found.Evidence!.Value.Far, Is.GreaterThan(0.9));
        Assert.That(Judge(found).Probability, Is.GreaterThan(0.99));
    }

    [Test]
    public void Unrelated_places_disagree([Range(1, 8)] int seed)
    {
        Submap Street(int own) => SubmapOf(Scatter(own, 900, 130), default);

        Alignment found = Register(Street(seed), Street(50 + seed), 0);

        Assert.That(found.Evidence!.Value.Far, Is.LessThan(0.1));
        Assert.That(Judge(found).Disagrees);
    }

    [Test]
    public void A_twin_fits_well_and_is_told_by_what_stands_behind_it([Range(1, 8)] int seed)
    {
        Pose2[] block = Scatter(seed, 400, 27);
        Submap Street(int own) => SubmapOf([.. block, .. Scatter(own, 700, 130).Where(point => point.Length > 40)], default);

        Belief belief = Judge(Register(Street(50 + seed), Street(90 + seed), 0));

        Assert.That(belief.Aligned, Is.GreaterThan(0.99));
        Assert.That(belief.SameFarAway, Is.LessThan(0.22));
    }

    [Test]
    public void A_place_that_repeats_is_ambiguous_but_does_not_disagree([Values(6, 9, 13)] double pitch)
    {
        Pose2[] bay = [.. Scatter(3, 12, 1).Select(point => new Pose2(point.X * pitch / 2, point.Y * 60, 0))];
        Pose2[] yard =
            [.. Enumerable.Range(-25, 50).SelectMany(slot => bay.Select(point => new Pose2(slot * pitch, 0, 0) * point))];

        Alignment found = Register(SubmapOf(yard, default), SubmapOf(yard, new Pose2(1, 0.5, 0)), 0);

        Assert.That(found.Evidence!.Value.Repetition, Is.GreaterThan(0.6));
        Assert.That(Judge(found).Probability, Is.LessThan(HypothesisTracker.LeastProbability));
        Assert.That(Judge(found).Disagrees, Is.False);
    }

    [Test]
    public void What_a_sector_hides_from_one_side_is_not_held_against_the_other()
    {
        Pose2[] world = Scatter(1, 900, 130);
        Submap whole = SubmapOf(world, default), half = SubmapOf(world, default, hidden: RearHalf);
        Submap unexplained = half with
        {
            Views = [.. half.Views.Select(view => view with { Place = view.Place with { HiddenSectors = 0 } })],
        };

        Assert.That(new Explainer().Explain(whole, half, default).Far, Is.GreaterThan(0.9));
        Assert.That(new Explainer().Explain(whole, unexplained, default).Far, Is.LessThan(0.6));
    }

    [Test]
    public void Walls_explain_nothing_along_themselves_and_posts_do()
    {
        Pose2[] walls = [.. Enumerable.Range(-130, 260).SelectMany(i => (Pose2[])[new(0.8 * i, 6, 0), new(0.8 * i, -9, 0)])];
        Submap Street(int posts) => SubmapOf([.. walls, .. Scatter(posts, 60, 60)], default);

        Explained same = new Explainer().Explain(Street(1), Street(1), default),
            other = new Explainer().Explain(Street(1), Street(2), default);

        Assert.That(other.Near, Is.GreaterThan(0.7));
        Assert.That(other.Weakest, Is.LessThan(0.2));
        Assert.That(same.Weakest, Is.GreaterThan(0.9));
    }

    [Test]
    public void A_fit_of_the_neighbours_does_not_stand_for_a_keyframe_whose_step_is_wrong()
    {
        Pose2[] world = Scatter(1, 900, 130);
        Submap sound = SubmapOf(world, default);
        var slip = new Pose2(0, 0, 0.5);

        Submap slipped = new SubmapBuilder().Build(
            [.. sound.Views.Select((view, back) => back < 2 ? view : view with { Pose = slip * view.Pose })]);

        Assert.That(Register(sound, slipped, -slip.Yaw).Evidence!.Value.LeavesOwnScanOut);
        Assert.That(Register(sound, sound, 0).Evidence!.Value.LeavesOwnScanOut, Is.False);
    }

    [Test]
    public void Submaps_of_different_scales_are_registered([Values(0.25f, 0.5f, 2)] float scale)
    {
        Pose2[] room = Scatter(4, 250, 22);
        var pose = new Pose2(2, -1, 0.7);

        Alignment found =
            Register(SubmapOf(room, default), new SubmapBuilder().Build(SubmapOf(room, pose).Views, scale), pose.Yaw);

        Poses.AssertNear(found.Pose.Pose, pose, metres: 0.15, degrees: 0.3);
    }

    [Test]
    public void A_submap_keeps_what_stays_in_place_and_drops_what_moves_with_the_vehicle()
    {
        Pose2[] posts = [new(20, 10, 0), new(-30, -50, 0)];
        var multipath = new Pose2(5, -8, 0);
        View ViewAt(Pose2 pose) => new(PlaceOf([multipath, .. posts.Select(pose.To)], 0), pose);

        Submap submap = new SubmapBuilder().Build([ViewAt(default), ViewAt(new(-4, 0, 0.1)), ViewAt(new(-8, 0, 0.2))]);

        Assert.That(submap.Count, Is.EqualTo(2));
        foreach (var (at, post) in posts.Index())
            Poses.AssertNear(new Pose2(Peak.Unpack(submap.Peaks, at).X, Peak.Unpack(submap.Peaks, at).Y, 0), post, 0.1, 1);
    }

    [Test]
    public void More_agreement_far_away_or_a_lower_runner_up_never_lowers_the_probability()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 1000; trial++)
        {
            var explained =
                new Explained(random.NextSingle(), 0.8f * random.NextSingle(), random.Next(1000), random.NextSingle());
            var evidence = new Evidence(
                100 * random.NextSingle(), random.NextSingle(), random.NextSingle(), explained, explained, 1 + random.Next(9));
            Evidence[] better =
            [
                evidence with { Query = explained with { Far = explained.Far + 0.2f } },
                evidence with { RunnerUp = evidence.RunnerUp / 2 },
                evidence with { Score = evidence.Score + 5 },
            ];

            Assert.That(
                better.Select(one => LoopModel.Fitted.Judge(one).Probability),
                Has.All.InRange(LoopModel.Fitted.Judge(evidence).Probability, 1));
        }
    }

    private static Pose2[] Scatter(int seed, int count, double reach)
    {
        var random = new Random(seed);
        double Next() => reach * (2 * random.NextDouble() - 1);
        return [.. Enumerable.Range(0, count).Select(_ => new Pose2(Next(), Next(), 0))];
    }

    private static Submap SubmapOf(Pose2[] world, Pose2 radar, ulong hidden = 0) => new SubmapBuilder().Build(
    [
        .. from back in Enumerable.Range(0, 5)
           let view = new Pose2(-4 * back, 0, 0)
           let seen = world.Select((radar * view).To).Where(point => point.Length < 95 && (hidden == 0 || point.X > 0))
           select new View(PlaceOf([.. seen], hidden), view),
    ]);

    private static Place PlaceOf(Pose2[] points, ulong hidden)
    {
        byte[] peaks = new byte[points.Length * Peak.PackedBytes];
        foreach (var (at, point) in points.Index()) new Peak((float)point.X, (float)point.Y, 60).Pack(peaks, at);
        return new Place(null!, default, [], [], [], peaks, []) { HiddenSectors = hidden };
    }

    private static Alignment Register(Submap match, Submap query, double yaw)
    {
        using var scans = new Registrar();
        using var verifier = new Verifier(scans);
        return verifier.Register(match, query, yaw);
    }

    private static Belief Judge(Alignment found) => LoopModel.Fitted.Judge(found.Evidence!.Value);
}
