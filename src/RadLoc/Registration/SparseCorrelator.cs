using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using RadLoc.Scans;

namespace RadLoc.Registration;

/// <summary>
/// Correlates a few hundred of a match's peaks with the query's whitened image, with no Fourier transform of the match. It
/// costs a small part of a phase correlation. Far peaks count for more, because streets that look alike differ there.
/// </summary>
internal sealed class SparseCorrelator
{
    /// <summary>Below this score, a phase correlation of the pair would hardly ever find a peak.</summary>
    public const float LeastScore = 7.5f;

    internal const int Reach = 32, Window = 2 * Reach;
    internal const int Size = Spectrum.Size, Stride = Size + Window, Origin = Stride / 2 * (Stride + 1);

    /// <summary>The image's pixels run from 0 to twice this, so that a byte holds the sum of a group.</summary>
    private const int Neutral = 7;

    private const int Group = 16, Points = 350;
    private const float LevelsPerSigma = 2, FullWeightMetres = 45;
    private const float NearestMetres = 12, FarthestMetres = 100, StrengthPerMetre = 0.3f;

    private static readonly float[] RangeWeights = [.. Enumerable.Range(0, Size * Size).Select(pixel => LevelsPerSigma
        * Math.Min(1, float.Hypot((sbyte)pixel, (sbyte)(pixel / Size)) * Spectrum.MetresPerPixel / FullWeightMetres))];

    private readonly byte[] _image = [.. Enumerable.Repeat((byte)Neutral, Stride * Stride)];
    private readonly ulong[] _taken = new ulong[Stride * Stride / 64];
    private readonly ushort[] _sums = new ushort[Window * Window];
    private int[] _priorities = [], _pixels = [], _offsets = [];
    private float _scale = 1;

    /// <param name="whitened">Laid out as <see cref="Spectrum.Image"/>, with a standard deviation of one.</param>
    /// <param name="scale">That it was drawn at.</param>
    public void SetQuery(ReadOnlySpan<float> whitened, float scale)
    {
        _scale = scale;
        ReadOnlySpan<Vector<float>> pixels = MemoryMarshal.Cast<float, Vector<float>>(whitened);
        ReadOnlySpan<Vector<float>> weights = MemoryMarshal.Cast<float, Vector<float>>(RangeWeights.AsSpan());
        for (int pixel = 0, i = 0; pixel < Size * Size; pixel += Vector<byte>.Count, i += 4)
        {
            Vector<byte> levels = Vector.Narrow(
                Vector.Narrow(Level(pixels[i] * weights[i]), Level(pixels[i + 1] * weights[i + 1])),
                Vector.Narrow(Level(pixels[i + 2] * weights[i + 2]), Level(pixels[i + 3] * weights[i + 3])));
            levels.CopyTo(_image, Origin + (sbyte)(pixel / Size) * Stride + (sbyte)pixel);
        }
    }

    /// <summary>
    /// Finds the query within 32 pixels on each axis, at this yaw or its opposite. The score is in the standard deviations that
    /// unrelated pixels would give.
    /// </summary>
    public CoarsePose Correlate(ReadOnlySpan<byte> matchPeaks, double yaw)
    {
        int count = Choose(Peak.Rescaled(matchPeaks, _scale), yaw);
        Span<int> offsets = _offsets.AsSpan(0, count);
        CoarsePose same = Locate(offsets, yaw);
        TensorPrimitives.Negate<int>(offsets, offsets);
        return CoarsePose.Stronger(same, Locate(offsets, yaw + Math.PI));
    }

    /// <summary>Sums the image's windows around the offsets, which must be within the peaks' reach of the origin.</summary>
    internal static void SumWindows(byte[] image, ReadOnlySpan<int> offsets, Span<ushort> sums)
    {
        int lanes = Vector<byte>.Count;
        Span<Vector<ushort>> vectors = MemoryMarshal.Cast<ushort, Vector<ushort>>(sums);
        vectors.Clear();
        for (int first = 0; first < offsets.Length; first += Group)
        {
            ReadOnlySpan<int> group = offsets.Slice(first, Math.Min(Group, offsets.Length - first));
            for (int row = 0; row < Window; row += 4)
            {
                for (int column = 0; column < Window; column += lanes)
                {
                    ref byte corner = ref image[Origin + (row - Reach) * Stride + column - Reach];
                    Vector<byte> a = default, b = default, c = default, d = default;
                    foreach (int offset in group)
                    {
                        ref byte at = ref Unsafe.Add(ref corner, offset);
                        a += Vector.LoadUnsafe(ref at);
                        b += Vector.LoadUnsafe(ref at, Stride);
                        c += Vector.LoadUnsafe(ref at, 2 * Stride);
                        d += Vector.LoadUnsafe(ref at, 3 * Stride);
                    }
                    int index = 2 * (row * Window + column) / lanes, step = 2 * Window / lanes;
                    Add(vectors, index, a);
                    Add(vectors, index + step, b);
                    Add(vectors, index + 2 * step, c);
                    Add(vectors, index + 3 * step, d);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<uint> Level(Vector<float> centred) => Vector.AsVectorUInt32(Vector.Clamp(
        Vector.ConvertToInt32Native(centred + new Vector<float>(Neutral + 0.5f)), default, new Vector<int>(2 * Neutral)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(Span<Vector<ushort>> sums, int index, Vector<byte> bytes)
    {
        Vector.Widen(bytes, out Vector<ushort> low, out Vector<ushort> high);
        sums[index + 1] += high;
        sums[index] += low;
    }

    private CoarsePose Locate(ReadOnlySpan<int> offsets, double yaw)
    {
        SumWindows(_image, offsets, _sums);
        int best = _sums.AsSpan().IndexOf(TensorPrimitives.Max<ushort>(_sums));
        float score = (_sums[best] - Neutral * offsets.Length) / (LevelsPerSigma * MathF.Sqrt(Math.Max(1, offsets.Length)));
        float pixel = Spectrum.MetresPerPixel * _scale;
        var matchInQuery = new Pose2((best % Window - Reach) * pixel, (best / Window - Reach) * pixel, -yaw);
        return new CoarsePose(matchInQuery.Inverse(), score, 0);
    }

    /// <summary>Takes the strongest peaks, at most one to a pixel, as offsets in the image. Returns how many.</summary>
    private int Choose(ReadOnlySpan<byte> peaks, double yaw)
    {
        int total = Peak.CountIn(peaks), lanes = Vector<int>.Count;
        if (total < Group) return 0;
        if (_pixels.Length < total) (_pixels, _priorities, _offsets) = (new int[total], new int[total], new int[total]);
        float cos = (float)Math.Cos(yaw) / Spectrum.MetresPerPixel, sin = (float)Math.Sin(yaw) / Spectrum.MetresPerPixel;
        var middle = new Vector<float>(Stride / 2 + 0.5f);
        for (int next = 0; next < total; next += lanes)
        {
            // The last vector overlaps the one before.
            int i = Math.Min(next, total - lanes);
            var (x, y, strength) = Peak.UnpackVector(peaks, i);
            Vector<float> range = Vector.SquareRoot(x * x + y * y);
            Vector<int> isUsable = Vector.GreaterThan(range, new(NearestMetres)) & Vector.LessThan(range, new(FarthestMetres));
            (Vector.ConvertToInt32Native(strength + StrengthPerMetre * range) & isUsable).CopyTo(_priorities, i);
            (Vector.ConvertToInt32Native(cos * y - sin * x + middle) * Stride
                + Vector.ConvertToInt32Native(cos * x + sin * y + middle)).CopyTo(_pixels, i);
        }

        Span<int> histogram = stackalloc int[512];
        foreach (int priority in _priorities.AsSpan(0, total)) histogram[priority]++;
        int weakest = histogram.Length, count = 0;
        for (int taken = 0; taken < Points && weakest > 1;) taken += histogram[--weakest];
        for (int i = 0; i < total; i++) (_offsets[count], count) = (_pixels[i], count + (_priorities[i] >= weakest ? 1 : 0));

        Array.Clear(_taken);
        int distinct = 0;
        foreach (int pixel in _offsets.AsSpan(0, count))
        {
            _offsets[distinct] = pixel - Origin;
            distinct += (int)(~_taken[pixel >> 6] >> pixel & 1);
            _taken[pixel >> 6] |= 1ul << pixel;
        }
        return distinct;
    }
}
