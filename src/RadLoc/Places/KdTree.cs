using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RadLoc.Places;

/// <summary>
/// A KD-tree that grows one key at a time. A full leaf splits at its median and nothing else moves, so no insertion waits
/// for a rebuild. Keys are numbered in the order added. It is fastest when the first axes are those that vary most.
/// </summary>
internal sealed class KdTree(int dimensions)
{
    private const int LeafSize = 512;

    /// <summary>A leaf's later axes are read only if its first ones leave a key in the running.</summary>
    private const int FirstAxes = 5;

    private Node? _root;
    private int _count;

    private static int Padded(int axes) => (axes + Vector<float>.Count - 1) / Vector<float>.Count * Vector<float>.Count;

    public void Add(ReadOnlySpan<float> key)
    {
        Node node = _root ??= new Node(dimensions, firstRow: 0);
        while (true)
        {
            if (node.Count == LeafSize) node.Split(dimensions);
            if (node.Lower is null) break;

            // Equal keys go to the upper side, which after a split among equals holds the newer rows.
            node = node.Descend(upper: key[node.Axis] >= node.Threshold, key);
        }
        node.Append(key, _count++);
    }

    /// <summary>The exact nearest keys in L2, in order, among the rows below <paramref name="rowLimit"/>.</summary>
    public Neighbour[] Search(ReadOnlySpan<float> key, int rowLimit, int count)
    {
        Span<float> padded = stackalloc float[Padded(dimensions)];
        key.CopyTo(padded);
        var nearest = new NearestRows(count);
        var pending = new PriorityQueue<Node, float>();
        if (_root is not null) pending.Enqueue(_root, 0);
        while (pending.TryDequeue(out Node? node, out float bound) && bound <= nearest.Bound)
        {
            // Down the nearer side to a leaf. The other sides wait, nearest first.
            while (bound <= nearest.Bound && node.FirstRow < rowLimit && node is { Lower: { } lower, Upper: { } upper })
            {
                float toLower = node.BoxDistance(upper: false, padded), toUpper = node.BoxDistance(upper: true, padded);
                (node, bound, Node other, float further) =
                    toLower <= toUpper ? (lower, toLower, upper, toUpper) : (upper, toUpper, lower, toLower);
                if (further <= nearest.Bound) pending.Enqueue(other, further);
            }
            if (bound <= nearest.Bound && node.FirstRow < rowLimit) node.Offer(key, rowLimit, nearest);
        }
        return nearest.ToArray();
    }

    private sealed class Node(int dimensions, int firstRow)
    {
        // A leaf's keys, axis by axis, so that each lane sums one key's distance in the same order at any vector width.
        // A branch keeps its children's bounding boxes here instead: the least and the greatest values of each.
        private float[] _values = new float[dimensions * LeafSize];
        private int[] _rows = new int[LeafSize];

        public int Count { get; private set; }

        public int FirstRow => firstRow;

        public int Axis { get; private set; }

        public float Threshold { get; private set; }

        public Node? Lower { get; private set; }

        public Node? Upper { get; private set; }

        public void Append(ReadOnlySpan<float> key, int row)
        {
            for (int axis = 0; axis < key.Length; axis++) _values[axis * LeafSize + Count] = key[axis];
            _rows[Count++] = row;
        }

        /// <summary>Widens a child's box to hold the key, and returns that child.</summary>
        public Node Descend(bool upper, ReadOnlySpan<float> key)
        {
            Span<float> least = Box(upper, greatest: false), greatest = Box(upper, greatest: true);
            for (int axis = 0; axis < key.Length; axis++)
                (least[axis], greatest[axis]) = (Math.Min(least[axis], key[axis]), Math.Max(greatest[axis], key[axis]));
            return (upper ? Upper : Lower)!;
        }

        public void Split(int dimensions)
        {
            var (keys, rows) = (_values, _rows);
            Axis = Enumerable.Range(0, dimensions).MaxBy(axis => Spread(keys.AsSpan(axis * LeafSize, LeafSize)));
            Neighbour[] order =
                [.. Enumerable.Range(0, LeafSize).Select(i => new Neighbour(i, keys[Axis * LeafSize + i])).Order()];
            Neighbour median = order[LeafSize / 2];
            Lower = new Node(dimensions, rows[order.Take(LeafSize / 2).Min(key => key.Row)]);
            Upper = new Node(dimensions, rows[order.Skip(LeafSize / 2).Min(key => key.Row)]);
            (_values, _rows, Count, Threshold) = (new float[4 * Padded(dimensions)], [], 0, median.Distance);
            foreach (bool upper in (bool[])[false, true])
            {
                Box(upper, greatest: false)[..dimensions].Fill(float.PositiveInfinity);
                Box(upper, greatest: true)[..dimensions].Fill(float.NegativeInfinity);
            }

            Span<float> key = stackalloc float[dimensions];
            for (int i = 0; i < LeafSize; i++)
            {
                for (int axis = 0; axis < dimensions; axis++) key[axis] = keys[axis * LeafSize + i];
                Descend(upper: new Neighbour(i, key[Axis]).CompareTo(median) >= 0, key).Append(key, rows[i]);
            }
        }

        /// <summary>Squared, and shaved so that rounding cannot lift it above the distance of a key inside.</summary>
        public float BoxDistance(bool upper, ReadOnlySpan<float> paddedKey)
        {
            ReadOnlySpan<Vector<float>> key = MemoryMarshal.Cast<float, Vector<float>>(paddedKey);
            ReadOnlySpan<Vector<float>> box =
                MemoryMarshal.Cast<float, Vector<float>>(_values.AsSpan())[(upper ? 2 * key.Length : 0)..];
            Vector<float> sum = Vector<float>.Zero;
            for (int i = 0; i < key.Length; i++)
            {
                Vector<float> outside = key[i] - Vector.ClampNative(key[i], box[i], box[key.Length + i]);
                sum += outside * outside;
            }
            return Vector.Sum(sum) * 0.9999f;
        }

        public void Offer(ReadOnlySpan<float> key, int rowLimit, NearestRows nearest)
        {
            ReadOnlySpan<Vector<float>> values = MemoryMarshal.Cast<float, Vector<float>>(_values.AsSpan());
            int stride = LeafSize / Vector<float>.Count, firstAxes = Math.Min(FirstAxes, key.Length);
            for (int block = 0; block * Vector<float>.Count < Count; block++)
            {
                Vector<float> sum = AddSquares(Vector<float>.Zero, key[..firstAxes], values[block..], stride);
                if (Vector.GreaterThanAll(sum, new Vector<float>(nearest.Bound))) continue;
                if (key.Length > firstAxes)
                    sum = AddSquares(sum, key[firstAxes..], values[(firstAxes * stride + block)..], stride);
                if (Vector.GreaterThanAll(sum, new Vector<float>(nearest.Bound))) continue;
                for (int lane = 0, i = block * Vector<float>.Count; lane < Vector<float>.Count && i < Count; lane++, i++)
                    if (_rows[i] < rowLimit) nearest.Offer(_rows[i], sum[lane]);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Vector<float> AddSquares(
            Vector<float> sum, ReadOnlySpan<float> key, ReadOnlySpan<Vector<float>> values, int stride)
        {
            for (int axis = 0; axis < key.Length; axis++)
            {
                Vector<float> difference = values[axis * stride] - new Vector<float>(key[axis]);
                sum += difference * difference;
            }
            return sum;
        }

        private static double Spread(ReadOnlySpan<float> values)
        {
            double sum = 0, squares = 0;
            foreach (double value in values) (sum, squares) = (sum + value, squares + value * value);
            return squares - sum * sum / values.Length;
        }

        private Span<float> Box(bool upper, bool greatest) =>
            _values.AsSpan(((upper ? 2 : 0) + (greatest ? 1 : 0)) * _values.Length / 4, _values.Length / 4);
    }
}
