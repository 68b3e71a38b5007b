namespace RadLoc.Registration;

internal readonly record struct FinePose(UncertainPose Estimate, Overlap Overlap);

/// <summary>Registers stored peaks against one query: phase correlation from no guess, then refinement.</summary>
internal sealed class Registrar(Additions additions) : IDisposable
{
    private const int ReachPixels = 40;
    private const double UsualWeakestShare = 0.35;

    public static readonly Covariance3 CoarseCovariance = Covariance3.FromSigmas(Spectrum.MetresPerPixel / 2, 0.01);

    private readonly Spectrum _query = new(), _match = new();
    private readonly PhaseCorrelator _correlator = new();
    private readonly Refiner _refiner = new();
    private readonly SurfaceGrid _queryGrid = new(), _matchGrid = new();
    private readonly float[] _magnitudes = Spectrum.NewMagnitudes();
    private readonly bool _triesHalfTurn = additions.HasFlag(Additions.BothHalfTurns);
    private byte[]? _queryPeaks;
    private bool _queryGridIsBuilt;

    public RingCorrelator Rings { get; } = new();

    /// <summary>Makes these peaks the query, and returns their rings.</summary>
    public byte[] Describe(byte[] peaks)
    {
        Load(peaks, _magnitudes);
        return Places.SpectrumRings.From(_magnitudes);
    }

    /// <summary>Makes these peaks the query, and returns how like themselves they are when shifted, from 0 to 1.</summary>
    public float Repetition(byte[] peaks)
    {
        Load(peaks, _magnitudes);
        return _correlator.Repetition(_magnitudes, ReachPixels);
    }

    /// <summary>Makes these peaks the query. That costs nothing if they were just described.</summary>
    public void SetQuery(byte[] peaks)
    {
        if (!ReferenceEquals(peaks, _queryPeaks)) Load(peaks, magnitudes: null);
    }

    /// <summary>The image of these peaks with a flat spectrum. It is good until the next correlation.</summary>
    public ReadOnlySpan<float> Whitened(byte[] peaks)
    {
        _match.Draw(peaks, yaw: 0);
        _match.Transform();
        return _correlator.Whitened(_match);
    }

    /// <summary>Registers a match from no guess, at the two rotations that the rings favour.</summary>
    public CoarsePose Search(ReadOnlySpan<byte> matchPeaks, ReadOnlySpan<byte> matchRings, ReadOnlySpan<byte> queryRings)
    {
        Rings.SetQuery(queryRings);
        RingMatch turn = Rings.Compare(matchRings);
        CoarsePose first = Correlate(matchPeaks, turn.Yaw), second = Correlate(matchPeaks, turn.OtherYaw);
        return first.Score >= second.Score ? first : second;
    }

    /// <summary>Finds the translation, and which of <paramref name="yaw"/> and its opposite is right.</summary>
    public CoarsePose Correlate(ReadOnlySpan<byte> matchPeaks, double yaw)
    {
        yaw = Math.IEEERemainder(yaw, Math.PI);
        CoarsePose same = CorrelateAt(matchPeaks, yaw);
        if (!_triesHalfTurn) return same;

        // A magnitude spectrum is symmetric, so it cannot tell a heading from its opposite.
        return CoarsePose.Stronger(same, Locate(yaw, halfTurn: true));
    }

    /// <summary>Finds the translation where the yaw is known.</summary>
    public CoarsePose CorrelateAt(ReadOnlySpan<byte> matchPeaks, double yaw, double withinMetres = double.PositiveInfinity)
    {
        _match.Draw(matchPeaks, -yaw);
        _match.Transform();
        return Locate(yaw, halfTurn: false, (int)Math.Min(ReachPixels, Math.Ceiling(withinMetres / Spectrum.MetresPerPixel)));
    }

    /// <summary>Scores a pose that is given. Its runner-up is the best of all, unless that is the pose itself.</summary>
    public CoarsePose ScoreAt(ReadOnlySpan<byte> matchPeaks, Pose2 pose)
    {
        CoarsePose best = CorrelateAt(matchPeaks, pose.Yaw);
        Pose2 shift = new Pose2(0, 0, pose.Yaw).To(pose);
        float score = _correlator.HeightNear(shift.X / Spectrum.MetresPerPixel, shift.Y / Spectrum.MetresPerPixel);
        return new CoarsePose(pose, score, score < best.Score ? best.Score : best.RunnerUp);
    }

    public FinePose Refine(ReadOnlySpan<byte> matchPeaks, Pose2 guess)
    {
        if (!_queryGridIsBuilt) _queryGrid.Build(_queryPeaks);
        _queryGridIsBuilt = true;
        _matchGrid.Build(matchPeaks);
        UncertainPose estimate = _refiner.Refine([new Reference(_matchGrid, default)], _queryGrid, guess);
        var overlap = Overlap.Of(_matchGrid, _queryGrid, estimate.Pose);

        // What the scans do not share still tugs at the fit, the more so the less they share.
        double doubt = UsualWeakestShare / Math.Max(overlap.WeakestShare, 0.1);
        return new FinePose(estimate with { Covariance = estimate.Covariance.Times(doubt) }, overlap);
    }

    public void Dispose()
    {
        _query.Dispose();
        _match.Dispose();
        _correlator.Dispose();
    }

    private void Load(byte[] peaks, float[]? magnitudes)
    {
        (_queryPeaks, _queryGridIsBuilt) = (peaks, false);
        _query.Draw(peaks, yaw: 0);
        _query.Transform(magnitudes);
    }

    private CoarsePose Locate(double yaw, bool halfTurn, int reach = ReachPixels) =>
        CoarsePose.Of(_correlator.Correlate(_match, _query, halfTurn, reach), Spectrum.MetresPerPixel, yaw, halfTurn);
}
