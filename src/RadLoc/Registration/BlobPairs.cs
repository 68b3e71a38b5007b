using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector256<float>;

namespace RadLoc.Registration;

/// <summary>Eight pairs of nearby blobs, in the query's grid. A pair that only fills the vector has no weight.</summary>
/// <remarks>XX, XY and YY are the inverse of their summed covariances. The weight is the product of their masses.</remarks>
internal readonly record struct PairBlock(
    Lanes ReferenceX, Lanes ReferenceY, Lanes XX, Lanes XY, Lanes YY, Lanes Weight, Lanes QueryX, Lanes QueryY);

/// <summary>Pairs each blob of a query with the blobs of some reference scans that lie around it.</summary>
internal sealed class BlobPairs
{
    private const int Width = LaneBlock.Width;

    // They are gathered as records, and then turned into fields.
    private Lanes[] _pairs = new Lanes[4096];
    private int _count;

    /// <summary>Valid until the next call.</summary>
    public ReadOnlySpan<PairBlock> Of(ReadOnlySpan<Reference> references, BlobCloud query, Pose2 queryPose)
    {
        _count = 0;
        foreach (var (grid, pose) in references)
        {
            var (first, toReference) = (_count, grid.From(query.Scale, pose.To(queryPose)));
            Gather(query.Blobs, toReference, grid);
            while (_count % Width != 0) _pairs[_count++] = default;
            ToFields(_pairs.AsSpan(first.._count), toReference);
        }
        return MemoryMarshal.Cast<Lanes, PairBlock>(_pairs.AsSpan(0, _count));
    }

    /// <summary>Also inverts the covariances, and takes them and the reference's blobs back to the query's grid.</summary>
    private static void ToFields(Span<Lanes> pairs, GridMotion toReference)
    {
        var (cos, sin, shiftX, shiftY) = toReference;
        float back = 1 / (cos * cos + sin * sin);
        for (Span<Lanes> block = pairs; block.Length >= Width; block = block[Width..])
        {
            LaneBlock.Transpose(block);
            Lanes x = (block[0] - Vector256.Create(shiftX)) * back, y = (block[1] - Vector256.Create(shiftY)) * back;
            Lanes xx = block[2], xy = block[3], yy = block[4], scale = Lanes.One / (xx * yy - xy * xy + Vector256.Create(1e-9f));
            (block[0], block[1]) = (cos * x + sin * y, cos * y - sin * x);
            block[2] = (cos * cos * yy - 2 * sin * cos * xy + sin * sin * xx) * scale;
            block[3] = (sin * cos * (xx - yy) - (cos * cos - sin * sin) * xy) * scale;
            block[4] = (sin * sin * yy + 2 * sin * cos * xy + cos * cos * xx) * scale;
        }
    }

    [SkipLocalsInit]
    private void Gather(ReadOnlySpan<Blob> query, GridMotion toReference, SurfaceGrid reference)
    {
        var (cos, sin, shiftX, shiftY) = toReference;
        float both = sin * cos;
        Lanes ofXX = Vector256.Create(0, 0, cos * cos, both, sin * sin, 0, 0, 0);
        Lanes ofXY = Vector256.Create(0, 0, -2 * both, cos * cos - sin * sin, 2 * both, 0, 0, 0);
        Lanes ofYY = Vector256.Create(0, 0, sin * sin, -both, cos * cos, 0, 0, 0);
        Lanes isWeight = Vector256.Create(0, 0, 0, 0, 0, -1, 0, 0).AsSingle();

        // The windows are found first, so that the loop which branches on them never waits for one.
        Span<(int Corner, ulong Filled)> windows = stackalloc (int, ulong)[query.Length];
        int count = _count, room = count + Width;
        for (int i = 0; i < query.Length; i++)
        {
            float x = cos * query[i].X - sin * query[i].Y + shiftX, y = sin * query[i].X + cos * query[i].Y + shiftY;
            room += BitOperations.PopCount(windows[i].Filled = reference.Around(x, y, out windows[i].Corner));
        }
        if (room > _pairs.Length) Array.Resize(ref _pairs, 2 * room);

        for (int i = 0; i < query.Length; i++)
        {
            // Its covariance as the reference sees it, then its mass and its own position. An index out of range gives zero.
            Lanes own = query[i].XX * ofXX + query[i].XY * ofXY + query[i].YY * ofYY
                + Vector256.Shuffle(Unsafe.BitCast<Blob, Lanes>(query[i]), Vector256.Create(8, 8, 8, 8, 8, 5, 0, 1));
            Lanes factors = Vector256.ConditionalSelect(isWeight, own, Lanes.One), terms = Vector256.AndNot(own, isWeight);

            // How many neighbours it has cannot be predicted, so they go by fours. The next blob's overwrite any too many.
            var ((corner, filled), at) = (windows[i], count);
            count += BitOperations.PopCount(filled);
            do
            {
                Span<Lanes> four = _pairs.AsSpan(at, 4);
                four[0] = reference.Take(corner, ref filled) * factors + terms;
                four[1] = reference.Take(corner, ref filled) * factors + terms;
                four[2] = reference.Take(corner, ref filled) * factors + terms;
                four[3] = reference.Take(corner, ref filled) * factors + terms;
            }
            while ((at += 4) < count);
        }
        _count = count;
    }
}
