using RadLoc.Registration;
using RadLoc.Scans;

namespace RadLoc.Places;

/// <summary>The paper's method. It keeps peaks only to draw the map with, and its image takes their room.</summary>
internal sealed class PaperDescriber(DetectorOptions options) : Describer(options)
{
    private const int MostEchoes = 700;

    private readonly EchoFinder _echoes = new();
    private readonly CartesianImage _cartesian = new();
    private readonly bool _drawsScan = options.PaperImage == PaperImage.Scan;

    protected override (Sweep, PolarScan) FindEchoes(PolarScan scan, List<Echo> echoes)
    {
        _echoes.Find(scan, echoes);
        byte[] image = _drawsScan ? _cartesian.OfScan(scan) : [];
        return (new Sweep(scan.StampNs, echoes, Math.Max(1, _echoes.Scale)) { Image = image }, scan);
    }

    protected override Place Complete(Place place, Sweep sweep, SweepMotion motion)
    {
        byte[] image = _drawsScan ? sweep.Image : _cartesian.OfPeaks(PeaksOf(sweep, default));
        List<Echo> strongest = [.. sweep.Echoes];
        EchoFinder.KeepStrongest(strongest, MostEchoes);
        return place with { Peaks = PeaksOf(sweep with { Echoes = strongest }, motion).ToArray(), Image = image };
    }
}
