using RadLoc.Gnss;
using RadLoc.Ros.Frames;
using RadLoc.Ros.Messages;

namespace RadLoc.Ros.Tests.Frames;

internal sealed class FrameTests
{
    private const long Second = 1_000_000_000;

    private static readonly double Half = Math.Sqrt(0.5);

    [Test]
    public void Pose_between_two_messages_is_interpolated_and_none_is_made_up_beyond_them()
    {
        TransformTree tree = new();
        tree.Add(Link("footprint", "base", new Pose2(1, 0, 0)), isFixed: true);
        tree.Add(Link("odom", "footprint", new Pose2(500_000, 0, 3), 1 * Second), isFixed: false);
        tree.Add(Link("odom", "footprint", new Pose2(500_000.01, 2, -3), 2 * Second), isFixed: false);

        Pose2 middle = tree.At("base", "odom", 3 * Second / 2)!.Value.Planar;

        Assert.That(
            new[] { middle.X, middle.Y, Math.Abs(middle.Yaw) }, Is.EqualTo(new[] { 499_999.005, 1, Math.PI }).Within(1e-6));
        Assert.That(
            new[] { tree.At("base", "odom", 0), tree.At("base", "odom", 3 * Second), tree.Fixed("base", "odom") }, Is.All.Null);
    }

    [Test]
    public void History_is_bounded_and_starts_over_when_time_jumps_back()
    {
        TransformTree tree = new();
        for (long ms = 1; ms <= 200_000; ms++)
            tree.Add(Link("odom", "base", new Pose2(ms * 1e-3, 0, 0), ms * 1_000_000), isFixed: false);
        Assert.That(tree.At("base", "odom", 165 * Second)?.X, Is.EqualTo(165).Within(1e-6));
        Assert.That(tree.At("base", "odom", 100 * Second), Is.Null);

        tree.Add(Link("odom", "base", default, Second), isFixed: false);

        Assert.That(tree.At("base", "odom", 165 * Second), Is.Null);
    }

    [Test]
    public void Cycle_of_links_ends_every_walk()
    {
        TransformTree tree = new();
        tree.Add(Link("a", "b", default), isFixed: true);
        tree.Add(Link("b", "a", default), isFixed: true);

        Assert.That(new object?[] { tree.Fixed("a", "c"), tree.Latest("a", "c"), tree.MovesIn("a") }, Is.All.Null);
    }

    [Test]
    public void Gyro_on_its_side_gives_the_rate_about_the_vehicles_vertical([Values] bool isOnTf, [Values] bool zDown)
    {
        // Rolled by a quarter turn, the IMU's y axis is the vehicle's z axis.
        TransformTree tree = new();
        if (isOnTf) tree.Add(new(Header.At(0, "base"), "imu", new(default, new(Half, 0, 0, Half))), isFixed: true);
        List<string> warnings = [];
        var gyro = new GyroAxis(tree, warnings.Add);
        double up = zDown ? -1 : 1;
        ImuMessage At(long stampNs) => new(
            Header.At(stampNs, "imu"), default, new double[9], new(0.7, 0.2 * up, 0.9), new double[9], new(0, 9.8 * up, 0),
            new double[9]);

        GyroSample[] samples = [gyro.SampleOf(At(Second), zDown, "base"), gyro.SampleOf(At(9 * Second), zDown, "base")];

        Assert.That(samples.Select(sample => sample.YawRate), Is.All.EqualTo(0.2).Within(1e-6));
        Assert.That(warnings, isOnTf ? Is.Empty : Has.One.Contains("'imu' to 'base'"));
    }

    [Test]
    public void Imu_that_has_no_rate_is_refused()
    {
        ImuMessage sound = ImuMessage.From(new GyroSample(Second, 0.3));
        var gyro = new GyroAxis(new TransformTree(), Assert.Fail);

        Assert.That(gyro.SampleOf(sound, zDown: true, "base"), Is.EqualTo(new GyroSample(Second, 0.3)));
        Assert.That(
            () => gyro.SampleOf(sound with { AngularVelocityCovariance = [-1, .. new double[8]] }, false, "base"),
            Throws.TypeOf<BadInputException>().With.Message.Contains("no rate"));
        Assert.That(
            () => gyro.SampleOf(sound with { AngularVelocity = new(0, 0, double.NaN) }, false, "base"),
            Throws.TypeOf<BadInputException>());
    }

    [Test]
    public void Point_of_a_map_lies_in_the_earths_frame_where_proj_puts_it()
    {
        var datum = new Datum(new Geodetic(-33.9, 151.2), new Pose2(10, 20, 0.5));

        Pose3 point = EarthFrame.PoseOf(datum).Then(Rigid.Identity with { X = 100, Y = 50, Z = 3 });

        // By the inverse of +proj=topocentric +lat_0=-33.9 +lon_0=151.2 +ellps=WGS84.
        Assert.That(
            new[] { point.X, point.Y, point.Z }, Is.EqualTo(new[] { -4644038.4101, 2552997.5187, -3537154.2078 }).Within(1e-3));
    }

    [Test]
    public void Fix_has_its_covariance_along_east_and_north_and_the_maps_own_in_it()
    {
        var facingNorth = new Datum(new Geodetic(50, 8), new Pose2(0, 0, Math.PI / 2)) { Sigma = 0.5 };

        var fix = NavSatFix.From(
            Header.At(1), new PoseEstimate(1, default, new Covariance3(4, 0, 0, 1, 0, 1)), facingNorth);

        Assert.That(
            new[] { fix.PositionCovariance[0], fix.PositionCovariance[4] }, Is.EqualTo(new[] { 1.25, 4.25 }).Within(1e-9));
    }

    private static TransformStamped Link(string parent, string child, Pose2 pose, long stampNs = 0) =>
        new(Header.At(stampNs, parent), child, RosTransform.From(Pose3.From(pose)));
}
