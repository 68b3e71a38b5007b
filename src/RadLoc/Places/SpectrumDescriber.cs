using RadLoc.Registration;
using RadLoc.Scans;

namespace RadLoc.Places;

/// <summary>The default method's: the peaks without the vehicle, and their spectrum's rings and signature.</summary>
internal class SpectrumDescriber(DetectorOptions options, Registrar registrar) : Describer(options)
{
    private readonly VehicleMask _mask = new();

    protected override (Sweep, PolarScan) FindEchoes(PolarScan scan, List<Echo> echoes) => _mask.Apply(scan, echoes);

    protected override Place Complete(Place place, Sweep sweep, SweepMotion motion)
    {
        byte[] peaks = PeaksOf(sweep, motion).ToArray(), rings = registrar.SearchRings(peaks);
        return place with { Peaks = peaks, Rings = rings, Signature = SpectrumRings.Signature(rings) };
    }
}
