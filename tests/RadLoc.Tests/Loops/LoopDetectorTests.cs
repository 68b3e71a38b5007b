using RadLoc.Loops;
using RadLoc.Places;

namespace RadLoc.Tests.Loops;

internal sealed class LoopDetectorTests
{
    private const double Speed = 12, Step = Speed * Scene.Period;

    private static readonly Scene Street = new(Scene.Street(seed: 2, -100, 200));

    private static IEnumerable<Pose2> Out(double from, double to) =>
        Enumerable.Range(0, (int)((to - from) / Step)).Select(i => new Pose2(from + i * Step, 0, 0));

    private static IEnumerable<Pose2> Back(double from, double to) =>
        Enumerable.Range(0, (int)((from - to) / Step)).Select(i => new Pose2(from - i * Step, 3.5, Math.PI));

    /// <summary>Drives each leg at constant speed, with a gap in the scans between the legs.</summary>
    private static Drive Run(
        DetectorOptions options, MemoryKeyframeStore store, Func<Pose2, long, PolarScan> scanAt, params IEnumerable<Pose2>[] legs)
    {
        const int Gap = 40;
        using var detector = new LoopDetector(options, store, Guid.NewGuid);
        var drive = new Drive([], []);
        long stampNs = Scene.StartNs + store.ReadKeys().Count() * Scene.PeriodNs * 100;
        foreach (IEnumerable<Pose2> leg in legs)
        {
            for (int i = 1; i <= Gap && drive.Truth.Count > 0; i++)
            {
                Pose2 between = drive.Truth.Values.Last().Towards(leg.First(), i / (Gap + 1.0));
                drive.Detections.AddRange(detector.Add(new OdometrySample(stampNs += Scene.PeriodNs, between)));
            }
            foreach (Pose2 pose in leg)
            {
                drive.Truth[stampNs += Scene.PeriodNs] = pose;
                drive.Detections.AddRange(
                    [.. detector.Add(scanAt(pose, stampNs)), .. detector.Add(new OdometrySample(stampNs, pose))]);
            }
        }
        drive.Detections.AddRange(detector.Flush());
        return drive;
    }

    private static Drive Run(DetectorOptions options, params IEnumerable<Pose2>[] legs) =>
        Run(options, new MemoryKeyframeStore(), StreetScan, legs);

    private static PolarScan StreetScan(Pose2 pose, long stampNs) => Street.Scan(pose, Speed, stampNs);

    [Test]
    public void Revisit_in_the_opposite_lane_is_closed([Values(0, 0.049)] double beta)
    {
        Drive drive = Run(
            new() { DopplerBeta = beta },
            new MemoryKeyframeStore(),
            (pose, ns) => Street.Scan(pose, Speed, ns, beta),
            Out(1, 90),
            Back(91, 0));

        Assert.That(drive.Loops, Has.Count.GreaterThanOrEqualTo(20));
        foreach (LoopConstraint loop in drive.Loops)
        {
            Poses.AssertNear(
                loop.Pose, drive.Truth[loop.Match.StampNs].To(drive.Truth[loop.Query.StampNs]), metres: 0.08, degrees: 0.1);
            Assert.That((loop.Query.Index - loop.Match.Index) * Step, Is.GreaterThan(50 - 2 * Step), "the exclusion window");
            Assert.That(loop.Covariance.IsPositiveDefinite);
        }
        Assert.That(drive.Loops.Select(loop => loop.Query), Is.Unique);
    }

    [Test]
    public void The_papers_method_reports_its_best_candidate_for_every_keyframe()
    {
        Drive drive = Run(new() { Method = LoopMethod.Paper }, Out(1, 90));

        Assert.That(drive.Loops, Has.Count.EqualTo(29 - 17));
        Assert.That(
            drive.Loops.Select(loop => loop.Match),
            Is.EqualTo(drive.Detections.Where(d => d.Verdicts.Count > 0).Select(d => d.Verdicts[0].Match)));
    }

    [Test]
    public void A_twin_street_is_not_taken_for_the_first_where_odometry_rules_that_out()
    {
        PolarScan Twin(Pose2 pose, long ns) => StreetScan(pose with { X = pose.X % 300 }, ns);

        Drive verified = Run(new(), new MemoryKeyframeStore(), Twin, Out(1, 40), Out(301, 340));
        Drive unverified = Run(new() { Method = LoopMethod.Paper }, new MemoryKeyframeStore(), Twin, Out(1, 40), Out(301, 340));

        Assert.That(unverified.Loops, Is.Not.Empty);
        Assert.That(verified.Loops, Is.Empty);
        Assert.That(verified.Rejections, Has.Member(Rejection.ContradictsOdometry));
    }

    [Test]
    public void A_likeness_that_travels_with_the_vehicle_closes_no_loop()
    {
        // Every scan shows the same reflectors, as if they were fixed to the vehicle.
        var store = new MemoryKeyframeStore();
        PolarScan Travelling(Pose2 pose, long ns) => StreetScan(default, ns);
        Run(new(), store, Travelling, Out(1, 45));

        Drive elsewhere = Run(new(), store, Travelling, Out(1, 45));

        Assert.That(elsewhere.Loops, Is.Empty);
        Assert.That(elsewhere.Rejections, Has.Member(Rejection.NoWitness));
    }

    [Test]
    public void A_bare_corridor_closes_no_loop()
    {
        var corridor = new Scene(Enumerable.Range(-600, 1800).SelectMany(i => new[] { (0.2 * i, 6.0), (0.2 * i, -9.0) }));

        Drive drive = Run(new(), new MemoryKeyframeStore(), (pose, ns) => corridor.Scan(pose, Speed, ns), Out(1, 60), Out(2, 60));

        Assert.That(drive.Loops, Is.Empty);
        Assert.That(
            drive.Detections.SelectMany(d => d.Verdicts).Max(verdict => verdict.Loop?.Score),
            Is.GreaterThan(30),
            "the scans do look alike");
    }

    [Test]
    public void Loops_are_held_back_for_six_metres_and_then_all_are_given()
    {
        var store = new MemoryKeyframeStore();
        Run(new(), store, StreetScan, Out(1, 45));
        store.IsReadOnly = true;

        Drive visit = Run(new(), store, StreetScan, Back(35, 10));

        Assert.That(visit.Detections.Select(detection => detection.Loops.Count), Is.EqualTo(new[] { 0, 0, 3, 1, 1, 1, 1, 1 }));
        Assert.That(store.Places, Has.Count.EqualTo(14));
    }

    [Test]
    public void A_street_that_the_map_holds_twice_is_ambiguous()
    {
        var store = new MemoryKeyframeStore();
        Run(new(), store, (pose, ns) => StreetScan(pose with { X = pose.X % 300 }, ns), Out(1, 30), Out(301, 330));

        Drive visit = Run(new(), store, StreetScan, Out(2, 28));

        Assert.That(visit.Loops, Is.Empty);
        Assert.That(visit.Rejections, Has.Member(Rejection.Ambiguous));
    }

    [Test]
    public void The_built_in_odometry_follows_the_vehicle_from_its_first_scan()
    {
        Drive drive = Run(new() { Odometry = OdometrySource.Internal }, Out(0, 90));

        foreach (Detection detection in drive.Detections)
            Poses.AssertNear(detection.Pose!.Value.Pose, drive.Truth[detection.ScanStampNs], metres: 0.2, degrees: 0.15);
    }

    [Test]
    public void The_built_in_odometry_opens_a_session_when_it_is_lost()
    {
        var other = new Scene(Scene.Street(seed: 3));

        Drive drive = Run(
            new() { Odometry = OdometrySource.Internal },
            new MemoryKeyframeStore(),
            (pose, ns) => (pose.X < 30 ? Street : other).Scan(pose, Speed, ns),
            Out(0, 60));

        Assert.That(
            drive.Detections.Select(d => d.NewSession).OfType<SessionCause>(),
            Is.EqualTo(new[] { SessionCause.Start, SessionCause.OdometryReset }));
    }

    [Test]
    public void A_scan_allocates_nothing_of_its_own_size()
    {
        using var detector = new LoopDetector(new DetectorOptions { Odometry = OdometrySource.Internal });
        PolarScan[] scans = [.. Out(0, 120).Select((pose, i) => StreetScan(pose, Scene.StartNs + i * Scene.PeriodNs))];
        foreach (PolarScan scan in scans[..20]) detector.Add(scan);

        long before = GC.GetAllocatedBytesForCurrentThread();
        foreach (PolarScan scan in scans[20..]) detector.Add(scan);

        Assert.That((GC.GetAllocatedBytesForCurrentThread() - before) / 20, Is.LessThan(Scene.Spokes * Scene.Bins / 4));
    }

    [Test]
    public void An_option_out_of_range_is_named() => Assert.That(
        () => new LoopDetector(new DetectorOptions { SweepPeriod = double.NaN }),
        Throws.TypeOf<ArgumentOutOfRangeException>().With.Message.Contains("SweepPeriod is NaN, but must be from 0.02 to 5"));

    private sealed record Drive(List<Detection> Detections, Dictionary<long, Pose2> Truth)
    {
        public List<LoopConstraint> Loops => [.. Detections.SelectMany(detection => detection.Loops)];

        public IEnumerable<Rejection> Rejections =>
            Detections.SelectMany(detection => detection.Verdicts).Select(verdict => verdict.Rejection);
    }
}
