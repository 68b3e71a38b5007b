using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace RadLoc.Scans;

/// <summary>
/// Finds each spoke's strongest local maxima. Its sizes are in metres, and its levels in sigmas of the noise that the scan shows,
/// so every radar gives a like cloud.
/// </summary>
internal sealed class EchoFinder
{
    /// <summary>Keeps a stored keyframe under 16 KB.</summary>
    public const int MaxEchoes = 2800;

    private const int MaxPerSpoke = 12, NoiseSpokes = 24;
    private const double CellMetres = 0.175, NearestMetres = 3, FarthestMetres = 100, GuardMetres = 1, ReferenceMetres = 15;

    private (int Bins, double MetresPerBin) _shape;
    private RangeCfar _cfar = new(0, 1, 0, 0);
    private float[] _smooth = [], _strengths = [];
    private SceneScale _scale = new();
    private float _finest, _coarsest;

    public int BinsPerCell { get; private set; }

    /// <summary>Of the last scan, as <see cref="SceneScale"/> says.</summary>
    public float Scale => _scale.Value;

    /// <summary>The standard deviation of the last scan's noise, in its own grey levels.</summary>
    public float Noise { get; private set; }

    private double CellLength => BinsPerCell * _shape.MetresPerBin;

    public void Find(PolarScan scan, List<Echo> echoes)
    {
        FindAll(scan, echoes, null, isWatched: false);
        KeepStrongest(echoes, MaxEchoes);
    }

    /// <summary>
    /// The nearest cell that gives an echo at this scale. Nearer ones hold the radar's own leakage and its mount.
    /// </summary>
    public int FirstCell(PolarScan scan, float scale) =>
        Math.Max(1, (int)Math.Ceiling((NearestMetres * scale - scan.RangeOffset) / CellLength - 0.5));

    /// <summary>A body that nothing is known of yet, in the cells of such scans.</summary>
    public BodyReturns NewBody(PolarScan scan)
    {
        Prepare(scan);
        int cells = (int)((BodyReturns.FarthestMetres - scan.RangeOffset) / CellLength);
        return new BodyReturns(scan.Spokes, Math.Clamp(cells, 0, _cfar.Cells));
    }

    /// <summary>Keeps any number of echoes. The body is masked first, so it takes no place among a spoke's strongest.</summary>
    public void FindAll(PolarScan scan, List<Echo> echoes, BodyReturns? body, bool isWatched)
    {
        Prepare(scan);
        echoes.Clear();
        if (_cfar.Cells < 3) return;

        double cellMetres = CellLength;
        int firstCell = FirstCell(scan, _finest);
        float gain = Echo.Noise / ((Noise = NoiseOf(scan)) * BinsPerCell);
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

            if (spoke + 1 < scan.Spokes) ByteKernels.Prefetch(scan.Spoke(spoke + 1));
            Filter(scan.Spoke(spoke), gain);
            if (isWatched && scan.Spoke(spoke).ContainsAnyExcept((byte)0)) body?.Watch(azimuth, _smooth, _strengths);
            body?.Mask(azimuth, _smooth, _strengths);
            foreach (int cell in cells[..Strongest(firstCell, cells)])
            {
                double range = (cell + 0.5 + Parabola.Vertex(_smooth[cell - 1], _smooth[cell], _smooth[cell + 1])) * cellMetres;
                float strength = Math.Min(_strengths[cell], byte.MaxValue);
                echoes.Add(new Echo(cos, sin, (float)(range + scan.RangeOffset), strength, (float)turns, dopplerSign));
            }
        }
        _scale.Follow(echoes, _finest, _coarsest);
        double nearest = FirstCell(scan, Scale) * cellMetres + scan.RangeOffset;
        echoes.RemoveAll(echo => echo.Range < nearest);
    }

    /// <summary>Drops the weakest echoes, in steps of a quarter of a unit of strength, and keeps the order of the rest.</summary>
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

    private void Prepare(PolarScan scan)
    {
        if (_shape == (scan.Bins, scan.MetresPerBin)) return;
        (_shape, _scale) = ((scan.Bins, scan.MetresPerBin), new SceneScale());
        BinsPerCell = Math.Max(1, (int)Math.Round(CellMetres / scan.MetresPerBin));

        // A radar that is too coarse for a street has all its lengths enlarged.
        _finest = SceneScale.FinestFor(CellLength);
        _coarsest = _finest > 1 ? _finest / SceneScale.Finest : 1;
        double streetCell = CellLength / Math.Max(1, _finest);
        int cells = Math.Min(scan.Bins / BinsPerCell, (int)(FarthestMetres * _coarsest / CellLength));
        _cfar = new RangeCfar(
            cells, BinsPerCell, (int)Math.Ceiling(GuardMetres / streetCell), (int)Math.Round(ReferenceMetres / streetCell));
        _smooth = new float[cells + 64];
        _strengths = new float[_smooth.Length];
    }

    /// <summary>
    /// Measures the noise on some spokes, by how much their levels change from one resolution cell to the next. Most changes are
    /// noise, and the large ones are clipped. A hidden sector may be quieter than the rest, so the noisier spokes decide.
    /// </summary>
    private float NoiseOf(PolarScan scan)
    {
        const int Lag = 4;
        Span<float> bySpoke = stackalloc float[NoiseSpokes], changes = _strengths.AsSpan(0, Math.Max(1, _cfar.Cells - Lag));
        for (int i = 0; i < NoiseSpokes; i++)
        {
            _cfar.Load(scan.Spoke(i * scan.Spokes / NoiseSpokes));
            _cfar.Filter(radius: 1, _smooth, _strengths);
            TensorPrimitives.Subtract(_smooth.AsSpan(Lag, changes.Length), _smooth.AsSpan(0, changes.Length), changes);

            // Whole numbers add up the same in any order, and so on any processor.
            TensorPrimitives.Multiply(changes, 3, changes);
            TensorPrimitives.Round<float>(changes, changes);
            TensorPrimitives.Abs<float>(changes, changes);
            for (int pass = 0; pass < 2; pass++)
                TensorPrimitives.MinNumber(changes, MathF.Ceiling(2 * TensorPrimitives.Sum(changes) / changes.Length), changes);
            bySpoke[i] = TensorPrimitives.Sum(changes) / (3 * changes.Length * BinsPerCell);
        }
        bySpoke.Sort();

        // Whole grey levels cannot show less.
        return Math.Max(1, bySpoke[2 * NoiseSpokes / 3]);
    }

    private void Filter(ReadOnlySpan<byte> spoke, float gain)
    {
        _cfar.Load(spoke);
        _cfar.Filter(radius: 1, _smooth, _strengths);
        ReadOnlySpan<Vector<float>> smooth = MemoryMarshal.Cast<float, Vector<float>>(_smooth);
        Span<Vector<float>> strengths = MemoryMarshal.Cast<float, Vector<float>>(_strengths.AsSpan())[..smooth.Length];
        for (int i = 0; i < smooth.Length; i++) strengths[i] = (smooth[i] - strengths[i]) * gain;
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
        Vector256<float> least = Vector256.Create(Echo.LeastStrength);
        ulong maxima = 0;
        for (nuint i = 0; i < 64; i += 8)
        {
            Vector256<float> level = Vector256.LoadUnsafe(ref levels, i + 1);
            Vector256<float> isMaximum = Vector256.GreaterThan(Vector256.LoadUnsafe(ref above, i), least)
                & Vector256.GreaterThan(level, Vector256.LoadUnsafe(ref levels, i))
                & Vector256.GreaterThanOrEqual(level, Vector256.LoadUnsafe(ref levels, i + 2));
            maxima |= (ulong)isMaximum.ExtractMostSignificantBits() << (int)i;
        }
        return maxima;
    }
}
