using System.Numerics.Tensors;
using RadLoc.Places;

namespace RadLoc.Benchmarks.Baseline;

/// <summary>
/// The authors' search: a KD-tree that is built anew for each keyframe, then re-ranking by mean absolute difference.
/// </summary>
internal sealed class AuthorsSearch(float[][] descriptors)
{
    private const int NearBands = 20, Candidates = 10, LeafSize = 10;

    private readonly float[][] _keys = [.. descriptors.Select(KeyOf)];

    public int RebuildAndSearch(float[] query)
    {
        int[] rows = [.. Enumerable.Range(0, _keys.Length)];
        var nearest = new NearestRows(Candidates);
        Search(Build(rows), KeyOf(query), nearest);
        return nearest.ToArray().MinBy(found => query.Zip(descriptors[found.Row], (a, b) => Math.Abs(a - b)).Average()).Row;
    }

    private static float[] KeyOf(float[] bands) => [.. bands.Take(NearBands).Select((band, i) => band * (i + 1))];

    /// <summary>Splits the widest axis at its middle.</summary>
    private Node Build(Memory<int> rows)
    {
        if (rows.Length <= LeafSize) return new Node(rows, 0, 0, null, null);
        Span<int> span = rows.Span;
        Span<float> least = stackalloc float[NearBands], extent = stackalloc float[NearBands];
        least.Fill(float.MaxValue);
        extent.Fill(float.MinValue);
        foreach (int row in span)
        {
            TensorPrimitives.MinNumber(least, _keys[row], least);
            TensorPrimitives.MaxNumber(extent, _keys[row], extent);
        }
        TensorPrimitives.Subtract(extent, least, extent);
        int axis = TensorPrimitives.IndexOfMax(extent), below = 0;
        float middle = least[axis] + extent[axis] / 2;
        for (int i = 0; i < span.Length; i++)
            if (_keys[span[i]][axis] < middle) (span[i], span[below], below) = (span[below], span[i], below + 1);
        return below == 0
            ? new Node(rows, 0, 0, null, null)
            : new Node(default, axis, middle, Build(rows[..below]), Build(rows[below..]));
    }

    private void Search(Node node, float[] key, NearestRows nearest)
    {
        foreach (int row in node.Rows.Span) nearest.Offer(row, MathF.Pow(TensorPrimitives.Distance(key, _keys[row]), 2));
        if (node.Lower is null || node.Upper is null) return;
        float beyond = key[node.Axis] - node.Middle;
        Search(beyond < 0 ? node.Lower : node.Upper, key, nearest);
        if (beyond * beyond <= nearest.Bound) Search(beyond < 0 ? node.Upper : node.Lower, key, nearest);
    }

    private sealed record Node(Memory<int> Rows, int Axis, float Middle, Node? Lower, Node? Upper);
}
