using RadLoc.Scans;

namespace RadLoc.Registration;

/// <summary>
/// Registers stored peaks against one query, at the query's scale: phase correlation from no guess, then refinement.
/// </summary>
internal class Registrar : IDisposable
{
    private const int ReachPixels = 40;
    private const double UsualWeakestShare = 0.35;

    private readonly Spectrum _query = new(), _match = new();
    private readonly PhaseCorrelator _correlator = new();
    private readonly Refiner _refiner = new();
    private readonly SurfaceGrid _queryGrid = new(), _matchGrid = new();
    private readonly float[] _magnitudes = Spectrum.NewMagnitudes();
    private byte[]? _queryPeaks;
    private float? _repetition;
    private bool _queryGridIsBuilt;

    public RingCorrelator Rings { get; } = new();

    /// <summary>Of a pose that was not refined.</summary>
    public Covariance3 CoarseCovariance => Covariance3.FromSigmas(PixelMetres / 2, 0.01);

    private float Scale => Peak.ScaleOf(_queryPeaks);

    private float PixelMetres => Spectrum.MetresPerPixel * Scale;

    /// <summary>
    /// The rings that are stored and searched. Places that are narrower than a street are drawn as large as one, so that two
    /// visits can be compared whichever scale each had.
    /// </summary>
    public byte[] SearchRings(byte[] peaks) => Describe(Peak.ScaleOf(peaks) < 1 ? Peak.Rescaled(peaks, 1).ToArray() : peaks);

    /// <summary>Makes these peaks the query, and returns their rings.</summary>
    public byte[] Describe(byte[] peaks)
    {
        SetQuery(peaks);
        return SpectrumRings.From(_magnitudes);
    }

    /// <summary>How like itself the query is when shifted, from 0 to 1.</summary>
    public float Repetition() => _repetition ??= _correlator.Repetition(_magnitudes, ReachPixels);

    /// <summary>Makes these peaks the query. That costs nothing if they were just described.</summary>
    public void SetQuery(byte[] peaks)
    {
        if (ReferenceEquals(peaks, _queryPeaks)) return;
        (_queryPeaks, _queryGridIsBuilt, _repetition) = (peaks, false, null);
        _query.Draw(peaks, yaw: 0);
        _query.Transform(_magnitudes);
    }

    /// <summary>Makes these peaks the query, and returns their image with a flat spectrum, until the next call.</summary>
    public ReadOnlySpan<float> Whitened(byte[] peaks)
    {
        SetQuery(peaks);
        return _correlator.Whitened(_query);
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
    public virtual CoarsePose Correlate(ReadOnlySpan<byte> matchPeaks, double yaw)
    {
        yaw = Math.IEEERemainder(yaw, Math.PI);
        CoarsePose same = CorrelateAt(matchPeaks, yaw);

        // A magnitude spectrum is symmetric, so it cannot tell a heading from its opposite.
        return CoarsePose.Stronger(same, Locate(yaw, halfTurn: true));
    }

    /// <summary>Finds the translation where the yaw is known.</summary>
    public CoarsePose CorrelateAt(ReadOnlySpan<byte> matchPeaks, double yaw, double withinMetres = double.PositiveInfinity)
    {
        _match.Draw(Peak.Rescaled(matchPeaks, Scale), -yaw);
        _match.Transform();
        return Locate(yaw, halfTurn: false, (int)Math.Min(ReachPixels, Math.Ceiling(withinMetres / PixelMetres)));
    }

    public UncertainPose Refine(ReadOnlySpan<byte> matchPeaks, Pose2 guess)
    {
        if (!_queryGridIsBuilt) _queryGrid.Build(_queryPeaks);
        _queryGridIsBuilt = true;
        _matchGrid.Build(Peak.Rescaled(matchPeaks, Scale));
        UncertainPose estimate = _refiner.Refine([new Reference(_matchGrid, default)], _queryGrid, guess);
        var overlap = Overlap.Of(_matchGrid, _queryGrid, estimate.Pose);

        // What the scans do not share still tugs at the fit, the more so the less they share.
        double doubt = UsualWeakestShare / Math.Max(overlap.WeakestShare, 0.1);
        return estimate with { Covariance = estimate.Covariance.Times(doubt) };
    }

    public void Dispose()
    {
        _query.Dispose();
        _match.Dispose();
        _correlator.Dispose();
    }

    private CoarsePose Locate(double yaw, bool halfTurn, int reach = ReachPixels) =>
        CoarsePose.Of(_correlator.Correlate(_match, _query, halfTurn, reach), PixelMetres, yaw, halfTurn);
}
