using RadLoc.Health;
using RadLoc.Scans;

namespace RadLoc.Odometry;

/// <summary>Gives the radar's own track as the odometry, with a sample at the middle of each sweep.</summary>
/// <param name="mount">The radar's pose in the frame that the poses are of.</param>
/// <param name="cause">Of its first session. Another begins wherever the matching was lost.</param>
internal sealed class BuiltInOdometry(Pose2 mount, SessionCause cause)
{
    private const int MostBlindUnnoticed = 8;

    private readonly Condition _blind = new("radar_blind");
    private int _blindness;
    private Segment? _segment;
    private Pose2 _pose;

    public FusedMotion? Add(Sweep sweep, Sweep? next, RadarView radar)
    {
        // A scan that fits neither of its neighbours would be a session of its own.
        if (radar.Fix is not { } fix || (fix.Sweeps == 0 && next?.Fix is { Sweeps: 0 })) return null;
        if ((fix.Sweeps == 0 && !sweep.IsFirstWithoutBody) || _segment is null)
            _segment = new Segment(_segment is null ? cause : SessionCause.OdometryReset, isBuiltIn: true);

        _blindness = Math.Clamp(_blindness + (fix.IsBlind ? 1 : -1), 0, MostBlindUnnoticed);
        string Blind() => $"At {Warning.Time(sweep.StampNs)} the scans show only two bare walls, as in a tunnel, so the motion " +
            "along them is a guess. Give the vehicle's own odometry.";
        if (_blind.Set(_blindness > (_blind.Holds ? 0 : MostBlindUnnoticed - 1), Blind) is { } warning)
            sweep.Warnings.Add(warning);

        UncertainPose step = mount * fix.Step * mount.Inverse();
        if (fix.IsFirm) step = step with { Covariance = step.Covariance.Times(Math.Max(StepBlender.Moving(step.Pose), 0.05)) };
        Twist2 ofRadar = radar.Velocity ?? default, velocity = ofRadar.At(mount.Inverse());
        var motion = new Motion(new OdometrySample(sweep.MiddleNs, _pose *= step.Pose), 0, velocity, _segment);
        return new FusedMotion(motion, step, default, velocity, ofRadar) { IsUnchecked = fix.Sweeps == 0 };
    }
}
