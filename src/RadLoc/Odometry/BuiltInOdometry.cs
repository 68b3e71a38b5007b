using RadLoc.Scans;

namespace RadLoc.Odometry;

/// <summary>Gives the radar's own track as the odometry, with a sample at the middle of each sweep.</summary>
/// <param name="mount">The radar's pose in the frame that the poses are of.</param>
/// <param name="cause">Of its first session. Another begins wherever the matching was lost.</param>
internal sealed class BuiltInOdometry(Pose2 mount, SessionCause cause)
{
    private Stretch? _stretch;
    private Pose2 _pose;

    public FusedMotion? Add(Sweep sweep, Sweep? next, RadarView radar)
    {
        // A scan that fits neither of its neighbours would be a session of its own.
        if (radar.Fix is not { } fix || (fix.Sweeps == 0 && next?.Fix is { Sweeps: 0 })) return null;
        if ((fix.Sweeps == 0 && !sweep.IsFirstWithoutBody) || _stretch is null)
            _stretch = new Stretch(_stretch is null ? cause : SessionCause.OdometryReset, isBuiltIn: true);

        UncertainPose step = mount * fix.Step * mount.Inverse();
        Twist2 ofRadar = radar.Velocity ?? default, velocity = ofRadar.At(mount.Inverse());
        var motion = new Motion(new OdometrySample(sweep.MiddleNs, _pose *= step.Pose), 0, velocity, _stretch);
        return new FusedMotion(motion, step, default, velocity, ofRadar) { IsUnchecked = fix.Sweeps == 0 };
    }
}
