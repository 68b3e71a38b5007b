using RadLoc.Evaluation.Metrics;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Trajectories;

namespace RadLoc.Evaluation.Tests.Metrics;

public sealed class TruthCheckTests
{
    private const long Second = 1_000_000_000, StartNs = 1_600_000_000 * Second;

    private static readonly Keyframe Anchor = new OutAndBack().Keyframes[0];

    /// <summary>Two minutes of changing speed and bends, in another frame than the odometry's.</summary>
    private static readonly Trajectory Truth = new(Integrate(new Pose2(300, -70, 2), bias: 0));

    private static readonly ScanPose[] Run = RunOf(Integrate(default, bias: double.DegreesToRadians(0.5)));

    private static readonly Dictionary<string, Func<StampedPose, StampedPose>> Faults = new()
    {
        ["mm"] = Scaled(1000),
        ["cm"] = Scaled(100),
        ["km"] = Scaled(0.001),
        ["feet"] = Scaled(1 / 0.3048),
        ["GPS time"] = Later(18),
        ["scans on GPS time"] = Later(-18),
        ["TAI"] = Later(37),
        ["time zone"] = Later(-5 * 3600),
        ["GPS epoch"] = Later(18 - 315_964_800),
        ["GPS week"] = Later(18 - 315_964_800 - 2123 * 604_800.0),
        ["mm on GPS time"] = pose => Later(18)(Scaled(1000)(pose)),
        ["late"] = Later(1.7),
        ["from zero"] = Later(-1_600_000_000),
        ["no heading"] = Moved(pose => pose with { Yaw = 0 }),
        ["height for heading"] = Moved(pose => pose with { Yaw = 0.01 * pose.X }),
        ["sideways"] = Moved(pose => pose with { Yaw = pose.Yaw + Math.PI / 2 }),
        ["north-east"] = Moved(pose => new Pose2(pose.Y, pose.X, Math.PI / 2 - pose.Yaw)),
        ["degrees"] = Moved(pose => pose with { X = 55.9 + pose.Y / 111_320, Y = -3.3 + pose.X / 62_410 }),
        ["another day"] = Later(86_400 * 3),
    };

    [Test]
    public void A_right_truth_is_left_alone_although_the_odometry_drifts()
    {
        var check = TruthCheck.Of(Truth, Run);

        Assert.That(check.Truth, Is.SameAs(Truth));
        Assert.That(check.Corrections, Is.Empty);
    }

    [Test]
    public void A_right_truth_is_left_alone_where_the_scans_have_mended_useless_odometry()
    {
        var check = TruthCheck.Of(Truth, [.. Run.Select(scan => scan with { Pose = new Pose2(scan.Pose.Y, scan.Pose.X, 0) })]);

        Assert.That(check.Truth, Is.SameAs(Truth));
    }

    [Test]
    public void A_truth_on_the_clock_of_the_scans_is_not_blamed_for_odometry_on_GPS_time()
    {
        var check =
            TruthCheck.Of(Truth, [.. Run.Select(scan => scan with { StampNs = scan.StampNs + 18 * Second, TimeOffset = 18 })]);

        Assert.That(check.Corrections, Is.Empty);
        Assert.That(check.Truth!.At(StartNs + 48 * Second), Is.EqualTo(Truth.At(StartNs + 30 * Second)));
    }

    [TestCase("mm", "millimetres")]
    [TestCase("cm", "centimetres")]
    [TestCase("km", "kilometres")]
    [TestCase("GPS time", "18 s ahead.*GPS")]
    [TestCase("scans on GPS time", "18 s behind")]
    [TestCase("TAI", "37 s")]
    [TestCase("time zone", "time zone")]
    [TestCase("GPS epoch", "GPS seconds")]
    [TestCase("GPS week", "GPS seconds")]
    [TestCase("mm on GPS time", "millimetres")]
    [TestCase("no heading", "no headings")]
    [TestCase("height for heading", "do not turn")]
    [TestCase("sideways", "90 degrees")]
    public void What_is_certain_is_named_and_converted(string fault, string name)
    {
        var check = TruthCheck.Of(Truth.With(Faults[fault]), Run);

        Assert.That(check.Corrections, Has.One.Match(name), check.Refusal);
        Assert.That(Truth.Poses.Max(pose => pose.Pose.To(check.Truth!.At(pose.StampNs)!.Value).Length), Is.LessThan(1e-6));
        Assert.That(check.Truth!.HasHeading, Is.EqualTo(!fault.Contains("heading") && fault != "sideways"));
    }

    [TestCase("feet", "feet")]
    [TestCase("late", @"1\.[67]5? s ahead")]
    [TestCase("from zero", "s behind")]
    [TestCase("north-east", "turns left where")]
    [TestCase("degrees", "latitude and longitude")]
    [TestCase("another day", "259200.0 s ahead")]
    public void Anything_else_is_named_and_gives_no_truth(string fault, string name)
    {
        var check = TruthCheck.Of(Truth.With(Faults[fault]), Run);

        Assert.That(check.Truth, Is.Null);
        Assert.That(check.Refusal, Does.Match(name));
    }

    [TestCase("routes/mulran-KAIST03")]
    [TestCase("routes/mulran-DCC01")]
    [TestCase("routes/oxford-10-12-32")]
    [TestCase("routes/boreas-01-26")]
    [TestCase("radiate-city")]
    public void No_part_of_a_real_drive_raises_a_false_alarm_and_GPS_time_is_found(string drive)
    {
        Trajectory Read(string name) => TrajectoryFile.Read(RealData.At($"{drive}/{name}"), new Settings()).Trajectory;
        Trajectory truth = Read("truth.tum");
        ScanPose[] run = RunOf(Read("odometry.tum").Poses);

        var alarms = from length in new[] { 100, 400, run.Length }
                     from part in run.Chunk(length).Take(12).Index()
                     let check = TruthCheck.Of(truth, part.Item)
                     where check.Truth != truth
                     select $"{length} x {part.Index}: {check.Refusal} {string.Join(' ', check.Corrections)}";

        Assert.That(alarms.ToList(), Is.Empty);
        Assert.That(TruthCheck.Of(truth.With(Later(18)), run).Corrections, Has.One.Contains("18 s ahead"));
        Assert.That(TruthCheck.Of(truth.With(Faults["north-east"]), run).Refusal, Does.Contain("turns left"));
    }

    [Test]
    public void A_drive_in_many_unlinked_parts_gets_no_ATE([Values(3, 100)] int parts) => Assert.That(
        TrajectoryError.OfParts(Truth.Poses.Select(pose => (pose.Pose, pose.Pose)).Chunk(Truth.Poses.Count / parts)), Is.Null);

    private static IEnumerable<StampedPose> Integrate(Pose2 pose, double bias)
    {
        for (int i = 0; i < 480; i++)
        {
            yield return new StampedPose(StartNs + i * Second / 4, pose);
            double turn = i % 130 is > 60 and < 80 ? i < 300 ? 0.3 : -0.2 : 0;
            pose *= new Twist2(8 + 4 * Math.Sin(i * i / 9000.0), 0, turn + bias).Over(0.25);
        }
    }

    private static ScanPose[] RunOf(IEnumerable<StampedPose> poses) =>
        [.. poses.Select(pose => new ScanPose(pose.StampNs, pose.Pose, default, Anchor, FromBuiltInOdometry: false))];

    private static Func<StampedPose, StampedPose> Moved(Func<Pose2, Pose2> move) => pose => pose with { Pose = move(pose.Pose) };

    private static Func<StampedPose, StampedPose> Scaled(double scale) =>
        Moved(pose => pose with { X = pose.X * scale, Y = pose.Y * scale });

    private static Func<StampedPose, StampedPose> Later(double seconds) =>
        pose => pose with { StampNs = pose.StampNs + (long)((decimal)seconds * Second) };
}
