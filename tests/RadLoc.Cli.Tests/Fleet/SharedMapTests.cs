using RadLoc.Evaluation.Metrics;
using RadLoc.Evaluation.Simulation;
using RadLoc.Gnss;
using RadLoc.Graph;
using RadLoc.Loops;
using RadLoc.Places;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Maps;
using static RadLoc.Cli.Tests.Maps.MapCommandTests;

namespace RadLoc.Cli.Tests.Fleet;

internal sealed class SharedMapTests : FleetFixture
{
    [Test]
    public void Eight_robots_end_in_one_frame_as_good_as_a_merge_for_a_tenth_of_their_maps()
    {
        string[] alone = [.. Places.Select((own, robot) => MapOf($"alone{robot}", own))];
        using var fleet = new SimulatedFleet(Folder.Root);
        foreach (IReadOnlyList<Place> own in Places) fleet.Add(own);

        List<LoopConstraint> loops = AssertOneGraph(fleet);

        Succeed(["map", "merge", .. alone, "--out", Folder.At("merged")]);
        using var merged = MapFile.OpenToRead(Folder.At("merged"));
        var (live, offline) = (Judge(fleet.Robots[0].Map), Judge(merged));
        fleet.Dispose();
        double[] shares = [.. fleet.Robots.Select(robot => (double)robot.BytesSent / new FileInfo(robot.Path).Length)];
        double ofOwnPart = fleet.Robots.Zip(alone, (robot, own) => (double)robot.BytesSent / new FileInfo(own).Length).Max();
        TestContext.Out.WriteLine(
            $"{loops.Count} loops, {live.Closed:F3} closed, ATE {live.Ate:F3} m against {offline.Ate:F3} m merged. Sent "
            + $"{shares.Min():P1} to {shares.Max():P1} of the map, and at most {ofOwnPart:P1} of its own part.");
        Assert.That(False(fleet.Robots.SelectMany(robot => robot.Learnt).Select(status => status.Loop)), Is.Empty);
        Assert.That((live.Parts, offline.Parts), Is.EqualTo((1, 1)));
        Assert.That(live.Ate, Is.LessThan(1.2 * offline.Ate));
        Assert.That(shares, Has.All.LessThan(0.1));
    }

    [Test]
    public void Robots_in_different_aisles_do_not_link([ValueSource(nameof(Seeds))] int seed)
    {
        using DriveSeries yard = DriveCatalogue.Open("other-aisle", 30 + seed);
        using var fleet = new SimulatedFleet(Folder.Root, seed);
        foreach (IReadOnlyList<Place> own in Described.Places(yard)) fleet.Add(own);

        AssertOneGraph(fleet);

        Assert.That(fleet.Robots.SelectMany(robot => robot.Learnt), Is.Empty);
    }

    [Test]
    public void Robots_with_no_place_in_common_send_under_a_kilobyte_a_keyframe()
    {
        using var fleet = new SimulatedFleet(Folder.Root);
        IReadOnlyList<Place>[] apart = [Places[0], Places[2], Places[5]];
        foreach (IReadOnlyList<Place> own in apart) fleet.Add(own);

        Assert.That(AssertOneGraph(fleet), Is.Empty);

        long[] bytes = [.. fleet.Robots.Zip(apart, (robot, own) => robot.BytesSent / own.Count)];
        TestContext.Out.WriteLine($"Bytes a keyframe: {string.Join(", ", bytes)}");
        Assert.That(bytes, Has.All.LessThan(1000));
    }

    [Test]
    public void One_of_two_robots_verifies_and_both_get_the_loops([ValueSource(nameof(Seeds))] int seed)
    {
        using var fleet = new SimulatedFleet(Folder.Root, seed);
        HashSet<string> lenders = [];
        fleet.Sending = (robot, message) => lenders.UnionWith(Decode(message).Scans.Select(_ => robot.Name));
        var (a, b) = (fleet.Add(First), fleet.Add(Second));

        List<LoopConstraint> loops = AssertOneGraph(fleet);

        TestContext.Out.WriteLine($"Scans came from {string.Join(" and ", lenders)}.");
        Assert.That(lenders, Has.Count.EqualTo(1));
        Assert.That(loops, Has.Count.GreaterThan(10).And.EquivalentTo(LoopStatus.Standing(a.Learnt)));
        Assert.That(b.Learnt, Is.EquivalentTo(a.Learnt));
        Assert.That(False(loops), Is.Empty);
        Assert.That(loops.Where(loop => loop.Match.StampNs > loop.Query.StampNs), Is.Empty, "The match is the older end.");
    }

    [Test]
    public void Fixes_of_one_robot_put_every_robots_map_on_the_earth()
    {
        using var fleet = new SimulatedFleet(Folder.Root);
        var (located, other) = (fleet.Add(Second), fleet.Add(First));
        AssertOneGraph(fleet);
        var origin = new Geodetic(55.9, -3.3);

        fleet.Loss = 0.5;
        foreach (KeyframeId id in located.Map.ReadKeyframes().Select(keyframe => keyframe.Id).ToList())
        {
            if (id.Session == located.Member.Graph.Driven)
                located.Member.Store.Add(new KeyframeFix(id, default, origin.FromPlane(Ring.TruthAt(id.StampNs)), Sigma: 0.5));
            fleet.Run(0.1);
        }
        AssertOneGraph(fleet);

        Assert.That(other.Map.ReadFixes(), Is.EquivalentTo(located.Map.ReadFixes()).And.Exactly(Second.Length).Items);
        Assert.That(other.Map.ReadDatums(), Has.Count.EqualTo(1));
    }

    [Test]
    public void A_fleets_map_serves_alone_to_drive_on_localise_in_export_repair_prune_and_merge()
    {
        using var fleet = new SimulatedFleet(Folder.Root);
        var (a, b) = (fleet.Add(First), fleet.Add(Second));
        fleet.Add(Elsewhere);
        int loops = AssertOneGraph(fleet).Count, keyframes = a.Map.Count;
        fleet.Dispose();
        (int Keyframes, int Scans, int Loops) Contents(string path)
        {
            using var map = MapFile.OpenToRead(path);
            int scans = Enumerable.Range(0, map.Count).Count(row => map.Read(row).HasScan);
            return (map.Count, scans, map.ReadStandingLoops().Count());
        }

        Succeed("map", "export", a.Path, "--out", Folder.At("export"));
        Succeed("map", "repair", a.Path, "--out", Folder.At("repaired"));
        Succeed("map", "prune", a.Path, "--keep", "1", "--out", Folder.At("pruned"));
        Succeed("map", "merge", a.Path, b.Path, "--out", Folder.At("merged"));

        Assert.That(Contents(Folder.At("repaired")), Is.EqualTo(Contents(a.Path)));
        Assert.That(Contents(Folder.At("pruned")), Is.EqualTo(Contents(a.Path)), "A peer's visit replaces no scan.");
        var merged = Contents(Folder.At("merged"));
        Assert.That((merged.Keyframes, merged.Scans), Is.EqualTo((keyframes, First.Length + Second.Length)));
        Assert.That(merged.Loops, Is.AtLeast(loops));
        foreach (bool localize in new[] { true, false })
        {
            using var map = MapFile.Open(new Settings { Map = new MapOptions { Path = a.Path, Localize = localize } });
            using var finder = new LoopFinder(map.Options, map);
            var again = SimulatedFleet.AsSession(Second, Guid.NewGuid());
            List<LoopConstraint> found = [.. LoopStatus.Standing(again.SelectMany(place => finder.Add(place).Changes))];
            Assert.That(found, Has.Count.GreaterThan(10));
            Assert.That(False(found), Is.Empty);
        }
    }

    private static (int Parts, double Ate, double? Closed) Judge(MapFile map)
    {
        SolvedGraph solved = map.Solve();
        GroundTruth truth = new GroundTruth().Add(stampNs => Ring.TruthAt(stampNs), solved.Keyframes, []);
        var graph = new RunGraph(solved.Keyframes, solved.Loops, solved.Poses);
        return (graph.Groups.Count, graph.ErrorAfter(truth) ?? double.NaN, LoopScore.Of(solved.Loops, truth).Closed);
    }
}
