using RadLoc.Registration;
using RadLoc.Scans;

namespace RadLoc.Odometry;

/// <summary>The radar's step from the sweep before, as far as the two alone tell it.</summary>
/// <param name="Pose">A guess, unless the sweep fitted.</param>
/// <param name="Velocity">The mean since the last sweep that fitted.</param>
/// <param name="Sweeps">How many turns of the radar the step took, going by the motion.</param>
internal readonly record struct RoughStep(Pose2 Pose, Twist2 Velocity, int Sweeps)
{
    /// <summary>How much of the two scans coincides, beside the usual share. 0 if the sweep did not fit.</summary>
    public double Quality { get; init; }

    /// <summary>Whether a later sweep may yet be fitted across this one. If not, the matching begins anew.</summary>
    public bool IsLinked { get; init; }

    /// <summary>The direction in which the scans leave the step free, if they show a <see cref="Corridor"/>.</summary>
    public double? FreeAxis { get; init; }

    public bool Fits => Quality > 0;
}

/// <summary>The first half of scan matching: finds roughly how each sweep lies to the one before, from a few starts.</summary>
internal sealed class ScanTracker(double sweepPeriod, Registrar registrar)
{
    /// <summary>Across more sweeps, one fit of two scans is too little to rest on. A loop can join the sessions.</summary>
    private const int MostSkipped = 3, MostBridged = 10;

    /// <summary>A fit with this much of the usual share ends the search.</summary>
    private const double Good = 0.85;

    /// <summary>
    /// Unrelated scans of like streets share up to 0.4, and successive ones about 0.65, or less with a poor view.
    /// </summary>
    private const double MinShare = 0.3, LeastShare = 0.2;

    /// <summary>Of phase correlation: worth trying, and as good as posts and corners that fit.</summary>
    private const float MinScore = 10, SureScore = 20;

    /// <summary>
    /// A fit from the likeliest start is kept unless another is so many times as good, as a yard repeats itself. One that no
    /// vehicle could follow must be far better, as a ring of walls or a hedge fits at many poses.
    /// </summary>
    private const double ClearlyBetter = 1.15, FarBetter = 1.6;

    /// <summary>Radians by which the vehicle may have left its course in one sweep.</summary>
    private static readonly double[] Swerves = [0.05, -0.05, 0.11, -0.11, 0.2, -0.2];

    private readonly Refiner _refiner = new();
    private readonly byte[] _packed = new byte[Peak.MostBytes];
    private readonly List<Echo> _targetEchoes = [];
    private readonly List<Pose2> _tried = [];
    private SurfaceGrid _target = new(), _query = new(), _best = new();

    // The velocity is null until two sweeps have fitted. The skipped sweeps' steps are guesses.
    private Twist2? _velocity, _lastExpected;
    private (Pose2 Pose, int Sweeps, int Count) _skipped;
    private double _usualShare;
    private float _scale = 1;
    private int _lastHash;

    public double DopplerBeta { get; set; }

    /// <param name="sweep">The next sweep.</param>
    /// <param name="byStamps">Turns of the radar since the last, going by the stamps. 0 if they went back.</param>
    /// <param name="arrivals">
    /// The same going by the scans that came. Stamps are often arrival times, so either may be true.
    /// </param>
    /// <param name="expected">The step by the odometry.</param>
    /// <param name="turn">Its yaw by the gyro.</param>
    /// <param name="isRefuted">Whether the odometry is. Its step is then only one more start.</param>
    public RoughStep Track(Sweep sweep, int byStamps, int arrivals, Pose2? expected, double? turn, bool isRefuted)
    {
        // A driver that has lost its radar may send the last image again.
        bool isUsable = !sweep.IsEmpty && !(sweep.EchoHash == _lastHash && !isRefuted && expected?.Length > Motion.LeastMetres);
        (_lastHash, _scale) = (sweep.EchoHash, sweep.Scale);

        // The vehicle's own returns are found only on the move, so fits that have stood still until now were held by them.
        if (sweep.IsFirstWithoutBody && _velocity?.Speed < SampleTrack.LeastSpeed) _targetEchoes.Clear();

        int sweeps = byStamps > 0 ? byStamps : arrivals;
        Pose2 guess = (isRefuted ? null : expected) ?? Steady(sweeps, turn);
        Twist2? expectedBefore = _lastExpected;
        _lastExpected = expected is { } step ? Twist2.Of(step, sweeps * sweepPeriod) : null;
        bool goesOn = expected is { } given && MotionPrior.Allows(expectedBefore, given, sweeps * sweepPeriod);
        var search = new Search(sweep, sweeps, arrivals, goesOn ? expected : null);
        if (isUsable && _targetEchoes.Count > 0 && FitBest(search, guess, turn) is { } fit) return Accept(sweep, fit);

        var guessed = new RoughStep(guess, Twist2.Of(guess, sweeps * sweepPeriod), sweeps);
        if (_velocity is not null && byStamps > 0 && _skipped.Sweeps + sweeps <= MostSkipped)
        {
            _skipped = (_skipped.Pose * guess, _skipped.Sweeps + sweeps, _skipped.Count + 1);
            return guessed with { IsLinked = true };
        }
        Retarget(isUsable ? sweep.Echoes : [], velocity: null);
        return guessed;
    }

    private bool AreClose(Pose2 a, Pose2 b) => a.To(b) is { Yaw: > -0.025 and < 0.025 } apart && apart.Length < 0.5 * _scale;

    private Pose2 Steady(int sweeps, double? turn = null)
    {
        Twist2 velocity = _velocity ?? default;
        return (velocity with { Yaw = turn / (sweeps * sweepPeriod) ?? velocity.Yaw }).Over(sweeps * sweepPeriod);
    }

    private Attempt? FitBest(Search search, Pose2 guess, double? turn)
    {
        Attempt? best = null;
        bool IsAsUsual() =>
            _velocity is not null && best is { } fit && fit.Merit * ClearlyBetter >= Good * _usualShare && IsSure(fit);
        void Try(Pose2 step, double margin)
        {
            Pose2 start = _skipped.Pose * step;
            if (_tried.Exists(other => AreClose(other, start))) return;
            Attempt fit = Fit(search, start, margin);
            _tried.AddRange(start, fit.Pose);
            if (best?.Merit >= fit.Merit) return;
            (best, _best, _query) = (fit, _query, _best);
        }

        _tried.Clear();
        Try(guess, 1);
        Try(search.Expected ?? guess, ClearlyBetter);
        if (_velocity is not null)
        {
            Try(Steady(search.Sweeps, turn), ClearlyBetter);
            Try(Steady(search.Sweeps), ClearlyBetter);
            Try(Steady(search.Arrivals), ClearlyBetter);
        }

        // A slow radar's vehicle may turn out of any start's reach within one sweep.
        if (IsAsUsual() && MotionPrior.Noise(sweepPeriod, sweepPeriod).YawYaw < Swerves[^1] * Swerves[^1]) return best;

        byte[] peaks = Peaks(_targetEchoes, _velocity ?? default).ToArray(), rings = registrar.Describe(peaks);
        CoarsePose found =
            registrar.Search(peaks, rings, registrar.Describe(Peaks(search.Sweep.Echoes, _velocity ?? default).ToArray()));
        if (found.Score >= MinScore) Try(_skipped.Pose.To(found.Pose), ClearlyBetter);
        bool isFound = found.Score >= MinScore && AreClose(best!.Value.Pose, found.Pose);
        if (isFound && found.Score >= SureScore && best!.Value is { Overlap.Share: >= (float)MinShare, Sweeps: <= MostBridged })
            return best;
        for (int i = 0; i < Swerves.Length && _velocity is not null && !isFound && !IsAsUsual(); i++)
            Try(Steady(best!.Value.Sweeps - _skipped.Sweeps) * new Pose2(0, 0, Swerves[i]), ClearlyBetter);

        double least = _velocity is null ? MinShare : Math.Clamp(_usualShare / 2, LeastShare, MinShare);
        return best!.Value.Overlap.Share >= least * (best.Value.IsPossible ? 1 : FarBetter) && IsSure(best.Value) ? best : null;
    }

    /// <summary>After a gap the vehicle may be anywhere, so the walls alone are not enough.</summary>
    private static bool IsSure(Attempt fit) =>
        fit.Sweeps <= 2 || (fit.Sweeps <= MostBridged && fit.Overlap.WeakestShare >= LeastShare);

    private Attempt Fit(Search search, Pose2 start, double margin)
    {
        double Surprise(int count) => Motion.Extent(Steady(_skipped.Sweeps + count).To(start));
        int sweeps = _skipped.Sweeps
            + (_velocity is not null && Surprise(search.Arrivals) < Surprise(search.Sweeps) / 2 - 0.1
                ? search.Arrivals : search.Sweeps);

        // The sweep is de-skewed by the motion being sought, so a fit that changes that motion much is repeated.
        Pose2 pose = start, guess;
        int passes = 0;
        do
        {
            Twist2 velocity = Twist2.Of(pose, sweeps * sweepPeriod);
            if (_velocity is null) _target.Build(Peaks(_targetEchoes, velocity));
            _query.Build(Peaks(search.Sweep.Echoes, velocity));
            (guess, pose) = (pose, _refiner.Refine([new Reference(_target, default)], _query, pose).Pose);
        }
        while (++passes < 3 && !AreClose(guess, pose));

        var overlap = Overlap.Of(_target, _query, pose);
        bool isPossible = MotionPrior.Allows(_velocity, pose, sweeps * sweepPeriod)
            || (search.Expected is { } expected && AreClose(_skipped.Pose * expected, pose));
        return new Attempt(start, pose, overlap, sweeps, isPossible, overlap.Share / (isPossible ? margin : FarBetter));
    }

    private RoughStep Accept(Sweep sweep, Attempt fit)
    {
        double? axis = Corridor.AxisOf(_target, _best, fit.Pose);
        Pose2 pose = Corridor.Along(axis, fit.Pose, _tried[0]);
        Twist2 velocity = Twist2.Of(pose, fit.Sweeps * sweepPeriod);
        _usualShare = _velocity is null ? fit.Overlap.Share : double.Lerp(_usualShare, fit.Overlap.Share, 0.3);
        var step = new RoughStep(_skipped.Pose.To(pose), velocity, fit.Sweeps - _skipped.Sweeps)
        {
            Quality = fit.Overlap.Share / _usualShare,
            IsLinked = true,
            FreeAxis = axis,
        };
        (_target, _best) = (_best, _target);
        Retarget(sweep.Echoes, velocity);
        return step;
    }

    private void Retarget(List<Echo> echoes, Twist2? velocity)
    {
        _targetEchoes.Clear();
        _targetEchoes.AddRange(echoes);
        (_velocity, _skipped) = (velocity, default);
    }

    private Span<byte> Peaks(List<Echo> echoes, Twist2 velocity) =>
        Deskew.Into(_packed, echoes, new SweepMotion(velocity, DopplerBeta: DopplerBeta), sweepPeriod, _scale);

    /// <summary>The expected step is there only if the odometry goes on as it went.</summary>
    private readonly record struct Search(Sweep Sweep, int Sweeps, int Arrivals, Pose2? Expected);

    private readonly record struct Attempt(Pose2 Start, Pose2 Pose, Overlap Overlap, int Sweeps, bool IsPossible, double Merit);
}
