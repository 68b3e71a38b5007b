using RadLoc.Calibration;
using static RadLoc.Odometry.SampleTrack;

namespace RadLoc.Odometry;

/// <summary>What is known of a finished sweep, in the radar's terms.</summary>
/// <param name="MiddleNs">On the odometry's clock, by the time offset that was given.</param>
/// <param name="OnTrackNs">The same instant on the odometry's track.</param>
/// <param name="Velocity">At that instant.</param>
/// <param name="Seconds">That the step to it took.</param>
/// <param name="Match">Null unless it is believed.</param>
/// <param name="IsSeen">Whether the sweep itself fitted. If not, the match is a guess that a later one makes good.</param>
/// <param name="HasPose">Whether any sensor says where it is.</param>
internal readonly record struct FinishedSweep(
    long MiddleNs, long OnTrackNs, Twist2 Velocity, double Seconds, ScanMatch? Match, bool IsSeen, bool HasPose);

/// <summary>
/// Turns the radar's smoothed steps into the vehicle's <see cref="Motion"/>, in the odometry's frames and on its clock.
/// </summary>
internal sealed class VehicleTrack(DetectorOptions options, OdometryModel odometry)
{
    // The smoother's open steps, as they were given out.
    private readonly List<Pose2> _given = [];
    private UncertainPose _step, _byRadar;
    private SessionCause? _break = SessionCause.Start;
    private Motion? _last;
    private bool _hasOdometry;
    private double _timeOffset = options.TimeOffset, _metresWithout, _secondsUnseen;

    /// <summary>Nothing relates the next sweep to the ones before.</summary>
    public void Break()
    {
        _given.Clear();
        _break ??= SessionCause.OdometryReset;
    }

    /// <summary>Takes the open steps. What has changed in those that were given out is made good in the newest.</summary>
    /// <param name="steps">The radar's, oldest first.</param>
    /// <param name="oldestSeconds">That the first took.</param>
    /// <param name="calibration">That is used now.</param>
    public void Revise(UncertainPose[] steps, double oldestSeconds, RadarCalibration calibration)
    {
        Pose2 mount = calibration.Mount;
        if (_given.Count == steps.Length) _given.RemoveAt(0);
        Pose2 was = _given.Aggregate(default(Pose2), (sum, step) => sum * step);
        _given.Clear();
        _given.AddRange(steps.Select(step => mount * step.Pose * mount.Inverse()));

        // Under a later time offset, the stamps that were given out are those of earlier instants.
        Pose2 earlier = Twist2.Of(_given[0], oldestSeconds).Over(calibration.TimeOffset - _timeOffset);
        Pose2 revision = was.To(_given.SkipLast(1).Aggregate(earlier, (sum, step) => sum * step));
        _timeOffset = calibration.TimeOffset;

        // The errors of a radar that stands do not add up.
        UncertainPose newest = mount * steps[^1] * mount.Inverse();
        double moving = Math.Clamp(Motion.Extent(newest.Pose) / (4 * Motion.LeastMetres), Motion.LeastMetres, 1);
        _step *= new UncertainPose(revision, Covariance3.Outer(revision));
        _step *= newest with { Covariance = newest.Covariance.Times(moving) };
    }

    /// <summary>Null if the sweep has no pose.</summary>
    public Motion? Advance(FinishedSweep sweep, RadarCalibration calibration, List<Warning> warnings)
    {
        long delayNs = Nanoseconds(calibration.TimeOffset - options.TimeOffset), onTrackNs = sweep.OnTrackNs + delayNs;
        var nearest = odometry.Track.Nearest(onTrackNs);
        bool isNear = Math.Abs(nearest?.SecondsAfter ?? double.MaxValue) <= 0.75 * options.SweepPeriod;
        RadarOdometry? byRadar = ByRadar(sweep, sweep.MiddleNs + delayNs, calibration.Mount);
        if (isNear && !_hasOdometry) (_hasOdometry, _break) = (true, _last is null ? _break : SessionCause.OdometryAppeared);

        // Odometry that is about to begin is worth more than a session of a few scans.
        bool waits = !_hasOdometry && (options.Odometry == OdometrySource.External
            || (_last is null && nearest?.SecondsAfter is > 0 and var after && after < options.OdometryTimeout));
        if (waits || !(sweep.HasPose || (isNear && _break is not null))) return null;
        if (sweep.MiddleNs + delayNs < _last?.MiddleNs - RewindNs) _break = SessionCause.TimeJumpedBack;

        UncertainPose step = _break is null ? _step : default;
        var motion = new Motion(sweep.MiddleNs + delayNs, step, sweep.Velocity, calibration)
        {
            Break = _break,
            IsBuiltIn = !_hasOdometry,
            ByRadar = byRadar,
            Pose = (_last?.Pose ?? default) * step.Pose,
            Height = _last?.Height,
            MayBeKeyframe = !(Math.Abs(nearest?.SecondsAfter ?? double.MaxValue) < odometry.Track.LongestGap / 2),
        };
        _metresWithout += step.Pose.Length;
        if (isNear) motion = AtSample(motion, nearest!.Value.Sample, nearest.Value.SecondsAfter, onTrackNs, warnings);
        (_step, _break) = (default, null);
        return _last = motion;
    }

    private Motion AtSample(Motion motion, OdometrySample sample, double secondsAfter, long onTrackNs, List<Warning> warnings)
    {
        Pose2 pose = sample.Pose * motion.Velocity.Over(-secondsAfter), error = motion.Pose.To(pose);
        if (odometry.Track.LacksHeading) return motion with { Height = sample.Height, MayBeKeyframe = true };
        if (motion.Break is null && FaultNames.Matters(error, _metresWithout)
            && odometry.Track.Between(onTrackNs - Nanoseconds(options.SweepPeriod), onTrackNs) is null)
        {
            warnings.Add(new Warning("odometry_restart", $"At {Warning.Time(sample.StampNs)} the odometry resumes " +
                $"{error.Length:F0} m from where it should be. The scans bridge that."));
        }
        _metresWithout = 0;
        return motion with
        {
            Pose = pose,
            Height = sample.Height,
            MayBeKeyframe = true,
            Sample = (sample with { StampNs = sample.StampNs - odometry.Clock.LagNs }, secondsAfter),
        };
    }

    private RadarOdometry? ByRadar(FinishedSweep sweep, long stampNs, Pose2 mount)
    {
        _byRadar *= sweep.Match?.Step ?? new UncertainPose(sweep.Velocity.Over(sweep.Seconds), Motion.Unknown);
        _secondsUnseen += sweep.Seconds;
        if (!sweep.IsSeen) return null;
        UncertainPose step = mount * _byRadar * new UncertainPose(default, sweep.Match!.PoseNoise.Times(2)) * mount.Inverse();
        double seconds = _secondsUnseen;
        (_byRadar, _secondsUnseen) = (default, 0);
        return new RadarOdometry(stampNs, step, Twist2.Of(step.Pose, seconds), step.Covariance.Times(1 / (seconds * seconds)));
    }
}
