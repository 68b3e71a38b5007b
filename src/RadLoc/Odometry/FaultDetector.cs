using RadLoc.Calibration;

namespace RadLoc.Odometry;

/// <summary>One step of the vehicle, by the odometry and by the radar.</summary>
/// <param name="From">The sample at which it begins.</param>
/// <param name="To">The sample at which it ends.</param>
/// <param name="Odometry">Without its steady errors.</param>
/// <param name="Radar">Moved to the vehicle's frame, and to the instants of the samples.</param>
/// <param name="Model">That gave both.</param>
/// <param name="Jacobian">As <see cref="OdometryModel.Jacobian"/> gives it.</param>
internal sealed record StepPair(
    OdometrySample From, OdometrySample To, UncertainPose Odometry, UncertainPose Radar, OdometryModel Model, Pose2[] Jacobian)
{
    /// <summary>
    /// The squared Mahalanobis distance beyond which the two disagree. It is wide, as neither has normal tails.
    /// </summary>
    public const double Gate = 30;

    /// <summary>What a sudden change of the motion adds to the error of the radar's pose at its end.</summary>
    public required Covariance3 Jolt { get; init; }

    public Pose2 Error => Radar.Pose.Minus(Odometry.Pose);

    public Covariance3 Noise => Odometry.Covariance.Plus(Radar.Covariance);

    public bool Agrees => Noise.Plus(Jolt).Plus(Model.Doubt(Jacobian)).SquaredDistance(Error, default) <= Gate;

    /// <summary>As a later model has it, to first order.</summary>
    public StepPair Under(OdometryModel later)
    {
        if (ReferenceEquals(later, Model)) return this;
        Pose2 radar = Radar.Pose, odometry = Odometry.Pose;
        for (int i = 0; i < OdometryModel.Count; i++)
        {
            double change = later.Values[i] - Model.Values[i];
            if (i < OdometryModel.Scale) radar = radar.Plus(Jacobian[i], i == OdometryModel.Yaw ? Pose2.Wrap(change) : change);
            else odometry = odometry.Plus(Jacobian[i], -change);
        }
        return this with { Radar = Radar with { Pose = radar }, Odometry = Odometry with { Pose = odometry }, Model = later };
    }
}

/// <summary>
/// Finds where the odometry parts from the radar, at once or over some seconds. The radar's steps then stand in for it, and a
/// fault that is large enough to matter is named.
/// </summary>
internal sealed class FaultDetector
{
    /// <summary>The numbers of steps that are tested together.</summary>
    private static readonly int[] Spans = [1, 4, 16];

    private const int JoltSteps = 3;
    private const double MattersMetres = 1, MattersShare = 0.03, MattersRadians = 0.05;

    private readonly List<(StepPair Pair, Pose2 Taken)> _recent = [];
    private Episode? _episode;
    private int _distrusted;

    /// <summary>Whether a fault that mattered is going on.</summary>
    public bool IsFailing => _episode is { IsNamed: true } && _distrusted >= Spans[1];

    /// <summary>
    /// Null if the fused step stands. Otherwise the radar's does, after what this says that earlier steps missed.
    /// </summary>
    public Pose2? Overrule(StepPair pair, Pose2 fused, List<Warning> warnings)
    {
        if (_recent.Count == Spans[^1]) _recent.RemoveAt(0);
        for (int i = 0; i < _recent.Count; i++) _recent[i] = (_recent[i].Pair.Under(pair.Model), _recent[i].Taken);
        _recent.Add((pair, _distrusted > 0 ? pair.Radar.Pose : fused));
        int span = FaultySpan(pair.Model);
        if (span == 0 && _distrusted == 0)
        {
            _episode = null;
            return null;
        }

        Pose2 byRadar = default, taken = default;
        bool isNew = _episode is null;
        foreach (var (earlier, step) in _recent[^Math.Max(span, 1)..^1])
        {
            (byRadar, taken) = (byRadar * earlier.Radar.Pose, taken * step);
            if (isNew) (_episode ??= new Episode(earlier)).Add(earlier);
        }
        (_episode ??= new Episode(pair)).Add(pair);
        if (_episode.TakeWarning() is { } warning) warnings.Add(warning);

        _distrusted = span == 0 ? _distrusted - 1 : Math.Max(span, Spans[1]);
        if (span > 0) _recent.Clear();
        return taken.To(byRadar);
    }

    /// <summary>The steps so far have no radar to go on with.</summary>
    public void Clear()
    {
        _recent.Clear();
        (_episode, _distrusted) = (null, 0);
    }

    /// <summary>The fewest of the latest steps that together disagree, or 0.</summary>
    private int FaultySpan(OdometryModel model)
    {
        Span<Pose2> columns = stackalloc Pose2[OdometryModel.Count];
        Pose2 error = default;
        Covariance3 noise = default;
        for (int span = 1; span <= _recent.Count; span++)
        {
            StepPair pair = _recent[^span].Pair;
            (error, noise) = (error.Plus(pair.Error), noise.Plus(pair.Noise).Plus(pair.Jolt));
            for (int i = 0; i < columns.Length; i++) columns[i] = columns[i].Plus(pair.Jacobian[i]);
            if (!Spans.Contains(span)) continue;

            // The error that a jolt leaves in the radar's pose may be taken back only some steps later.
            Covariance3 doubt = model.Doubt(columns);
            for (int before = span + 1; before <= Math.Min(span + JoltSteps, _recent.Count); before++)
                doubt = doubt.Plus(_recent[^before].Pair.Jolt);
            if (noise.Plus(doubt).SquaredDistance(error, default) > StepPair.Gate) return span;
        }
        return 0;
    }

    private sealed class Episode(StepPair first)
    {
        private Pose2 _error;
        private Covariance3 _noise;
        private double _metres;
        private readonly long _firstNs = first.To.StampNs;
        private StepPair _last = first;
        private int _waited;

        public bool IsNamed { get; private set; }

        public void Add(StepPair pair)
        {
            (_error, _noise, _last) = (_error.Plus(pair.Error), _noise.Plus(pair.Noise).Plus(pair.Jolt), pair);
            _metres += pair.Radar.Pose.Length;
        }

        /// <summary>Once, as soon as it matters. Noise of single scans does not add up, so it has a second's to exceed.</summary>
        public Warning? TakeWarning()
        {
            bool turned = Math.Abs(_error.Yaw) > Math.Max(MattersRadians, 10 * Math.Sqrt(_last.Noise.YawYaw));
            bool moved = _error.Length > MattersMetres + MattersShare * _metres
                && _noise.SquaredDistance(_error, default) > StepPair.Gate;
            Pose2 step = _last.From.Pose.To(_last.To.Pose);
            if (IsNamed || !(turned || moved)) return null;

            double seconds = (_last.To.StampNs - _last.From.StampNs) * 1e-9, speed = _last.Radar.Pose.Length / seconds;
            var (cause, what) =
                step.Length < 0.02 * _last.Radar.Pose.Length + 0.001 && Math.Abs(step.Yaw) < 0.002
                    ? ("odometry_frozen", "is frozen while the scans move")
                : _last.To.Pose.Length < 1 + speed / 2 && _last.Error.Length > 3 + speed
                    ? ("odometry_restart", "restarts from its origin")
                : _last.Error.Length > Math.Max(MattersMetres, _last.Radar.Pose.Length) && _last.Radar.Pose.Length > 0.1 * seconds
                    || _last.Error.Length > 20 * seconds
                    ? ("odometry_jump", $"jumps by {_last.Error.Length:F1} m")
                : turned ? ("odometry_slip", $"slips in its heading, by {double.RadiansToDegrees(Math.Abs(_error.Yaw)):F1}°")
                : ("odometry_slip", $"slips by {_error.Length:F1} m");

            // A freeze mostly begins within a step, which then looks like a slip.
            if (cause == "odometry_slip" && ++_waited < 2) return null;
            IsNamed = true;
            long stampNs = cause is "odometry_restart" or "odometry_jump" ? _last.To.StampNs : _firstNs;
            return new Warning(cause, $"At {Warning.Time(stampNs)} the odometry {what}. The radar's own motion bridges that.");
        }
    }
}
