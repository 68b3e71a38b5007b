using RadLoc.Registration;
using RadLoc.Scans;

namespace RadLoc.Odometry;

/// <summary>The radar's step from the sweep before, by the scans alone.</summary>
/// <param name="Step">With the part of its error that stays in all later poses.</param>
/// <param name="PoseNoise">The error that only this sweep's pose has, in its own frame. The next step takes it back.</param>
/// <param name="Velocity">That the sweep was de-skewed with.</param>
/// <param name="DopplerBeta">Likewise.</param>
internal sealed record ScanMatch(UncertainPose Step, Covariance3 PoseNoise, Twist2 Velocity, double DopplerBeta)
{
    /// <summary>Whether the scans fitted about as well as usual, and fix all directions.</summary>
    public bool IsFirm { get; init; }

    /// <summary>What this sweep and an earlier one say of the coefficient.</summary>
    public (double Beta, double Sigma)? Doppler { get; init; }
}

/// <summary>
/// The second half of scan matching: fits a sweep to a few recent ones, once the steps on both sides give its velocity.
/// </summary>
internal sealed class LocalMap(double sweepPeriod)
{
    private const int MaxSweeps = 4;

    // A sweep joins the references after so much motion. References that are far apart drift less, but need a good view.
    private const double FarMetres = 10, NearMetres = 3.5, FarShare = 0.35, LeastShare = 0.25;

    /// <summary>A fit with less than this much of the usual share has so many times the variance.</summary>
    private const double Poor = 0.7, PoorVariance = 25;

    // Shares of a fit's variance: what stays in all later poses, and what only this sweep's has.
    private const double Lasting = 0.15, Passing = 0.35;

    // One bare wall drags a fit more than the other, step after step, which turns it. That counts as this many radians a metre,
    // times the share of the last sweeps that showed a corridor.
    private const double Veer = 0.005, BarenessMemory = 0.85, MostFirmBareness = 0.3;

    // A sweep is de-skewed at one velocity. If the turns on its two sides differ by more than this, its pose is off by a share.
    private const double SmoothRadians = 0.02, JoltShare = 0.2, JoltLeverMetres = 4;

    /// <summary>A Doppler shift that is left in the sweeps stretches all steps alike, by up to 1 % for each 0.01 s.</summary>
    private const double ScalePerDopplerSecond = 1;

    // The references, the last sweep and the newest each hold one of these.
    private readonly HeldSweep[] _pool = [.. Enumerable.Range(0, MaxSweeps + 2).Select(_ => new HeldSweep())];
    private readonly List<HeldSweep> _references = [];
    private readonly Blob[] _weighed = new Blob[EchoFinder.MaxEchoes];
    private readonly Refiner _refiner = new();
    private readonly DopplerFit _doppler = new();
    private readonly byte[] _packed = new byte[Peak.MostBytes];
    private HeldSweep? _last;
    private Pose2 _pose;
    private double _beta, _bareness;
    private float _scale = 1;
    private int _peakBytes;

    /// <summary>Of the last sweep, de-skewed.</summary>
    public ReadOnlySpan<byte> Peaks => _packed.AsSpan(0, _peakBytes);

    /// <summary>Null if the matching begins anew.</summary>
    /// <param name="sweep">The next sweep.</param>
    /// <param name="rough">Its step.</param>
    /// <param name="velocity">At its middle.</param>
    /// <param name="turnChange">By how much the rate of turn differs between the steps on its two sides.</param>
    /// <param name="doppler">The coefficient to de-skew with, and how far off that may be.</param>
    public ScanMatch? Add(Sweep sweep, RoughStep rough, Twist2 velocity, double turnChange, (double Beta, double Sigma) doppler)
    {
        if (Math.Abs(doppler.Beta - _beta) > doppler.Sigma / 2) Rebuild(doppler.Beta);
        _scale = sweep.Scale;
        Pose2 before = _pose;
        _pose *= rough.Pose;
        if (!rough.IsLinked || _references.Count == 0)
        {
            Restart(sweep, velocity);
            return null;
        }
        HeldSweep held = Hold(sweep, velocity);
        if (!rough.Fits)
            return new ScanMatch(new(rough.Pose, Covariance3.FromSigmas(0.01, 0.0005)), Motion.Unknown, velocity, _beta);

        var (pose, covariance) = _refiner.Refine([.. _references.Select(at => at.Reference)], Weighed(held.Grid), _pose);
        _last = held;
        held.Pose = _pose = Corridor.Along(rough.FreeAxis, pose, _pose);
        Pose2 step = before.To(_pose);
        double jolt = JoltShare * Math.Max(0, Math.Abs(turnChange) * sweepPeriod - SmoothRadians);
        Covariance3 noise = covariance.Rotated(-pose.Yaw).Times(rough.Quality < Poor ? PoorVariance : 1)
            .Plus(Covariance3.FromSigmas(JoltLeverMetres * _scale * jolt, jolt));

        // A radar that stands keeps its references, and so does not drift.
        Covariance3 drift = noise.Times(Lasting * Math.Clamp(step.Length, 0.001, 1));
        if (rough.FreeAxis is { } axis)
            drift = drift.Plus(Covariance3.Outer(new Pose2(0, 0, axis) * new Pose2(Math.Sqrt(Motion.Unknown.XX), 0, -axis)));
        _bareness = double.Lerp(rough.FreeAxis is null ? 0 : 1, _bareness, BarenessMemory);
        drift = drift.Plus(Covariance3.FromSigmas(0, Veer * _bareness * step.Length));
        double stretch = sweep.AlternatesChirp ? 0 : ScalePerDopplerSecond * doppler.Sigma;
        drift = drift.Rotated(step.Yaw).Plus(Covariance3.Outer(step with { Yaw = 0 }).Times(stretch * stretch));
        var match = new ScanMatch(new UncertainPose(step, drift), noise.Times(Passing), velocity, _beta)
        {
            IsFirm = rough is { Quality: >= Poor, FreeAxis: null } && _bareness < MostFirmBareness,
        };

        HeldSweep newest = _references[^1];
        Pose2 moved = newest.Pose.To(_pose);
        double share = Overlap.Of(newest.Grid, held.Grid, moved).Share;
        bool seesWell = stretch < 0.006 && sweep.HiddenSectors == 0 && share > FarShare;
        if (moved.Length < (seesWell ? FarMetres : NearMetres) * _scale && share > LeastShare)
            return match;
        if (match.IsFirm && !sweep.AlternatesChirp)
            match =
                match with { Doppler = _doppler.Of(held.Grid, velocity, newest.Grid, newest.Velocity, moved.Inverse(), _beta) };
        if (_references.Count == MaxSweeps) _references.RemoveAt(0);
        _references.Add(held);
        return match;
    }

    /// <summary>Forgets all sweeps but the last, as their poses are in doubt.</summary>
    public void Restart(Sweep last, Twist2 velocity)
    {
        _references.Clear();
        _last = Hold(last, velocity);
        if (!last.IsEmpty) _references.Add(_last);
    }

    /// <summary>
    /// The blobs, with less mass for those that the last sweep did not show. Those are mostly noise, traffic and its multipath.
    /// Oncoming traffic keeps to one side, so it would turn every step the same way.
    /// </summary>
    private BlobCloud Weighed(SurfaceGrid grid)
    {
        const float FleetingShare = 0.25f;
        ReadOnlySpan<Blob> blobs = grid.Blobs;
        for (int i = 0; i < blobs.Length; i++) _weighed[i] = blobs[i] with { Mass = FleetingShare * blobs[i].Mass };
        foreach (int i in Overlap.Repeated(_last!.Grid, grid, _last.Pose.To(_pose), stackalloc short[blobs.Length]))
            _weighed[i] = blobs[i];
        return new BlobCloud(_weighed.AsSpan(0, blobs.Length), grid.Scale);
    }

    private HeldSweep Hold(Sweep sweep, Twist2 velocity)
    {
        HeldSweep held = _pool.First(free => free != _last && !_references.Contains(free));
        held.Echoes.Clear();
        held.Echoes.AddRange(sweep.Echoes);
        (held.Velocity, held.Pose) = (velocity, _pose);
        Build(held);
        return held;
    }

    private void Rebuild(double beta)
    {
        _beta = beta;
        _references.ForEach(Build);
    }

    private void Build(HeldSweep sweep)
    {
        var motion = new SweepMotion(sweep.Velocity, DopplerBeta: _beta);
        _peakBytes = Deskew.Into(_packed, sweep.Echoes, motion, sweepPeriod, _scale).Length;
        sweep.Grid.Build(Peaks);
    }

    /// <summary>It keeps its echoes, as a better Doppler coefficient has it de-skewed again.</summary>
    private sealed class HeldSweep
    {
        public SurfaceGrid Grid { get; } = new();

        public List<Echo> Echoes { get; } = [];

        public Twist2 Velocity { get; set; }

        public Pose2 Pose { get; set; }

        public Reference Reference => new(Grid, Pose);
    }
}
