using RadLoc.Calibration;

namespace RadLoc.Odometry;

/// <summary>What is known of the vehicle's motion at one sweep.</summary>
/// <param name="Odometry">
/// Null if no sample is stamped near the sweep. Its segment is the session, which outlasts a bridged reset.
/// </param>
/// <param name="Step">To that sample from the last one that a sweep had.</param>
/// <param name="ToMiddle">From the newest such sample to the middle of this sweep.</param>
/// <param name="Velocity">Of the vehicle.</param>
/// <param name="RadarVelocity">Of the radar, in its own frame.</param>
internal readonly record struct FusedMotion(
    Motion? Odometry, UncertainPose Step, Pose2 ToMiddle, Twist2 Velocity, Twist2 RadarVelocity)
{
    /// <summary>Whether the odometry has never been held against the radar, so that the step has no covariance.</summary>
    public bool IsUnchecked { get; init; }
}

/// <summary>A sweep as scan matching saw it.</summary>
/// <param name="Fix">Null if it did not fit.</param>
/// <param name="Velocity">Over the steps on either side, or on one. Null if there is neither.</param>
/// <param name="IsAsExpected">Whether the odometry gave the same for those steps.</param>
internal readonly record struct RadarView(RadarFix? Fix, Twist2? Velocity, bool IsAsExpected);

/// <summary>
/// Makes one motion of the radar's and the odometry's. Where they agree, each counts by its covariance. Where they do not, the
/// radar is believed, and where the radar cannot tell, the odometry.
/// </summary>
internal sealed class MotionFusion(Calibrator calibrator)
{
    /// <summary>A radar that has come this far while the odometry stood still is not what has failed.</summary>
    private const double SelfEvidentMetres = 5;

    /// <summary>By now the two should have agreed.</summary>
    private const double UnalignedMetres = 80;

    /// <summary>A reset is bridged only by a radar that is at least this sure of the step.</summary>
    private const double BridgeSigmaMetres = 2;

    // The radar's own steady errors, for each metre. A smaller one of the odometry cannot be told from them.
    private const double RadarScaleSigma = 0.002, RadarTurnSigma = 3e-5;

    /// <summary>What is not known of the model is the same in every step, and so weighs as in this many.</summary>
    private const double SteadySteps = 10;

    // A sweep is de-skewed at one velocity, so its pose is off if the rate of turn changes by more than this meanwhile.
    private const double SmoothRadiansPerSecond = 0.08, JoltSeconds = 0.15, JoltLeverMetres = 4;

    private readonly StepBlender _blender = new();
    private readonly FaultDetector _faults = new();

    // The latest samples at which the vehicle had moved on, each with its pose by the steps that were given out.
    private readonly List<(OdometrySample Sample, Pose2 Fused)> _history = [];
    private Pose2 _fused;
    private Anchor? _anchor;

    // From the sweep that had the anchor's sample to the last fix. Null if the radar has been lost since.
    private UncertainPose? _radarSince;
    private Segment _session = null!;
    private RadarFix? _lastFix;
    private Twist2 _lastVelocity;
    private long? _mispairedSinceNs;

    // How far each has come before the two were aligned.
    private (double Radar, double Odometry) _metres;

    /// <summary>Until then a radar that stands still may be one that sees only its own vehicle.</summary>
    private bool CanOverrule => calibrator.IsAligned || _metres.Radar > SelfEvidentMetres + 10 * _metres.Odometry;

    /// <summary>
    /// The sweeps since this instant were paired by the wrong clock, so the odometry's next step is not the radar's.
    /// </summary>
    public void PairAnew(long sinceNs) => _mispairedSinceNs = sinceNs;

    /// <summary>If so, what it expects would only mislead the scan matching.</summary>
    public bool IsOdometryFailing => _faults.IsFailing;

    /// <summary>Null if neither knows where the vehicle is.</summary>
    public FusedMotion? Add(RadarView radar, Motion? motion, List<Warning> warnings)
    {
        if (motion is not { } odometry) return Bridge(radar, null);
        if (odometry.Segment == _anchor?.Motion.Segment && odometry.Nearest.StampNs <= _anchor.StampNs)
        {
            double after = odometry.SecondsAfterMiddle + (_anchor.StampNs - odometry.Nearest.StampNs) * 1e-9;
            return Bridge(radar, odometry with { Nearest = _anchor.Motion.Nearest, SecondsAfterMiddle = after });
        }
        if (!calibrator.IsAligned && _anchor is not null) CompareDistances(radar, odometry.Nearest, warnings);

        Anchor now = AnchorAt(radar, odometry);
        StepPair? pair = CanOverrule ? Pair(radar, now) : null;
        UncertainPose step;
        if (odometry.Segment != _anchor?.Motion.Segment)
        {
            if (odometry.Segment.Cause == SessionCause.OdometryReset && pair?.Radar.Covariance.WorstSigma < BridgeSigmaMetres)
            {
                step = Unblended(WithDoubt(pair));
                string what = odometry.Nearest.FollowsLoss || pair.Error.Length < 1 ? "resumes after a loss"
                    : odometry.Nearest.Pose.Length < 1 + now.Velocity.Speed / 2 ? "restarts from its origin"
                    : $"restarts or jumps, {pair.Error.Length:F0} m from where it was";
                warnings.Add(new Warning("odometry_restart",
                    $"At {Warning.Time(now.StampNs)} the odometry {what}. The radar's own motion bridges that."));
            }
            else
            {
                (_session, step) = (odometry.Segment, Unblended(default));
            }
        }
        else if (_mispairedSinceNs is { } sinceNs && Rejoin(sinceNs, now, pair) is { } rejoined)
        {
            step = Unblended(rejoined);
        }
        else if (pair is not null)
        {
            step = Fuse(pair, radar, warnings);
        }
        else if (_faults.IsFailing && _lastFix is { Sweeps: > 0 })
        {
            // With both at fault, the vehicle goes on as it went, for one step.
            double seconds = (now.StampNs - _anchor.StampNs) * 1e-9;
            step = new UncertainPose(_lastVelocity.Over(seconds), Covariance3.FromSigmas(2 * seconds, 0.2 * seconds));
        }
        else
        {
            step = Unblended(calibrator.IsAligned
                ? Believed(_anchor.Motion.Nearest, odometry.Nearest)
                : Unaligned(_anchor.Pose.To(now.Pose), radar));
        }

        bool isUnchecked = step.Covariance == default;
        if (now.StampNs > _anchor?.StampNs) _lastVelocity = Twist2.Of(step.Pose, (now.StampNs - _anchor.StampNs) * 1e-9);
        _lastFix = radar.Fix;
        Remember(now, step.Pose);
        if (_anchor is not null) step = Framing(_anchor).Inverse() * step * Framing(now);
        (_anchor, _radarSince, _mispairedSinceNs) = (now, radar.Fix is null ? null : default(UncertainPose), null);
        Pose2 toMiddle = now.Velocity.Over(-odometry.SecondsAfterMiddle);
        return new FusedMotion(odometry with { Segment = _session }, step, toMiddle, now.Velocity, now.RadarVelocity)
        {
            IsUnchecked = isUnchecked,
        };
    }

    /// <summary>
    /// The frame that the loops are in, in the odometry's. They differ where a given value is wrong, and a graph needs its steps
    /// in the frame of its loops.
    /// </summary>
    private Pose2 Framing(Anchor at)
    {
        var (model, mount) = (calibrator.Working, calibrator.Used.Mount);
        double late = model.Values[OdometryModel.Late] - calibrator.UsedLate;
        return late == 0 && model.Mount == mount ? default : model.Mount * at.RadarVelocity.Over(late) * mount.Inverse();
    }

    private void Remember(Anchor now, Pose2 step)
    {
        const int MostKept = 64;
        if (now.Motion.Segment != _anchor?.Motion.Segment) _history.Clear();
        _fused *= step;
        if (_history is [.., var last] && OdometryModel.Extent(last.Fused.To(_fused), 0) < 0.2) return;
        if (_history.Count == MostKept) _history.RemoveAt(0);
        _history.Add((now.Motion.Nearest, _fused));
    }

    /// <summary>
    /// The step after a clock's. It is the radar's, unless that has missed some of the way since the clock stepped.
    /// </summary>
    private UncertainPose? Rejoin(long sinceNs, Anchor now, StepPair? pair)
    {
        int before = _history.FindLastIndex(entry => entry.Sample.StampNs <= sinceNs);
        if (before < 0) return pair is null ? null : WithDoubt(pair);
        var (sample, fused) = _history[before];
        Pose2 since = calibrator.Working.Corrected(sample.Pose.To(now.Pose), 0), step = _fused.To(fused * since);
        return pair?.Radar.Pose.To(step).Length < 1
            ? WithDoubt(pair)
            : new UncertainPose(step, calibrator.Working.Noise.Times(OdometryModel.Extent(since, 1)));
    }

    private void CompareDistances(RadarView radar, OdometrySample sample, List<Warning> warnings)
    {
        if (radar.Fix is not { IsFirm: true } || RadarStep(radar) is not { } step) return;
        bool WasShort() => Math.Max(_metres.Radar, _metres.Odometry) < UnalignedMetres;
        double byOdometry = _anchor!.Pose.To(sample.Pose).Length;
        if (!WasShort() || Math.Max(step.Pose.Length, byOdometry) < 0.1) return;
        _metres = (_metres.Radar + step.Pose.Length, _metres.Odometry + byOdometry);
        if (WasShort() || CanOverrule || _metres.Radar / _metres.Odometry is > 0.7 and < 1.4) return;
        warnings.Add(new Warning("odometry_disagrees", $"By {Warning.Time(sample.StampNs)} the odometry has moved " +
            $"{_metres.Odometry:F0} m and the scans {_metres.Radar:F0} m. The odometry is believed. Check its unit, " +
            "range_resolution, and that the radar sees more than its own vehicle."));
    }

    /// <summary>A sweep without a sample of its own.</summary>
    private FusedMotion? Bridge(RadarView radar, Motion? motion)
    {
        if (radar.Fix is not null) _radarSince = RadarStep(radar);
        if (_anchor is null) return null;
        if (motion is { } odometry)
        {
            Anchor now = AnchorAt(radar, odometry);
            Pose2 back = now.Velocity.Over(-odometry.SecondsAfterMiddle);
            return new FusedMotion(odometry with { Segment = _session }, default, back, now.Velocity, now.RadarVelocity);
        }
        if (!calibrator.IsAligned || radar.Velocity is not { } velocity || _radarSince is not { } since) return null;
        OdometryModel model = calibrator.Working;
        Pose2 toMiddle = _anchor.Velocity.Over(-_anchor.Motion.SecondsAfterMiddle) * model.OfVehicle(since).Pose;
        return new FusedMotion(null, default, toMiddle, velocity.At(model.Mount.Inverse()), velocity);
    }

    private UncertainPose? RadarStep(RadarView radar) => radar.Fix is { Sweeps: > 0 } fix ? _radarSince * fix.Step : null;

    /// <summary>The odometry's velocity is of a shorter while than the radar's, and so the better one if it is sound.</summary>
    private Anchor AnchorAt(RadarView radar, Motion odometry)
    {
        OdometryModel model = calibrator.Working;
        double late = model.Values[OdometryModel.Late], after = odometry.SecondsAfterMiddle + calibrator.UsedLate - late;
        if (radar is { Velocity: { } seen, Fix: { } fix } && (fix.IsFirm || fix.Sweeps == 0)
            && !(radar.IsAsExpected && late == calibrator.UsedLate) && (CanOverrule || seen.Speed > 0.3))
            return new Anchor(odometry, after, late, CanOverrule ? seen.At(model.Mount.Inverse()) : odometry.Velocity, seen);

        const double Moment = 0.01;
        Twist2 velocity = calibrator.IsAligned
            ? Twist2.Of(model.Corrected(odometry.Velocity.Over(Moment), Moment), Moment)
            : odometry.Velocity;
        return new Anchor(odometry, after, late, velocity, velocity.At(model.Mount));
    }

    private StepPair? Pair(RadarView radar, Anchor now)
    {
        // Just after the offset has changed much, the anchor's sample is too far from its sweep to compare.
        if (_anchor is not { } last || RadarStep(radar) is not { } radarStep || Math.Abs(now.Late - last.Late) > 0.05)
            return null;
        OdometryModel model = calibrator.Working;
        double lastAfter = last.SecondsAfterMiddle + last.Late - now.Late, after = now.SecondsAfterMiddle;
        double seconds = Math.Max((now.StampNs - last.StampNs) * 1e-9, 1e-3);
        radarStep = last.RadarVelocity.Over(lastAfter).Inverse() * radarStep * now.RadarVelocity.Over(after);
        UncertainPose seen = model.OfVehicle(radarStep);

        Pose2 raw = last.Pose.To(now.Pose), later = last.Velocity.Over(0.01).Inverse() * seen.Pose * now.Velocity.Over(0.01);
        Pose2 change = default(Pose2).Plus(later.Minus(seen.Pose), 1 / 0.01);
        var jacobian = new Pose2[OdometryModel.Count];
        model.Jacobian(seen.Pose, radarStep.Pose, seconds, change, jacobian);

        // Both ends were also carried to their samples at a steady velocity.
        double carried = (Math.Abs(lastAfter) + Math.Abs(after)) / 2;
        double jolt = JoltSeconds * Math.Max(0, Math.Abs(change.Yaw) - SmoothRadiansPerSecond);
        var odometry =
            new UncertainPose(model.Corrected(raw, seconds), model.Noise.Times(OdometryModel.Extent(seen.Pose, seconds)));
        return new StepPair(last.Motion.Nearest, now.Motion.Nearest, odometry, seen, model, jacobian)
        {
            Jolt = Covariance3.FromSigmas(JoltLeverMetres * jolt, jolt).Plus(Covariance3.Outer(change).Times(carried * carried)),
        };
    }

    private UncertainPose Fuse(StepPair pair, RadarView radar, List<Warning> warnings)
    {
        UncertainPose odometry = Believed(pair.From, pair.To);

        if (!pair.Agrees && calibrator.IsAligned && IsGlitch(pair, radar.Fix!.Value))
            return Unblended(odometry with { Covariance = odometry.Covariance.Plus(Covariance3.Outer(pair.Error).Times(0.1)) });

        Covariance3 steady = pair.Model.Doubt(pair.Jacobian, from: OdometryModel.Scale).Times(SteadySteps);
        Covariance3 mounting = pair.Model.Doubt(pair.Jacobian, to: OdometryModel.Scale).Times(SteadySteps);
        UncertainPose fused =
            _blender.Blend(new(odometry.Pose, pair.Odometry.Covariance.Plus(steady)), pair.Radar, pair.Jolt, mounting);

        // The radar's step along a tunnel is only what the odometry led it to expect.
        if (radar.Fix is { IsBlind: true }) _faults.Clear();
        else if (_faults.Overrule(pair, fused.Pose, warnings) is { } missed)
        {
            _blender.Clear();
            return new UncertainPose(missed, Covariance3.Outer(missed)) * WithDoubt(pair);
        }
        return fused;
    }

    /// <summary>
    /// A fit that breaks off from the radar's own motion does not overrule odometry that goes on as it went: if it is a poor
    /// one, or if no vehicle could follow it.
    /// </summary>
    private bool IsGlitch(StepPair pair, RadarFix fix)
    {
        double seconds = (pair.To.StampNs - pair.From.StampNs) * 1e-9;
        double Swerve(Twist2 before, Pose2 step) => OdometryModel.Extent(before.Over(seconds).To(step), 0);
        Pose2 seen = fix.Velocity.At(pair.Model.Mount.Inverse()).Over(seconds);
        double ownSwerve = _lastFix is { Sweeps: > 0 } last
            ? last.Velocity.Over(seconds).To(fix.Velocity.Over(seconds)).Length
            : 0;
        double possible = ScanOdometry.HardestBraking * seconds * seconds + 0.2;
        return ownSwerve > (fix.IsPoor ? possible / 3 : possible)
            && Swerve(_lastVelocity, pair.Odometry.Pose) < Swerve(_lastVelocity, seen);
    }

    /// <summary>
    /// The radar turns as the vehicle does whichever way it faces, so on a straight, where the offset does not matter, its
    /// heading serves at once.
    /// </summary>
    private Pose2 Unaligned(Pose2 odometry, RadarView radar) =>
        radar.Fix is { IsFirm: true } && RadarStep(radar) is { Pose: var seen }
            && Math.Abs(seen.Length / odometry.Length - 1) < 0.3
        && Math.Max(Math.Abs(seen.Yaw), Math.Abs(odometry.Yaw)) < 0.02
            ? odometry with { Yaw = seen.Yaw }
            : odometry;

    private UncertainPose Unblended(UncertainPose step)
    {
        _faults.Clear();
        _blender.Clear();
        return step;
    }

    private UncertainPose WithDoubt(StepPair pair) => pair.Radar with
    {
        Covariance = pair.Radar.Covariance.Plus(calibrator.Working.Doubt(pair.Jacobian, to: OdometryModel.Scale)),
    };

    /// <summary>The odometry's step, corrected as far as its steady errors exceed what the radar's own could feign.</summary>
    private UncertainPose Believed(OdometrySample from, OdometrySample to)
    {
        static double Clear(double error, double sigma) => error == 0 ? 0 : error * error / (error * error + sigma * sigma);
        OdometryModel model = calibrator.Working;
        double seconds = (to.StampNs - from.StampNs) * 1e-9;
        Pose2 raw = from.Pose.To(to.Pose), by = model.Corrected(raw, seconds).Minus(raw);
        double moves = Clear(by.Length, RadarScaleSigma * raw.Length), turns = Clear(by.Yaw, RadarTurnSigma * raw.Length);
        return new UncertainPose(
            raw.Plus(new Pose2(moves * by.X, moves * by.Y, turns * by.Yaw)),
            model.Noise.Times(OdometryModel.Extent(raw, seconds)));
    }

    /// <summary>
    /// The last sweep that had a sample. Its seconds after the middle are under the working offset, <c>Late</c>.
    /// </summary>
    private sealed record Anchor(Motion Motion, double SecondsAfterMiddle, double Late, Twist2 Velocity, Twist2 RadarVelocity)
    {
        public long StampNs => Motion.Nearest.StampNs;

        public Pose2 Pose => Motion.Nearest.Pose;
    }
}
