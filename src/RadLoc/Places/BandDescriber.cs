using System.Numerics;
using RadLoc.Scans;

namespace RadLoc.Places;

/// <summary>The paper's descriptor: the mean filtered power in each band of range, over the whole turn.</summary>
internal sealed class BandDescriber(DetectorOptions options)
{
    /// <summary>Bands beyond the paper's 200 m hold only noise.</summary>
    internal const double FarthestMetres = 200.5;

    // The paper gives no CFAR parameters. The false-alarm rate and the azimuth window are those of its authors' code.
    internal const double FalseAlarmRate = 0.2, RangeGuardMetres = 1, RangeReferenceMetres = 5;
    internal const int AzimuthGuard = 2, AzimuthReference = 84;

    private (int Spokes, int Bins, double MetresPerBin) _shape;
    private RangeFilter? _rangeFilter;
    private ushort[] _even = [], _odd = [];
    private int[] _columns = [], _spokeSums = [];

    /// <summary>The CA-CFAR threshold as a multiple of the reference cells' mean.</summary>
    internal static double ThresholdFactor(int referenceCells) =>
        referenceCells * (Math.Pow(FalseAlarmRate, -1.0 / referenceCells) - 1);

    public float[] Describe(PolarScan scan)
    {
        Prepare(scan);
        Array.Clear(_columns);
        int spokes = _rangeFilter?.SumInto(_columns, scan) ?? SumUnsaturatedSpokes(scan);

        // Half a per cent of slack, or a radar that reaches 99.99 m would lose its twentieth band.
        double reach = Math.Min(scan.Bins * scan.MetresPerBin * 1.005 + scan.RangeOffset, FarthestMetres);
        float[] bands = new float[Math.Max(0, (int)(reach / options.BandWidth))];
        int Edge(int band) =>
            Math.Clamp((int)Math.Round((band * options.BandWidth - scan.RangeOffset) / scan.MetresPerBin), 0, scan.Bins);
        for (int band = 0; band < bands.Length; band++)
        {
            long sum = 0;
            ReadOnlySpan<int> columns = _columns.AsSpan(Edge(band)..Edge(band + 1));
            foreach (int column in columns) sum += column;
            bands[band] = (float)((double)sum / Math.Max(1, spokes * columns.Length));
        }
        return bands;
    }

    private void Prepare(PolarScan scan)
    {
        if (_shape == (scan.Spokes, scan.Bins, scan.MetresPerBin)) return;
        _shape = (scan.Spokes, scan.Bins, scan.MetresPerBin);
        int reference = (int)Math.Round(RangeReferenceMetres / scan.MetresPerBin);
        int guard = (int)Math.Round(RangeGuardMetres / scan.MetresPerBin);
        if (options.Cfar == BandCfar.Range)
            _rangeFilter = new RangeFilter(scan.Bins, guard, reference, ThresholdFactor(2 * reference));
        _even = new ushort[scan.Bins / 2 + 1];
        _odd = new ushort[_even.Length];
        _columns = new int[2 * _even.Length + Vector<int>.Count];
        _spokeSums = new int[scan.Spokes];
    }

    /// <summary>
    /// The authors' filter: a spoke is dropped if its mean passes the threshold. All spokes are summed in one pass over the
    /// scan, and the few saturated ones are then taken out again.
    /// </summary>
    private int SumUnsaturatedSpokes(PolarScan scan)
    {
        for (int spoke = 0; spoke < scan.Spokes; spoke++)
        {
            _spokeSums[spoke] = ByteKernels.AddToColumns(scan.Spoke(spoke), _even, _odd);
            if ((spoke + 1) % ByteKernels.MaxSpokesPerSum == 0) MoveToColumns(sign: 1);
        }
        MoveToColumns(sign: 1);

        // The window wraps around the turn, so that the result does not depend on the heading.
        int reference = Math.Min(AzimuthReference, (scan.Spokes - 1) / 2 - AzimuthGuard), far = AzimuthGuard + reference;
        double factor = ThresholdFactor(2 * reference);
        long sum = 0;
        int count = 0, kept = 0, dropped = 0;
        void Slide(int spoke, int sign)
        {
            int value = _spokeSums[spoke < 0 ? spoke + scan.Spokes : spoke >= scan.Spokes ? spoke - scan.Spokes : spoke];
            sum += sign * value;
            count += value > 0 ? sign : 0;
        }
        for (int offset = AzimuthGuard + 1; offset <= far; offset++)
        {
            Slide(offset, 1);
            Slide(-offset, 1);
        }
        for (int spoke = 0; spoke < scan.Spokes; spoke++)
        {
            if ((double)_spokeSums[spoke] * count > factor * sum)
            {
                ByteKernels.AddToColumns(scan.Spoke(spoke), _even, _odd);
                if (++dropped % ByteKernels.MaxSpokesPerSum == 0) MoveToColumns(sign: -1);
            }
            else if (_spokeSums[spoke] > 0) kept++;
            Slide(spoke - far, -1);
            Slide(spoke - AzimuthGuard, 1);
            Slide(spoke + AzimuthGuard + 1, -1);
            Slide(spoke + far + 1, 1);
        }
        if (dropped > 0) MoveToColumns(sign: -1);
        return kept;
    }

    private void MoveToColumns(int sign)
    {
        for (int pair = 0; pair < _even.Length; pair++)
        {
            _columns[2 * pair] += sign * _even[pair];
            _columns[2 * pair + 1] += sign * _odd[pair];
        }
        Array.Clear(_even);
        Array.Clear(_odd);
    }
}
