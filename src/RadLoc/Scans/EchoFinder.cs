using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace RadLoc.Scans;

/// <summary>Finds each spoke's strongest local maxima. Its sizes are in metres, so every radar gives a like cloud.</summary>
internal sealed class EchoFinder
{
    /// <summary>Keeps a stored keyframe under 16 KB.</summary>
    public const int MaxEchoes = 2800;

    internal const int MaxPerSpoke = 12;
    internal const double CellMetres = 0.175, NearestMetres = 3, FarthestMetres = 100, GuardMetres = 1, ReferenceMetres = 15;
    internal const float MinStrength = 22;

    private (int Bins, double MetresPerBin) _shape;
    private RangeCfar _cfar = new(0, 1, 0, 0);
    private float[] _smooth = [], _strengths = [];

    public int BinsPerCell { get; private set; }

    private double CellLength => BinsPerCell * _shape.MetresPerBin;

    public void Find(PolarScan scan, List<Echo> echoes)
    {
        FindAll(scan, echoes, null, isWatched: false);
        KeepStrongest(echoes, MaxEchoes);
    }

    /// <summary>A body that nothing is known of yet, in the cells of such scans.</summary>
    public BodyReturns NewBody(PolarScan scan)
    {
        Prepare(scan);
        int cells = (int)((BodyReturns.FarthestMetres - scan.RangeOffset) / CellLength);
        return new BodyReturns(scan.Spokes, FirstCell(scan), Math.Clamp(cells, 0, _cfar.Cells), BinsPerCell);
    }

    /// <summary>Keeps any number of echoes. The body is masked first, so it takes no place among a spoke's strongest.</summary>
    public void FindAll(PolarScan scan, List<Echo> echoes, BodyReturns? body, bool isWatched)
    {
        Prepare(scan);
        echoes.Clear();
        if (_cfar.Cells < 3) return;

        double cellMetres = CellLength;
        int firstCell = FirstCell(scan);
        Span<int> cells = stackalloc int[MaxPerSpoke];
        double turned = 0;
        for (int spoke = 0; spoke < scan.Spokes; spoke++)
        {
            double azimuth = scan.AzimuthOf(spoke);
            if (!double.IsFinite(azimuth)) throw new ArgumentException($"The angle of spoke {spoke} is {azimuth}.");
            if (spoke > 0) turned += Pose2.Wrap(azimuth - scan.AzimuthOf(spoke - 1));
            double turns = Math.Abs(turned) / Math.Tau + 0.5 / scan.Spokes - 0.5;
            var (sin, cos) = MathF.SinCos((float)-azimuth);
            float dopplerSign = !scan.DownChirps.IsEmpty && scan.DownChirps.Span[spoke] ? -1 : 1;

            if (spoke + 1 < scan.Spokes) ByteKernels.Prefetch(scan.Spoke(spoke + 1)[..(_cfar.Cells * BinsPerCell)]);
            Filter(scan.Spoke(spoke));
            if (isWatched && scan.Spoke(spoke).ContainsAnyExcept((byte)0)) body?.Watch(azimuth, _smooth, _strengths);
            body?.Mask(azimuth, _smooth, _strengths);
            foreach (int cell in cells[..Strongest(firstCell, cells)])
            {
                double range = (cell + 0.5 + Parabola.Vertex(_smooth[cell - 1], _smooth[cell], _smooth[cell + 1])) * cellMetres;
                echoes.Add(new Echo(cos, sin, (float)(range + scan.RangeOffset), _strengths[cell], (float)turns, dopplerSign));
            }
        }
    }

    /// <summary>Drops the weakest echoes, in steps of a quarter of a grey level, and keeps the order of the rest.</summary>
    public static void KeepStrongest(List<Echo> echoes, int most)
    {
        if (echoes.Count <= most) return;
        static int Level(Echo echo) => (int)(echo.Strength * 4);
        Span<Echo> all = CollectionsMarshal.AsSpan(echoes);
        Span<int> histogram = stackalloc int[1024];
        foreach (Echo echo in all) histogram[Level(echo)]++;

        int cut = histogram.Length - 1, room = most;
        while (histogram[cut] <= room) room -= histogram[cut--];
        int kept = 0;
        foreach (Echo echo in all)
            if (Level(echo) > cut || (Level(echo) == cut && room-- > 0)) all[kept++] = echo;
        CollectionsMarshal.SetCount(echoes, kept);
    }

    private int FirstCell(PolarScan scan) =>
        Math.Max(1, (int)Math.Ceiling((NearestMetres - scan.RangeOffset) / CellLength - 0.5));

    private void Prepare(PolarScan scan)
    {
        if (_shape == (scan.Bins, scan.MetresPerBin)) return;
        _shape = (scan.Bins, scan.MetresPerBin);
        BinsPerCell = Math.Max(1, (int)Math.Round(CellMetres / scan.MetresPerBin));
        double cellMetres = CellLength;
        int cells = Math.Min(scan.Bins / BinsPerCell, (int)(FarthestMetres / cellMetres));
        _cfar = new RangeCfar(
            cells, BinsPerCell, (int)Math.Ceiling(GuardMetres / cellMetres), (int)Math.Round(ReferenceMetres / cellMetres));
        _smooth = new float[cells + 64];
        _strengths = new float[_smooth.Length];
    }

    private void Filter(ReadOnlySpan<byte> spoke)
    {
        _cfar.Load(spoke);
        _cfar.Filter(radius: 1, _smooth, _strengths);
        ReadOnlySpan<Vector<float>> smooth = MemoryMarshal.Cast<float, Vector<float>>(_smooth);
        Span<Vector<float>> strengths = MemoryMarshal.Cast<float, Vector<float>>(_strengths.AsSpan())[..smooth.Length];
        float perBin = 1f / BinsPerCell;
        for (int i = 0; i < smooth.Length; i++) strengths[i] = (smooth[i] - strengths[i]) * perBin;
    }

    /// <summary>Fills <paramref name="best"/> with the cells of the strongest maxima, and returns how many there are.</summary>
    private int Strongest(int firstCell, Span<int> best)
    {
        ReadOnlySpan<float> strengths = _strengths;
        int count = 0, end = _cfar.Cells - 1;
        for (int start = firstCell; start < end; start += 64)
        {
            ulong maxima = MaximaFrom(start) & ulong.MaxValue >> Math.Max(0, start + 64 - end);
            for (; maxima != 0; maxima &= maxima - 1)
            {
                int cell = start + BitOperations.TrailingZeroCount(maxima), slot = count;
                for (; slot > 0 && strengths[best[slot - 1]] < strengths[cell]; slot--)
                    if (slot < best.Length) best[slot] = best[slot - 1];
                if (slot < best.Length) best[slot] = cell;
                count = Math.Min(count + 1, best.Length);
            }
        }
        return count;
    }

    /// <summary>A bit for each of 64 cells, set if it is a strong local maximum.</summary>
    private ulong MaximaFrom(int start)
    {
        ReadOnlySpan<float> smooth = _smooth.AsSpan(start - 1, 66), strengths = _strengths.AsSpan(start, 64);
        ref float levels = ref MemoryMarshal.GetReference(smooth), above = ref MemoryMarshal.GetReference(strengths);
        ulong maxima = 0;
        for (nuint i = 0; i < 64; i += 8)
        {
            Vector256<float> level = Vector256.LoadUnsafe(ref levels, i + 1);
            Vector256<float> isMaximum = Vector256.GreaterThan(Vector256.LoadUnsafe(ref above, i), Vector256.Create(MinStrength))
                & Vector256.GreaterThan(level, Vector256.LoadUnsafe(ref levels, i))
                & Vector256.GreaterThanOrEqual(level, Vector256.LoadUnsafe(ref levels, i + 2));
            maxima |= (ulong)isMaximum.ExtractMostSignificantBits() << (int)i;
        }
        return maxima;
    }
}
