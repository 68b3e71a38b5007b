using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using RadLoc.Registration;

namespace RadLoc.Places;

/// <summary>
/// Finds the places whose spectrum signatures are nearest in L2. Signatures vary in too many directions for a tree to prune,
/// so this scans them all, a vector of places at a time, and drops each vector as soon as it is out of the running.
/// It ignores each byte's lowest bit, which is noise, so that a difference fits a signed byte.
/// </summary>
internal sealed class SignatureSearch(int candidates)
{
    private const int Stages = 4, PairsPerStage = SpectrumRings.SignatureLength / 2 / Stages;
    private const int ChunkRows = 4096;

    /// <summary>The search is exact among this many places.</summary>
    private const int ExactRows = 8 * ChunkRows;

    /// <summary>
    /// Beyond those, a place is dropped once its first stages have used this share of the bound. A near place's distance is
    /// spread about evenly over the stages, so very few of them are lost.
    /// </summary>
    private static readonly float[] LikelyShares = [0.44f, 0.7f, 0.9f, 1];

    // A lane holds two of one place's bytes. Each stage has an array of its own, so a later one is seldom fetched.
    private readonly List<ushort[][]> _chunks = [];
    private readonly Vector<ushort>[] _sums = new Vector<ushort>[ChunkRows / Lanes];
    private readonly int[] _running = new int[ChunkRows / Lanes];
    private int _count;

    private static int Lanes => Vector<ushort>.Count;

    public void Add(ReadOnlySpan<byte> signature)
    {
        int row = _count++ % ChunkRows;
        if (row == 0) _chunks.Add([.. Enumerable.Range(0, Stages).Select(_ => new ushort[ChunkRows * PairsPerStage])]);
        ReadOnlySpan<ushort> pairs = MemoryMarshal.Cast<byte, ushort>(signature);
        for (int pair = 0; pair < pairs.Length; pair++)
            _chunks[^1][pair % Stages][IndexOf(row, pair)] = Halved(pairs[pair]);
    }

    public Neighbour[] Search(ReadOnlySpan<byte> signature, int rowLimit)
    {
        ReadOnlySpan<ushort> pairs = MemoryMarshal.Cast<byte, ushort>(signature);
        var query = new Vector<ushort>[pairs.Length];
        for (int pair = 0; pair < pairs.Length; pair++)
            query[pair % Stages * PairsPerStage + pair / Stages] = new Vector<ushort>(Halved(pairs[pair]));

        var nearest = new NearestRows(candidates);
        var (sums, running) = (_sums, _running);
        for (int first = 0, end = Math.Min(rowLimit, _count); first < end; first += ChunkRows)
        {
            ushort[][] chunk = _chunks[first / ChunkRows];
            int count = (Math.Min(ChunkRows, end - first) + Lanes - 1) / Lanes;
            for (int block = 0; block < count; block++) (running[block], sums[block]) = (block, Vector<ushort>.Zero);
            for (int stage = 0; stage < Stages; stage++)
            {
                ReadOnlySpan<Vector<ushort>> part = query.AsSpan(stage * PairsPerStage, PairsPerStage);
                float bound = nearest.Bound * (first < ExactRows ? 1 : LikelyShares[stage]);
                count = AddStage(chunk[stage], part, running.AsSpan(0, count), sums, ushort.CreateSaturating(bound));
            }
            foreach (int block in running.AsSpan(0, count))
            {
                for (int lane = 0, row = block * Lanes; lane < Lanes && first + row < end; lane++, row++)
                {
                    ushort sum = sums[block][lane];
                    if (sum <= nearest.Bound)
                        nearest.Offer(first + row, sum < ushort.MaxValue ? sum : SquaredDistance(signature, chunk, row));
                }
            }
        }
        return nearest.ToArray();
    }

    private static ushort Halved(ushort pair) => (ushort)(pair >> 1 & 0x7F7F);

    private static int IndexOf(int row, int pair) => (row / Lanes * PairsPerStage + pair / Stages) * Lanes + row % Lanes;

    /// <summary>Adds one stage's squares to the running blocks, and moves those still within the bound to the front.</summary>
    private static int AddStage(
        ushort[] stage, ReadOnlySpan<Vector<ushort>> query, Span<int> running, Span<Vector<ushort>> sums, ushort bound)
    {
        ReadOnlySpan<Vector<ushort>> pairs = MemoryMarshal.Cast<ushort, Vector<ushort>>(stage.AsSpan());
        var limit = new Vector<ushort>(bound);
        query = query[..PairsPerStage];
        int kept = 0;
        foreach (int block in running)
        {
            ReadOnlySpan<Vector<ushort>> own = pairs.Slice(block * PairsPerStage, PairsPerStage);
            Vector<ushort> sum = Vector.AddSaturate(Squares(own, query, 0), Squares(own, query, 4));
            sum = Vector.AddSaturate(sum, sums[block]);
            (sums[block], running[kept]) = (sum, block);
            kept += Vector.LessThanOrEqualAny(sum, limit) ? 1 : 0;
        }
        return kept;
    }

    /// <summary>Four pairs, written out and summed as a tree, so that no addition waits for the one before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<ushort> Squares(ReadOnlySpan<Vector<ushort>> own, ReadOnlySpan<Vector<ushort>> query, int pair) =>
        Vector.AddSaturate(
            Vector.AddSaturate(SquaresOfPair(own, query, pair), SquaresOfPair(own, query, pair + 1)),
            Vector.AddSaturate(SquaresOfPair(own, query, pair + 2), SquaresOfPair(own, query, pair + 3)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<ushort> SquaresOfPair(ReadOnlySpan<Vector<ushort>> own, ReadOnlySpan<Vector<ushort>> query, int pair)
    {
        Vector<byte> apart = Vector.AsVectorByte(Vector.Abs(Vector.AsVectorSByte(own[pair]) - Vector.AsVectorSByte(query[pair])));
        if (Avx2.IsSupported && Vector<byte>.Count == Vector256<byte>.Count)
            return Avx2.MultiplyAddAdjacent(apart.AsVector256(), apart.AsVector256().AsSByte()).AsUInt16().AsVector();

        Vector<ushort> both = Vector.AsVectorUInt16(apart), first = both & new Vector<ushort>(0xFF), second = both >>> 8;
        return first * first + second * second;
    }

    /// <summary>For the rare place whose distance does not fit 16 bits.</summary>
    private static int SquaredDistance(ReadOnlySpan<byte> signature, ushort[][] chunk, int row)
    {
        int sum = 0;
        for (int i = 0; i < signature.Length; i++)
        {
            int difference = signature[i] / 2 - (byte)(chunk[i / 2 % Stages][IndexOf(row, i / 2)] >> i % 2 * 8);
            sum += difference * difference;
        }
        return sum;
    }
}
