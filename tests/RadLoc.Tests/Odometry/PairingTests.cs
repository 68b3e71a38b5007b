using CsCheck;

namespace RadLoc.Tests.Odometry;

/// <summary>How scans meet odometry. The scans are blank, as only their stamps matter.</summary>
internal sealed class PairingTests
{
    private const long Start = Scene.StartNs, Period = Scene.PeriodNs, Second = 1_000_000_000;
    private const double Speed = 10;

    private static readonly byte[] Blank = new byte[16 * 64];
    private static readonly DetectorOptions External = new() { Odometry = OdometrySource.External };

    private static IEnumerable<(long Ns, object Input)> Scans(int count) =>
        Enumerable.Range(0, count)
            .Select(i => (Start + i * Period, (object)new PolarScan(Start + i * Period, Blank, 16, 64, 0.2)));

    private static IEnumerable<(long Ns, object Input)> Samples(
        double seconds, double hertz, long phaseNs = 0, Func<long, Pose2>? poseAt = null) =>
        Enumerable.Range(0, (int)(seconds * hertz) + 1).Select(i => Start + phaseNs + (long)(i * Second / hertz))
            .Select(ns =>
                (ns, (object)new OdometrySample(ns, poseAt?.Invoke(ns) ?? new Pose2(Speed * (ns - Start) / Second, 0, 0))));

    private static IEnumerable<object> Merged(params IEnumerable<(long Ns, object Input)>[] streams) =>
        streams.SelectMany(stream => stream).OrderBy(item => item.Ns).Select(item => item.Input);

    private static List<Detection> Run(IEnumerable<object> inputs, DetectorOptions? options = null)
    {
        using var detector = new LoopDetector(options ?? External);
        return
        [
            .. inputs.SelectMany(input => input is PolarScan scan ? detector.Add(scan) : detector.Add((OdometrySample)input)),
            .. detector.Flush()
        ];
    }

    private static List<Keyframe> Keyframes(List<Detection> detections) =>
        [.. detections.Select(d => d.Keyframe).OfType<Keyframe>()];

    private static SessionCause[] Sessions(List<Detection> detections) =>
        [.. detections.Select(d => d.NewSession).OfType<SessionCause>()];

    [Test]
    public void Late_or_early_odometry_gives_the_same_result(
        [Values(OdometrySource.Auto, OdometrySource.External)] OdometrySource source)
    {
        var options = new DetectorOptions { Odometry = source };
        Gen.Select(Gen.OneOfConst(1.0, 4, 7, 50), Gen.Long[0, Period], Gen.Long[-20 * Second, 3 * Second])
            .Sample((hertz, phase, delay) =>
            {
                var odometry = Samples(
                    10, hertz, phase, ns => new Twist2(Speed, 0, 0.1).Over(Math.Pow((ns - Start) / 1e10, 2) * 10)).ToList();
                var Summary = (IEnumerable<object> inputs) => Run(inputs, options)
                    .Select(d => (d.ScanStampNs, d.Keyframe?.Id.StampNs, d.Pose?.Pose, d.Pose?.Velocity))
                    .ToList();

                Assert.That(
                    Summary(Merged(Scans(40), odometry.Select(item => (item.Ns + delay, item.Input)))),
                    Is.EqualTo(Summary(Merged(Scans(40), odometry))));
            }, seed: "0N0XIzNsQ0O2", iter: 20, threads: 1);
    }

    [TestCase(SweepInstant.Start, 0, 127)]
    [TestCase(SweepInstant.Middle, 0, 7)]
    [TestCase(SweepInstant.End, 0, -133)]
    [TestCase(SweepInstant.End, 0.5, 367)]
    public void A_keyframe_sits_at_the_odometry_stamp_nearest_to_the_middle_of_its_sweep(
        SweepInstant stampAt, double offset, int milliseconds)
    {
        var inputs = Merged(Scans(1), Samples(2, hertz: 50, phaseNs: 7_000_000 - Second));

        Keyframe keyframe = Keyframes(Run(inputs, External with { StampAt = stampAt, TimeOffset = offset })).Single();

        Assert.That((keyframe.Id.StampNs - Start, keyframe.ScanStampNs), Is.EqualTo((milliseconds * 1_000_000L, Start)));
        Assert.That(keyframe.Pose.X, Is.EqualTo(Speed * milliseconds / 1000).Within(1e-9));
    }

    [Test]
    public void A_silence_that_nothing_can_check_opens_a_session()
    {
        List<Detection> detections =
            Run(Merged(Samples(20, 4).Where(item => item.Ns is < Start + 2 * Second or >= Start + 12 * Second), Scans(80)));

        Assert.That(
            detections.Select(d => d.Outcome == ScanOutcome.NoOdometry),
            Is.EqualTo(Enumerable.Range(0, 80).Select(i => i is >= 8 and < 48)));
        Assert.That(Sessions(detections), Is.EqualTo(new[] { SessionCause.Start, SessionCause.OdometryReset }));
    }

    [Test]
    public void Scans_in_a_short_gap_make_no_keyframe_and_the_session_goes_on()
    {
        List<Detection> detections =
            Run(Merged(Scans(40), Samples(10, 4).Where(item => item.Ns is < Start + 2 * Second or >= Start + 4 * Second)));

        Assert.That(
            detections.Select(d => d.Keyframe is null), Is.EqualTo(Enumerable.Range(0, 40).Select(i => i is >= 8 and < 16)));
        Assert.That(Sessions(detections), Is.EqualTo(new[] { SessionCause.Start }));
        Assert.That(Keyframes(detections)[8].FromPrevious.X, Is.EqualTo(22.5).Within(1e-4));
    }

    [Test]
    public void Odometry_once_a_second_gives_a_keyframe_at_each_of_its_stamps() => Assert.That(
        Keyframes(Run(Merged(Scans(41), Samples(10, hertz: 1)))).Select(keyframe => keyframe.Id.StampNs),
        Is.EqualTo(Enumerable.Range(0, 11).Select(i => Start + i * Second)));

    [Test]
    public void A_vehicle_that_stands_still_adds_no_keyframes() =>
        Assert.That(Keyframes(Run(Merged(Scans(40), Samples(10, 4, poseAt: _ => new Pose2(3, 4, 1))))), Has.Count.EqualTo(1));

    [Test]
    public void Stamps_that_jump_while_the_scans_do_not_leave_the_velocity_alone()
    {
        long[] stamps =
            [.. new[] { 0, 250, 500, 2040, 2265, 2490, 2715 }.Select(milliseconds => Start + milliseconds * 1_000_000L)];
        var inputs = stamps.SelectMany((ns, i) =>
            new object[] { new PolarScan(ns, Blank, 16, 64, 0.2), new OdometrySample(ns, new Pose2(2.5 * i, 0, 0)) });

        Assert.That(Run(inputs).Select(d => d.Pose!.Value.Velocity.X), Is.All.EqualTo(Speed).Within(1e-6));
    }

    [Test]
    public void Zero_repeated_and_out_of_order_stamps_are_refused_one_by_one()
    {
        long[] stamps = [Start, 0, Start + Period, Start + Period, Start + 3 * Period, Start + 2 * Period, Start + 4 * Period];
        var inputs = Merged(Samples(2, 4)).Concat(stamps.Select(ns => new PolarScan(ns, Blank, 16, 64, 0.2)));

        List<Detection> detections = Run(inputs);

        Assert.That(detections.Select(d => d.ScanStampNs), Is.EqualTo(stamps));
        Assert.That(
            detections.Select(d => d.Outcome == ScanOutcome.BadStamp),
            Is.EqualTo(new[] { false, true, false, true, false, true, false }));
    }

    [Test]
    public void A_replay_that_starts_again_opens_one_session([Values(-40, 40)] int odometryLateMs)
    {
        List<object> once =
            [.. Merged(Scans(16), Samples(3.75, 4).Select(item => (item.Ns + odometryLateMs * 1_000_000L, item.Input)))];

        List<Detection> detections = Run([.. once, .. once, .. once]);

        Assert.That(
            Sessions(detections),
            Is.EqualTo(new[] { SessionCause.Start, SessionCause.TimeJumpedBack, SessionCause.TimeJumpedBack }));
        Assert.That(
            Keyframes(detections).CountBy(keyframe => keyframe.Id.Session).Select(session => session.Value),
            Is.All.EqualTo(16));
    }

    [TestCase(0, 0, TestName = "Odometry_that_returns_to_its_origin_opens_a_session")]
    [TestCase(-500, 80, TestName = "Odometry_that_jumps_far_opens_a_session")]
    public void Odometry_resets(double x, double y)
    {
        Pose2 PoseAt(long ns) =>
            ns < Start + 2 * Second
                ? new(Speed * (ns - Start) / Second, 0, 0)
                : new(x + Speed * (ns - Start - 2 * Second) / Second, y, 0);

        List<Detection> detections = Run(Merged(Scans(16), Samples(4, 4, poseAt: PoseAt)));

        Assert.That(Sessions(detections), Is.EqualTo(new[] { SessionCause.Start, SessionCause.OdometryReset }));
        Assert.That(
            Keyframes(detections).Select(keyframe => keyframe.Id.Index),
            Is.EqualTo(Enumerable.Range(0, 16).Select(i => (uint)i % 8)));
    }

    [TestCase(-1000, 44)]
    [TestCase(1000, 60)]
    public void Odometry_on_another_clock_holds_no_scan_longer_than_the_timeout(int seconds, int released)
    {
        using var detector = new LoopDetector(new DetectorOptions());
        List<Detection> detections = [];
        foreach (var (ns, scan) in Scans(60))
            detections.AddRange(
                [.. detector.Add(new OdometrySample(ns + seconds * Second, default)), .. detector.Add((PolarScan)scan)]);

        Assert.That(detections.Select(d => d.Outcome), Has.Exactly(released).Items.And.All.EqualTo(ScanOutcome.NoOdometry));
        Assert.That(
            detections.SelectMany(d => d.Warnings).Single(warning => warning.Cause == "odometry_silent").Text,
            Does.Match(seconds < 0 ? @"is -99\d\.\d s from theirs" : @"is \+100\d\.\d s from theirs"));
    }

    [Test]
    public void An_unchecked_edge_is_cautious_and_heeds_the_odometrys_own_covariance()
    {
        Covariance3 Edge(Func<int, Covariance3> covariance) =>
            Keyframes(Run(Merged(
                Scans(3),
                Samples(1, 4, poseAt: ns => new(0, 10.0 * (ns - Start) / Second, Math.PI / 2))
                    .Select((item, i) =>
                        (item.Ns, (object)((OdometrySample)item.Input with { Covariance = covariance(i) }))))))[2]
            .FromPreviousCovariance;

        // The prior on acceleration ties two steps together, so the second knows up to twice as much as one reading.
        const double Cautious = 0.05 * 0.05 * 2.5;
        Assert.That(Edge(_ => default).XX, Is.InRange(Cautious / 2, Cautious));
        Covariance3 stated = Edge(_ => new Covariance3(4, 0, 0, 9, 0, 1));
        Assert.That(new[] { stated.XX, stated.YY, stated.YawYaw }, Is.EqualTo(new[] { 2, 4.5, 0.5 }).Within(1).Percent);

        // The vehicle heads along the odometry's y, so that axis's growth lies ahead of it.
        Covariance3 grown = Edge(i => new Covariance3(4 * i, 0, 0, 9 * i, 0, 1e-12 * i));
        Assert.That(new[] { grown.XX, grown.YY }, Is.EqualTo(new[] { 4.5, 2 }).Within(1).Percent);
    }
}
