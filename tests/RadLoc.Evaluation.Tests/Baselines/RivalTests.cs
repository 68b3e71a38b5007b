using System.Numerics;
using System.Numerics.Tensors;
using RadLoc.Evaluation.Baselines;
using RadLoc.Evaluation.Simulation;

namespace RadLoc.Evaluation.Tests.Baselines;

/// <summary>Each rival does what its paper promises, on scans whose poses are known.</summary>
internal sealed class RivalTests
{
    private const double Reach = 100;
    private const int Home = 0;

    private static readonly Pose2 Nearby = new(1, 0.5, 2.1);

    private PolarScan[] _places;
    private PolarScan _revisit;

    [OneTimeSetUp]
    public void Render()
    {
        // Among terraces and bare walls no method can tell one place from another.
        using var drive = new SimulatedDrive(new Scenario { World = World.Around(1, Districts.Varied, Town.Route()) });
        Pose2[] poses = [.. drive.Truth.Where((_, i) => i % 35 == 20).Take(6).Select(sample => sample.Pose)];
        _places = Array.ConvertAll(poses, pose => drive.ScanAt(pose));
        _revisit = drive.ScanAt(poses[Home] * Nearby, stampNs: Town.StartNs + 1);
    }

    [Test]
    public void RaPlace_finds_a_scan_that_is_turned([Values(37, 133)] int spokes)
    {
        PolarScan home = _places[Home];
        byte[] power = [.. home.Power.Span[(spokes * home.Bins)..], .. home.Power.Span[..(spokes * home.Bins)]];
        float[] query = RaPlace.Describe(new PolarScan(1, power, home.Spokes, home.Bins, home.MetresPerBin), Reach);

        float[] distances = Array.ConvertAll(_places[..3], place => RaPlace.Distance(query, RaPlace.Describe(place, Reach)));

        Assert.That(distances[Home], Is.LessThan(0.2 * distances[1..].Min()));
    }

    [Test]
    public void RadVlad_finds_a_place_from_another_heading([Values] bool usesSpectra)
    {
        var vlad = new RadVlad(usesSpectra);
        foreach (PolarScan place in _places.SelectMany(place => Enumerable.Repeat(place, 8))) vlad.Sample(place, Reach);
        Func<sbyte[], float> distanceTo = RadVlad.DistanceFrom(vlad.Describe(_revisit, Reach));

        Assert.That(Nearest(place => distanceTo(vlad.Describe(place, Reach))), Is.EqualTo(Home));
    }

    [Test]
    public void ReFeree_finds_a_place_from_another_heading()
    {
        static float[] Describe(PolarScan scan) => ReFeree.Describe(CenFeatures.Of(scan), scan, Reach);

        Assert.That(Nearest(place => TensorPrimitives.Distance(Describe(_revisit), Describe(place))), Is.EqualTo(Home));
    }

    [Test]
    public void Landmarks_lie_where_the_echoes_are()
    {
        byte[] power = new Random(1).GetItems<byte>([18, 20, 22], 400 * 500);
        power.AsSpan(100 * 500 + 198, 4).Fill(200);

        Vector2[] landmarks = CenFeatures.Of(new PolarScan(1, power, 400, 500, metresPerBin: 0.2));

        // Spoke 100 is a quarter turn clockwise.
        Assert.That(landmarks.Select(point => Vector2.Distance(point, new Vector2(0, -40))), Has.One.LessThan(0.5));
        Assert.That(landmarks, Has.Length.EqualTo(1));
    }

    [Test]
    public void Authors_registration_finds_the_pose_and_its_gate_refuses_another_place()
    {
        using var registration = new AuthorsRegistration();
        Vector2[] match = CenFeatures.Of(_places[Home]);
        Vector2[] query = [.. match.Select(point => Nearby.To(new Pose2(point.X, point.Y, 0)))
            .Select(seen => new Vector2((float)seen.X, (float)seen.Y))];

        var (pose, response) = registration.Register(match, query);

        AssertIsNearby(pose);
        Assert.That(response, Is.GreaterThan(AuthorsRegistration.MinResponse));
        Assert.That(
            registration.Register(CenFeatures.Of(_places[5]), query).Response, Is.LessThan(AuthorsRegistration.MinResponse));
    }

    [Test]
    public void Gicp_finds_the_pose_from_ReFerees_heading()
    {
        Vector2[] match = CenFeatures.Of(_places[Home]), query = CenFeatures.Of(_revisit);

        AssertIsNearby(Gicp.Register(match, query, new Pose2(0, 0, ReFeree.Yaw(match, query))));
    }

    [Test]
    public void Black_scan_has_finite_descriptors()
    {
        var black = new PolarScan(1, new byte[400 * 576], 400, 576, metresPerBin: 0.17);
        var vlad = new RadVlad(usesSpectra: true);
        vlad.Sample(black, Reach);
        using var registration = new AuthorsRegistration();

        float[] figures =
        [
            RaPlace.Distance(RaPlace.Describe(black, Reach), RaPlace.Describe(_revisit, Reach)),
            RadVlad.DistanceFrom(vlad.Describe(black, Reach))(vlad.Describe(_revisit, Reach)),
            (float)Gicp.Register([], CenFeatures.Of(black), default).Length,
        ];

        Assert.That(figures, Is.All.InRange(0, float.MaxValue));
        Assert.That(registration.Register([], []).Response >= AuthorsRegistration.MinResponse, Is.False);
    }

    private static void AssertIsNearby(Pose2 pose)
    {
        Assert.That(Nearby.To(pose).Length, Is.LessThan(0.6));
        Assert.That(Nearby.To(pose).Yaw, Is.Zero.Within(0.02));
    }

    private int Nearest(Func<PolarScan, float> distance) => _places.Index().MinBy(place => distance(place.Item)).Index;
}
