using RadLoc.Odometry;

namespace RadLoc.Tests.Odometry;

internal sealed class OdometryScreenTests
{
    private const long Second = 1_000_000_000;

    private static readonly double[] Rates = [2, 4, 10, 100];

    [Test]
    public void A_sound_odometry_passes_whole_and_at_once([ValueSource(nameof(Rates))] double hertz)
    {
        List<OdometrySample> passed = [];
        OdometryScreen screen = new(passed.Add);

        int[] waiting = [.. Drive(hertz).Select((sample, i) =>
        {
            screen.Add(sample);
            return i + 1 - passed.Count;
        })];

        Assert.That(waiting, Is.All.Zero);
        Assert.That(passed, Is.EqualTo(Drive(hertz)));
        Assert.That(screen.TakeWarnings(), Is.Empty);
    }

    [Test]
    public void Noise_uneven_stamps_and_lost_messages_are_no_fault(
        [ValueSource(nameof(Rates))] double hertz, [Values("noise", "jitter", "losses", "slows down")] string kind,
        [Range(1, 3)] int seed)
    {
        Random random = new(seed);
        double Noise(double most) => most * (2 * random.NextDouble() - 1);
        OdometrySample[] drive = [.. Drive(hertz).Select(sample => kind switch
        {
            "noise" => sample with { Pose = sample.Pose * new Pose2(Noise(0.2), Noise(0.2), Noise(0.01)) },
            "jitter" => sample with { StampNs = sample.StampNs + (long)(Noise(Math.Min(0.03, 0.45 / hertz)) * Second) },
            _ => sample,
        }).Where((_, i) => kind == "losses" ? random.Next(4) > 0
            : kind != "slows down" || i < 3 * hertz || i % (3 * hertz) == 0)];

        var (passed, causes) = Screen(drive);

        Assert.That(passed, Is.EqualTo(drive));
        Assert.That(causes, Is.Empty);
    }

    [Test]
    public void A_lone_wild_pose_is_left_out([ValueSource(nameof(Rates))] double hertz, [Values(8, 1e4)] double metres)
    {
        OdometrySample[] drive = Drive(hertz);
        int at = drive.Length / 2;

        var (passed, causes) = Screen(
            drive.Select((sample, i) => i == at ? sample with { Pose = sample.Pose * new Pose2(0, metres, 0) } : sample));

        Assert.That(passed, Is.EqualTo(drive.Where((_, i) => i != at)));
        Assert.That(causes, Is.EqualTo("odometry_strays"));
    }

    [Test]
    public void Stray_stamps_are_left_out(
        [ValueSource(nameof(Rates))] double hertz, [Values(-1e9, -30, -1.05, -0.6, 1.05, 3600)] double seconds)
    {
        var (passed, causes) = Screen(Drive(hertz).SelectMany((sample, i) => i % (int)(7 * hertz) == (int)(3 * hertz)
            ? new[] { sample, sample with { StampNs = sample.StampNs + (long)(seconds * Second) } }
            : [sample]));

        Assert.That(passed, Is.EqualTo(Drive(hertz)));
        Assert.That(causes, Is.EqualTo("odometry_strays"));
    }

    [Test]
    public void Of_two_sources_one_is_followed_and_both_are_named(
        [Values(4, 50)] double hertz, [Values(4, 20)] double otherHertz, [Values(3, 30, 5e6)] double apart,
        [Values(0, 0.3, 20)] double otherBehind)
    {
        OdometrySample[] other = [.. Drive(otherHertz).Select(sample => new OdometrySample(
            sample.StampNs + 7_000_000 - (long)(otherBehind * Second), new Pose2(0, apart, 0.3) * sample.Pose))];
        var (passed, causes) = Screen(Drive(hertz).Select(sample => (sample, At: sample.StampNs))
            .Concat(other.Select(sample => (sample, At: sample.StampNs + (long)(otherBehind * Second))))
            .OrderBy(sent => sent.At).Select(sent => sent.sample));

        // Which one it is may take a second to settle, and the other's last message has nothing after it.
        OdometrySample[] settled = [.. passed.Skip(passed.Count / 10).SkipLast(passed.Count / 20)];
        Assert.That(settled.Count(other.Contains), Is.Zero.Or.EqualTo(settled.Length));
        Assert.That(passed, Has.Count.GreaterThan(28 * Math.Min(hertz, otherHertz)));
        Assert.That(causes, Is.EqualTo("odometry_two_sources"));
    }

    [Test]
    public void The_same_source_is_followed_after_both_fall_silent(
        [Values(4, 50)] double hertz, [Values(4, 20)] double otherHertz, [Values(0.5, 1.3, 10)] double seconds,
        [Values] bool isClockStep)
    {
        long fromNs = Scene.StartNs + 15 * Second, gapNs = (long)(seconds * Second);
        OdometrySample[] Source(double rate, double aside, long lateNs) => [.. Drive(rate)
            .Where(sample => isClockStep || sample.StampNs < fromNs || sample.StampNs >= fromNs + gapNs)
            .Select(sample => new OdometrySample(
                sample.StampNs + lateNs + (isClockStep && sample.StampNs >= fromNs ? gapNs : 0),
                new Pose2(0, aside, 0) * sample.Pose))];
        OdometrySample[] own = Source(hertz, 0, 0), other = Source(otherHertz, seconds > 5 ? 400 : 30, 7_000_000);

        var (passed, _) = Screen(own.Concat(other).OrderBy(sample => sample.StampNs));

        Assert.That(passed, Is.EqualTo(own));
    }

    [Test]
    public void A_real_break_passes_whole(
        [ValueSource(nameof(Rates))] double hertz, [Values("jump", "reset", "rewind", "gap", "clock step", "freeze")] string kind)
    {
        OdometrySample[] drive = Drive(hertz);
        int at = drive.Length / 2;
        OdometrySample[] broken = [.. drive[..at], .. drive[at..].Select(sample => kind switch
        {
            "jump" => sample with { Pose = new Pose2(15, 0, 0) * sample.Pose },
            "reset" => sample with { Pose = drive[at].Pose.To(sample.Pose) },
            "rewind" => sample with { StampNs = sample.StampNs - 15 * Second },
            "clock step" => sample with { StampNs = sample.StampNs + 1_500_000_000 },
            "freeze" => sample with { Pose = drive[at].Pose },
            _ => sample,
        }).Skip(kind == "gap" ? at / 3 : 0)];

        var (passed, causes) = Screen(broken);

        Assert.That(passed, Is.EqualTo(broken));
        Assert.That(causes, Is.Empty);
    }

    [Test]
    public void A_loss_is_told_by_a_leap_in_the_covariance(
        [Values(0, 1e-3)] double usual, [Values(9999, 1e9, double.PositiveInfinity)] double lost, [Values(1, 12)] int samples)
    {
        OdometrySample[] drive = [.. Drive(4).Select((sample, i) =>
            sample with { Covariance = Variance(i >= 40 && i < 40 + samples ? lost : usual) })];

        var (passed, causes) = Screen(drive);

        Assert.That(passed, Is.EqualTo((OdometrySample[])
            [.. drive[..40], drive[40 + samples] with { FollowsLoss = true }, .. drive[(41 + samples)..]]));
        Assert.That(causes, Is.EqualTo("odometry_lost"));
    }

    [Test]
    public void A_covariance_that_is_always_huge_or_grows_is_no_loss([Values] bool grows) => Assert.That(
        Screen(Drive(4).Select((sample, i) => sample with { Covariance = Variance(grows ? i * i * i : 1e6) })).Passed,
        Has.Count.EqualTo(Drive(4).Length));

    [Test]
    public void Odometry_that_drives_on_with_a_huge_covariance_is_taken_up_again() => Assert.That(
        Screen(Drive(4).Select((sample, i) => sample with { Covariance = Variance(i == 0 ? 0 : 1e6) })).Passed,
        Has.Count.EqualTo(Drive(4).Length - 16));

    [Test]
    public void Millimetres_are_named_and_left_out([Values(4, 10, 100)] double hertz, [Values(100, 1000)] double scale)
    {
        var (passed, causes) = Screen(Drive(hertz).Select(sample =>
            sample with { Pose = new Pose2(scale * sample.Pose.X, scale * sample.Pose.Y, sample.Pose.Yaw) }));

        Assert.That((passed.Count, causes), Is.EqualTo((1, "odometry_unit")));
    }

    private static Covariance3 Variance(double variance) => new(variance, 0, 0, variance, 0, variance);

    /// <summary>Half a minute from a flying start, braking and speeding up by 3 m/s² through bends.</summary>
    private static OdometrySample[] Drive(double hertz) => [.. Enumerable.Range(0, (int)(30 * hertz)).Select(i => i / hertz)
        .Select(t => new OdometrySample(
            Scene.StartNs + (long)(t * Second), new Twist2(1, 0, 0.02).Over(12 * t + 12 * Math.Sin(t / 2))))];

    private static (List<OdometrySample> Passed, string Causes) Screen(IEnumerable<OdometrySample> samples)
    {
        List<OdometrySample> passed = [];
        OdometryScreen screen = new(passed.Add);
        foreach (OdometrySample sample in samples) screen.Add(sample);
        screen.Flush();
        return (passed, string.Join(' ', screen.TakeWarnings().Select(warning => warning.Cause)));
    }
}
