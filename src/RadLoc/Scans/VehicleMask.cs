namespace RadLoc.Scans;

/// <summary>
/// Finds a scan's echoes without the vehicle that carries the radar: neither its own returns nor the noise in the sectors
/// that it hides. Both are learnt from the first few metres on, and only while the vehicle moves.
/// </summary>
internal sealed class VehicleMask
{
    /// <summary>After the first views, only every few scans are learnt from, which keeps the cost small.</summary>
    private const int FirstViews = 20, ScansBetweenViews = 6;

    private readonly EchoFinder _finder = new();
    private readonly List<int> _clearSpokes = [];
    private (int Bins, double MetresPerBin) _shape;
    private SceneChange _change = new();
    private HiddenSectors _hidden = new();
    private BodyReturns? _body;
    private int _views, _scansToSkip;
    private byte[] _image = [];

    /// <summary>Its bearing, from 0 up to 1 anticlockwise.</summary>
    public static float TurnsOf(Echo echo) => (MathF.Atan2(echo.Sin, echo.Cos) / MathF.Tau + 1) % 1;

    /// <summary>
    /// Fills the list with the sweep's echoes. Also returns a scan whose mean at each range is that of the world in view, which
    /// is
    /// valid until the next call.
    /// </summary>
    public (Sweep Sweep, PolarScan InView) Apply(PolarScan scan, List<Echo> echoes)
    {
        if (_body is null || _shape != (scan.Bins, scan.MetresPerBin))
        {
            (_shape, _change, _hidden, _views, _scansToSkip) = ((scan.Bins, scan.MetresPerBin), new(), new(), 0, 0);
            _body = _finder.NewBody(scan);
        }

        bool isWatched = --_scansToSkip < 0;
        _finder.FindAll(scan, echoes, _body, isWatched);
        bool isNewView = isWatched && _change.IsNewView(echoes, _finder.Scale);
        if (isWatched) _scansToSkip = _views < FirstViews ? 0 : ScansBetweenViews - 1;
        bool isFirstWithoutBody = false;
        if (isNewView)
        {
            _views = Math.Min(_views + 1, FirstViews);
            _body.Learn(_finder.FirstCell(scan, _finder.Scale), _finder.Noise * _finder.BinsPerCell);
            if (_body.IsFound && _views == BodyReturns.FewestViews)
            {
                // Until now the body passed for the world.
                (_hidden, isFirstWithoutBody) = (new HiddenSectors(), true);
                _finder.FindAll(scan, echoes, _body, isWatched: false);
            }
        }

        // A sector that shows the world now is not hidden now, whatever it has been.
        double bodyMetres = _body.Reach * _finder.BinsPerCell * scan.MetresPerBin + scan.RangeOffset;
        ulong shown = isNewView || _hidden.Learnt != 0 ? HiddenSectors.ShownBy(echoes, _body.Sectors, bodyMetres) : 0;
        if (isNewView) _hidden.Learn(shown);
        ulong hidden = _hidden.Learnt & ~shown;
        if (hidden != 0) echoes.RemoveAll(echo => (HiddenSectors.BitOf(TurnsOf(echo)) & hidden) != 0);
        EchoFinder.KeepStrongest(echoes, EchoFinder.MaxEchoes);
        var sweep =
            new Sweep(scan.StampNs, echoes, _finder.Scale) { HiddenSectors = hidden, IsFirstWithoutBody = isFirstWithoutBody };
        return (sweep, hidden != 0 || _body.IsFound ? Mend(scan, hidden, _body) : scan);
    }

    /// <summary>Hidden spokes become lost ones, and the body's stretch of a spoke is taken from the clear ones in turn.</summary>
    private PolarScan Mend(PolarScan scan, ulong hidden, BodyReturns body)
    {
        if (_image.Length != scan.Spokes * scan.Bins) _image = new byte[scan.Spokes * scan.Bins];
        bool IsSeen(int spoke) => (HiddenSectors.BitOf(-scan.AzimuthOf(spoke) / Math.Tau) & hidden) == 0
            && scan.Spoke(spoke).ContainsAnyExcept((byte)0);

        _clearSpokes.Clear();
        for (int spoke = 0; spoke < scan.Spokes; spoke++)
        {
            if (IsSeen(spoke) && body.ReachAt(scan.AzimuthOf(spoke)) == 0) _clearSpokes.Add(spoke);
        }
        for (int spoke = 0; spoke < scan.Spokes; spoke++)
        {
            Span<byte> row = _image.AsSpan(spoke * scan.Bins, scan.Bins);
            if (!IsSeen(spoke))
            {
                row.Clear();
                continue;
            }
            scan.Spoke(spoke).CopyTo(row);

            // Steps of the golden ratio spread any run of spokes evenly over the clear ones.
            int bins = Math.Min(body.ReachAt(scan.AzimuthOf(spoke)) * _finder.BinsPerCell, scan.Bins);
            if (bins > 0 && _clearSpokes.Count > 0)
                scan.Spoke(_clearSpokes[(int)(spoke * 0.618034 % 1 * _clearSpokes.Count)])[..bins].CopyTo(row);
        }
        return new PolarScan(scan.StampNs, _image, scan.Spokes, scan.Bins, scan.MetresPerBin) { RangeOffset = scan.RangeOffset };
    }
}
