using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using RadLoc.Scans;
using Lanes = System.Runtime.Intrinsics.Vector256<float>;

namespace RadLoc.Registration;

/// <summary>Eight pairs of nearby blobs, in the query's grid. A pair that only fills the vector has no weight.</summary>
/// <remarks>XX, XY and YY are the inverse of their summed covariances. The weight is the product of their masses.</remarks>
internal readonly record struct PairBlock(
    Lanes QueryX, Lanes QueryY, Lanes XX, Lanes XY, Lanes YY, Lanes Weight, Lanes ReferenceX, Lanes ReferenceY);

/// <summary>Pairs each blob of some reference scans with the blobs of a query that lie around it.</summary>
internal sealed class BlobPairs
{
    private const int Width = LaneBlock.Width, Most = EchoFinder.MaxEchoes + 1;

    // The reference's blobs that have neighbours: each as a pair with a blob of zeros, its cell, and its neighbours.
    private readonly Lanes[] _moved = new Lanes[Most];
    private readonly (int Cell, ulong Filled)[] _windows = new (int, ulong)[Most];

    // They are gathered as records, and then turned into fields.
    private Lanes[] _pairs = new Lanes[4096];
    private int _count;

    /// <summary>Valid until the next call.</summary>
    public ReadOnlySpan<PairBlock> Of(ReadOnlySpan<Reference> references, SurfaceGrid query, Pose2 queryPose)
    {
        _count = 0;
        foreach (Reference reference in references) Gather(reference.Grid, queryPose.To(reference.Pose), query);
        while (_count % Width != 0) _pairs[_count++] = default;
        for (Span<Lanes> block = _pairs.AsSpan(0, _count); block.Length >= Width; block = block[Width..])
        {
            LaneBlock.Transpose(block);
            Lanes xx = block[2], xy = block[3], yy = block[4], scale = Lanes.One / (xx * yy - xy * xy + Vector256.Create(1e-9f));
            (block[2], block[3], block[4]) = (yy * scale, -xy * scale, xx * scale);
        }
        return MemoryMarshal.Cast<Lanes, PairBlock>(_pairs.AsSpan(0, _count));
    }

    // How many neighbours a blob has cannot be predicted, so neither loop branches on it.
    private void Gather(SurfaceGrid reference, Pose2 queryFromReference, SurfaceGrid query)
    {
        int end = _count + Move(reference, queryFromReference, query);
        if (end + Width > _pairs.Length) Array.Resize(ref _pairs, 2 * (end + Width));

        ReadOnlySpan<Lanes> blobs = MemoryMarshal.Cast<Blob, Lanes>(query.Blobs), moved = _moved;
        ReadOnlySpan<(int Cell, ulong Filled)> windows = _windows;
        Lanes isWeight = Vector256.Create(0, 0, 0, 0, 0, -1, 0, 0).AsSingle();
        ulong filled = windows[0].Filled;
        int at = 0;
        foreach (ref Lanes pair in _pairs.AsSpan(_count..end))
        {
            Lanes own = moved[at], other = blobs[query.BlobAt(windows[at].Cell, BitOperations.TrailingZeroCount(filled))];
            pair = Vector256.ConditionalSelect(isWeight, own * other, own + other);
            filled &= filled - 1;
            int isDone = filled == 0 ? 1 : 0;
            filled |= windows[at + 1].Filled & (ulong)-(long)isDone;
            at += isDone;
        }
        _count = end;
    }

    /// <summary>Returns how many pairs there are.</summary>
    private int Move(SurfaceGrid reference, Pose2 pose, SurfaceGrid query)
    {
        var (cos, sin, shiftX, shiftY) = query.From(reference, pose);
        float both = sin * cos;
        Lanes ofX = Vector256.Create(0, 0, 0, 0, 0, 0, cos, sin), ofY = Vector256.Create(0, 0, 0, 0, 0, 0, -sin, cos);
        Lanes ofXX = Vector256.Create(0, 0, cos * cos, both, sin * sin, 0, 0, 0);
        Lanes ofXY = Vector256.Create(0, 0, -2 * both, cos * cos - sin * sin, 2 * both, 0, 0, 0);
        Lanes ofYY = Vector256.Create(0, 0, sin * sin, -both, cos * cos, 0, 0, 0);
        Lanes ofMass = Vector256.Create(0f, 0, 0, 0, 0, 1, 0, 0), shift = Vector256.Create(0, 0, 0, 0, 0, 0, shiftX, shiftY);

        Span<Lanes> moved = _moved;
        Span<(int Cell, ulong Filled)> windows = _windows;
        int kept = 0, pairs = 0;
        foreach (ref readonly Blob own in reference.Blobs)
        {
            ulong filled = query.Around(cos * own.X - sin * own.Y + shiftX, sin * own.X + cos * own.Y + shiftY, out int cell);
            moved[kept] = own.X * ofX + own.Y * ofY + shift + own.Mass * ofMass + (own.XX * ofXX + own.XY * ofXY + own.YY * ofYY);
            windows[kept] = (cell, filled);
            kept += filled != 0 ? 1 : 0;
            pairs += BitOperations.PopCount(filled);
        }
        return pairs;
    }
}
