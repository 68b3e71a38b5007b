using RadLoc.Calibration;
using RadLoc.Registration;
using RadLoc.Scans;

namespace RadLoc.Odometry;

/// <summary>
/// How scan matching says that the radar moved, from the middle of the last sweep that fitted to that of this one.
/// </summary>
/// <param name="Step">In the frame of the earlier.</param>
/// <param name="Velocity">The mean over that step.</param>
/// <param name="Sweeps">
/// How many turns of the radar it took, going by the motion. 0 if there is no step: the matching begins anew.
/// </param>
internal readonly record struct RadarFix(UncertainPose Step, Twist2 Velocity, int Sweeps)
{
    /// <summary>How much longer the step took by the stamps than by the radar's turns.</summary>
    public double ExcessSeconds { get; init; }

    /// <summary>Whether the scans fitted much worse than they usually do.</summary>
    public bool IsPoor { get; init; }

    /// <summary>Whether they left the step free along a <see cref="Corridor"/>.</summary>
    public bool IsBlind { get; init; }

    public bool IsFirm => Sweeps > 0 && !IsPoor && !IsBlind;
}

/// <summary>The radar's own odometry: fits each de-skewed sweep to a few recent ones.</summary>
internal sealed class ScanOdometry(double sweepPeriod, Registrar registrar, DopplerEstimator doppler)
{
    private const int MaxFailures = 4;

    // A sweep joins the references after so much motion, or if its share has fallen so far below the usual. References that are
    // far apart drift less, but need a good view.
    private const double FarMetres = 10, NearMetres = 3.5, ReferenceRadians = 0.4, ReferenceShare = 0.7;

    /// <summary>A fit with this much of the usual share ends the search, and one with less than that is poor.</summary>
    private const double Good = 0.85, Poor = 0.7;

    /// <summary>
    /// Unrelated scans of like streets share up to 0.4, and successive ones about 0.65, or less with a poor view.
    /// </summary>
    private const float MinShare = 0.3f, LeastShare = 0.2f;

    /// <summary>After a gap the vehicle may be anywhere, so the walls alone are not enough.</summary>
    private const float MinWeakestShareAfterGap = 0.2f;

    /// <summary>Of phase correlation: worth trying, and as good as posts and corners that fit.</summary>
    private const float MinScore = 10, SureScore = 20;

    /// <summary>A fit from a likelier start is kept unless another is so many times as good, as a yard repeats itself.</summary>
    private const float ClearlyBetter = 1.15f;

    /// <summary>
    /// The same for a leap away from a fit that steady odometry led to. A ring of walls fits about as well at any turn about its
    /// centre, and a vehicle does not change its speed at once.
    /// </summary>
    private const float FarBetter = 1.6f;

    /// <summary>In metres a second squared. An expected step that needs more is the less likely start.</summary>
    public const double HardestBraking = 12;

    /// <summary>Further than this, the scans share too little to overrule the odometry.</summary>
    private const double LongestExpectedMetres = 25;

    private const double UnknownMetres = 30;

    /// <summary>A Doppler shift that is left in the sweeps stretches the steps: by up to 1 % for each 0.01 s.</summary>
    private const double ScalePerDopplerSecond = 1;

    /// <summary>Radians by which the vehicle may have left its course in one sweep.</summary>
    private static readonly double[] Swerves = [0.05, -0.05, 0.11, -0.11, 0.2, -0.2];

    private readonly LocalMap _map = new(sweepPeriod);
    private readonly Refiner _refiner = new();
    private readonly SurfaceGrid _grid = new();
    private RadarFix? _last;
    private Pose2 _pose;
    private Pose2? _expected;
    private Twist2? _lastExpected;
    private long _lastNs;
    private int _lastHash, _arrivals, _failures;
    private float _usualShare;
    private bool _lastIsKept;

    public double DopplerBeta { set => _map.DopplerBeta = value; }

    /// <summary>How unsure that is.</summary>
    public double DopplerSigma { get; set; }

    public void Reset() => _last = null;

    /// <summary>Whether a sweep shows the moving vehicle one sweep further on, whatever its stamp says.</summary>
    public bool GoesOn(Sweep sweep)
    {
        if (sweep.IsEmpty || _last is not { Velocity.Speed: > ClockSteps.LeastSpeed } last) return false;
        Attempt fit = Fit(sweep, _pose * last.Velocity.Over(sweepPeriod), 1);
        if (fit.Share < Good * _usualShare || fit.Start.To(fit.Pose).Length > 0.5 * last.Velocity.Speed * sweepPeriod)
            return false;
        _lastNs = sweep.StampNs - (long)(sweepPeriod * 1e9);
        return true;
    }

    /// <summary>Counts a sweep that came but cannot be used.</summary>
    public void Skip() => _arrivals++;

    /// <summary>Null if the sweep does not fit. After a few such sweeps, the matching begins anew.</summary>
    /// <param name="sweep">The next sweep.</param>
    /// <param name="expected">The radar's step since the sweep before, if other odometry tells it.</param>
    public RadarFix? Track(Sweep sweep, Pose2? expected = null)
    {
        _arrivals++;
        _expected = expected is { } step ? _expected * step : null;

        // A driver that has lost its radar may send the last image again.
        bool isRepeated = expected?.Length > 0.1 && sweep.EchoHash == _lastHash;
        _lastHash = sweep.EchoHash;
        if (sweep.IsEmpty || isRepeated) return null;

        // The body is found only on the move, so a fit that has stood still until now was held by it.
        if (_last is not { } last || (sweep.IsFirstWithoutBody && _pose.Length < 0.5)) return Begin(sweep);

        double seconds = (sweep.StampNs - _lastNs) * 1e-9;
        if (FitBest(sweep, (int)Math.Clamp(Math.Round(seconds / sweepPeriod), 1, 1e6)) is not { } fit)
            return ++_failures < MaxFailures && _expected is null && last.Sweeps > 0 ? null : Begin(sweep);

        var (pose, fix) = Polish(sweep, fit);
        _usualShare = _usualShare == 0 ? fit.Share : _usualShare + 0.3f * (fit.Share - _usualShare);
        Pose2 moved = _map.References[^1].Pose.To(pose);
        bool seesWell = (doppler.IsSettled || sweep.AlternatesChirp) && sweep.HiddenSectors == 0 && fit.Share > 1.15 * MinShare;
        bool keep = moved.Length > (seesWell ? FarMetres : NearMetres) || Math.Abs(moved.Yaw) > ReferenceRadians
            || fit.Share < ReferenceShare * _usualShare;
        return Accept(sweep, pose, fix with { ExcessSeconds = seconds - fit.Sweeps * sweepPeriod }, keep);
    }

    private RadarFix Begin(Sweep sweep)
    {
        _map.Clear();
        _usualShare = 0;
        return Accept(sweep, default, default, keep: true);
    }

    private RadarFix Accept(Sweep sweep, Pose2 pose, RadarFix fix, bool keep)
    {
        (_last, _pose, _lastNs, _lastIsKept) = (fix, pose, sweep.StampNs, keep);
        (_expected, _arrivals, _failures) = (default(Pose2), 0, 0);
        if (!keep) return fix;
        _map.Add(sweep, pose);
        _map.SetVelocity(^1, fix.Velocity);
        return fix;
    }

    private Attempt? FitBest(Sweep sweep, int byStamps)
    {
        bool isFirst = _last!.Value.Sweeps == 0;
        Attempt? best = null;
        bool Holds() =>
            best is { } fit && fit.Share >= (isFirst ? MinShare : Math.Clamp(0.6f * _usualShare, LeastShare, MinShare))
            && (fit.Sweeps <= 2 || fit.Overlap.WeakestShare >= MinWeakestShareAfterGap);
        bool IsAsUsual() => Holds() && best!.Value.Share >= Good * _usualShare && !isFirst;
        void Try(Pose2 step, int sweeps, float margin)
        {
            if (isFirst) _map.SetVelocity(^1, Twist2.Of(step, sweeps * sweepPeriod));
            Attempt fit = Fit(sweep, _pose * step, sweeps);
            if (best is not { } rival || fit.Share > margin * rival.Share) best = fit;
        }

        if (byStamps > 4 && _expected?.Length > LongestExpectedMetres)
        {
            // The vehicle is out of sight of the last sweep, unless it is the clock that leapt.
            if (!isFirst) Try(_last.Value.Velocity.Over(_arrivals * sweepPeriod), _arrivals, 1);
            return IsAsUsual() && AreClose(best!.Value.Start, best.Value.Pose) ? best : null;
        }

        List<Pose2> tried = [];
        var (starts, odometryIsSteady) = Starts(byStamps);
        foreach (var (step, sweeps) in starts)
        {
            if (tried.Exists(other => AreClose(other, step)) || (best is { } found && AreClose(_pose.To(found.Pose), step)))
                continue;
            tried.Add(step);
            Try(step, sweeps, ClearlyBetter);
        }
        if (IsAsUsual()) return best;

        int likeliest = best?.Sweeps ?? byStamps;
        if (Search(sweep) is var (searched, score))
        {
            Pose2 step = _pose.To(searched);
            float margin = odometryIsSteady && Holds() ? FarBetter : ClearlyBetter;
            if (best is not { } found || !AreClose(found.Pose, searched)) Try(step, SweepsOf(step, byStamps), margin);
            bool isSure = score >= SureScore && best!.Value.Share >= MinShare;
            if ((isSure || Holds()) && AreClose(best!.Value.Pose, searched)) return best;
        }
        foreach (double swerve in isFirst ? [] : Swerves)
        {
            Try(_last.Value.Velocity.Over(likeliest * sweepPeriod) * new Pose2(0, 0, swerve), likeliest, 1.02f);
            if (IsAsUsual()) break;
        }
        return Holds() ? best : null;
    }

    /// <summary>The steps that the radar may have made, likeliest first, and whether steady odometry gave the first.</summary>
    private (List<(Pose2 Step, int Sweeps)> Starts, bool OdometryIsSteady) Starts(int byStamps)
    {
        // Stamps are often arrival times, so a long interval may be lost sweeps or just one late sweep.
        RadarFix last = _last!.Value;
        List<(Pose2, int)> starts = last.Sweeps == 0
            ? []
            : [.. new[] { byStamps, _arrivals }.Select(sweeps => (last.Velocity.Over(sweeps * sweepPeriod), sweeps))];
        if (_expected is not { } expected) return (starts, false);

        int count = SweepsOf(expected, byStamps);
        double seconds = count * sweepPeriod;
        bool Follows(Twist2? velocity) => velocity?.Over(seconds).To(expected).Length < HardestBraking * seconds * seconds;

        // Odometry that goes on as it went also comes first, or a fit that has slipped among like houses would never come back.
        bool isSteady = Follows(last.Velocity) || Follows(_lastExpected);
        starts.Insert(isSteady ? 0 : starts.Count, (expected, count));
        _lastExpected = Twist2.Of(expected, seconds);
        return (starts, isSteady && last.Sweeps > 0 && count <= 2);
    }

    private int SweepsOf(Pose2 step, int byStamps)
    {
        double Surprise(int sweeps) => Size(_last!.Value.Velocity.Over(sweeps * sweepPeriod).To(step));
        return _last!.Value.Sweeps > 0 && Surprise(_arrivals) < Surprise(byStamps) / 2 - 0.1 ? _arrivals : byStamps;
    }

    private static bool AreClose(Pose2 a, Pose2 b) => a.To(b) is { Length: < 0.5, Yaw: > -0.025 and < 0.025 };

    private static double Size(Pose2 step) => step.Length + 10 * Math.Abs(step.Yaw);

    private (Pose2 Pose, float Score)? Search(Sweep sweep)
    {
        byte[] peaks = _map.PeaksOf(^1).ToArray(), rings = registrar.Describe(peaks);
        CoarsePose found =
            registrar.Search(peaks, rings, registrar.Describe(_map.Peaks(sweep.Echoes, _map.VelocityOf(^1)).ToArray()));
        return found.Score >= MinScore ? (_map.References[^1].Pose * found.Pose, found.Score) : null;
    }

    /// <summary>Fits to the newest reference alone, which is enough to choose between starts.</summary>
    private Attempt Fit(Sweep sweep, Pose2 start, int sweeps)
    {
        // The sweep is de-skewed by the motion being sought, so a fit that changes that motion much is repeated.
        Pose2 pose = start, guess;
        int passes = 0;
        do
        {
            Build(sweep, pose, sweeps);
            (guess, pose) = (pose, _refiner.Refine(_map.References[^1..], _grid, pose).Pose);
        }
        while (++passes < 3 && guess.To(pose) is not { Length: < 0.4, Yaw: > -0.025 and < 0.025 });
        Reference newest = _map.References[^1];
        return new Attempt(start, pose, Overlap.Of(newest.Grid, _grid, newest.Pose.To(pose)), sweeps);
    }

    /// <summary>Fits to all references, and says how far that can be trusted.</summary>
    private (Pose2, RadarFix) Polish(Sweep sweep, Attempt fit)
    {
        RadarFix last = _last!.Value;
        double seconds = fit.Sweeps * sweepPeriod;
        if (_lastIsKept)
        {
            // The newest reference now has a step on either side, which gives its velocity better than one did.
            Twist2 after = Twist2.Of(_pose.To(fit.Pose), seconds);
            double later = last.Sweeps == 0 ? 1 : (double)last.Sweeps / (last.Sweeps + fit.Sweeps);
            _map.SetVelocity(^1, last.Velocity.Towards(after, later));
            if (last.IsFirm && !sweep.AlternatesChirp) doppler.Add(_map, sweep.HiddenSectors);
        }

        Build(sweep, fit.Pose, fit.Sweeps);
        var (pose, covariance) = _refiner.Refine(_map.References, _grid, fit.Pose);
        covariance = covariance.Rotated(-pose.Yaw);
        bool isPoor = fit.Share < Poor * _usualShare;
        if (isPoor) covariance = covariance.Times(25);

        Reference newest = _map.References[^1];
        double? axis = Corridor.AxisOf(newest.Grid, _grid, newest.Pose.To(pose));
        if (axis is { } along)
        {
            var (sin, cos) = Math.SinCos(along);
            Pose2 back = pose.To(_expected is { } expected ? _pose * expected : fit.Start);
            double metres = back.X * cos + back.Y * sin, sigma = _expected is null ? 1 : UnknownMetres;
            pose *= new Pose2(metres * cos, metres * sin, 0);
            covariance = covariance.Plus(Covariance3.Outer(new Pose2(sigma * cos, sigma * sin, 0)));
        }
        Pose2 step = _pose.To(pose);
        Covariance3 scale = Covariance3.Outer(step with { Yaw = 0 }).Times(Math.Pow(ScalePerDopplerSecond * DopplerSigma, 2));
        var measured = new UncertainPose(step, covariance.Rotated(step.Yaw).Plus(scale));
        var fix = new RadarFix(measured, Twist2.Of(step, seconds), fit.Sweeps) { IsPoor = isPoor, IsBlind = axis is not null };
        return (pose, fix);
    }

    private void Build(Sweep sweep, Pose2 pose, int sweeps) =>
        _grid.Build(_map.Peaks(sweep.Echoes, Twist2.Of(_pose.To(pose), sweeps * sweepPeriod)));

    private readonly record struct Attempt(Pose2 Start, Pose2 Pose, Overlap Overlap, int Sweeps)
    {
        public float Share => Overlap.Share;
    }
}
