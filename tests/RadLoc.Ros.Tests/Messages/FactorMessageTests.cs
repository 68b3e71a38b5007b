using RadLoc.Calibration;
using RadLoc.Gnss;
using RadLoc.Odometry;
using RadLoc.Ros.Cdr;
using RadLoc.Ros.Messages;
using RadLoc.Tests;

namespace RadLoc.Ros.Tests.Messages;

internal sealed class FactorMessageTests
{
    private static readonly KeyframeId Match = new(Guid.NewGuid(), 3, 30), Query = Match with { Index = 90, StampNs = 900 };

    [Test]
    public void Loop_that_is_sent_in_z_down_axes_depends_on_its_calibration_as_its_mirror_image_does([Values] bool zDown)
    {
        double[] error = [0.2, 0.3, 0.01, 0.05, 0.01];
        var used =
            new RadarCalibration(new Pose2(1, 0.5, 0.3), 0.1, 0.04) { Covariance = [.. error.SelectMany(_ => error, (a, b) => a * b)] };
        LoopConstraint loop =
            new LoopConstraint { Match = Match, Query = Query, Pose = default, Covariance = default, Score = 30 }.With(
            new Pose2(1, 3, 3), new(Covariance3.FromSigmas(0.05, 0.002), new(used, new(9, 1, 0.2)), new(used, new(7, -1, 0.1))));
        var frames = new RosFrames("odom", "base_link", new OdometryFrames(zDown, zDown));

        LoopConstraint heard = Serialization.Decode<CalibratedLoopMessage>(
            Serialization.Encode(CalibratedLoopMessage.From(loop, frames)))
            .ToLoop().Under(_ => null);

        Covariance3 left = heard.Covariance.Plus(frames.Axes.Relative(loop.Covariance).Times(-1));
        Assert.That(new[] { left.XX, left.XY, left.XYaw, left.YY, left.YYaw }, Is.All.EqualTo(0).Within(1e-6));
        Assert.That(heard.Calibration!.Values, Has.Length.EqualTo(74));
        Poses.AssertNear(heard.Pose, frames.Axes.Relative(loop.Pose), metres: 1e-9, degrees: 1e-6);
    }

    [Test]
    public void Fix_keeps_its_timing([Values(1, -1)] int left)
    {
        var timing = new FixTiming(0.4, 0.1, new Pose2(-1.2, 0.4, 0), HasScan: true);
        var fix = new KeyframeFix(Query, new Pose2(2, 0.5, 0), new Geodetic(55, -3), 0.02) { Timing = timing };

        byte[] sent = Serialization.Encode(TimedFixMessage.From(fix, timing, new OdometryFrames(left < 0, left < 0)));

        Assert.That(
            Serialization.Decode<TimedFixMessage>(sent).ToFix().Timing,
            Is.EqualTo(timing with { Turn = 0.1 * left, Lever = new Pose2(-1.2, 0.4 * left, 0) }));
    }
}
