using System.Numerics;

namespace RadLoc.Places;

internal readonly record struct Neighbour(int Row, float Distance) : IComparable<Neighbour>
{
    /// <summary>Nearer first, and the older row on a tie.</summary>
    public int CompareTo(Neighbour other) => Distance != other.Distance ? Distance.CompareTo(other.Distance) : Row.CompareTo(other.Row);
}

/// <summary>
/// A KD-tree that grows one key at a time. A full leaf splits at its median and nothing else moves, so no insertion waits
/// for a rebuild. Keys are numbered in the order added.
/// </summary>
internal sealed class KdTree(int dimensions)
{
    private const int LeafSize = 64;

    private readonly int _padded = (dimensions + Vector<float>.Count - 1) / Vector<float>.Count * Vector<float>.Count;
    private readonly PriorityQueue<Node, float> _frontier = new();
    private Node? _root;

    public int Count { get; private set; }

    public void Add(ReadOnlySpan<float> key)
    {
        Node node = _root ??= new Node(dimensions, _padded);
        while (true)
        {
            if (node.Count == LeafSize) node.Split(dimensions, _padded);
            if (node.Lower is null || node.Upper is null) break;
            node.Enclose(key);

            // Equal keys go to the newer side, which is the emptier one.
            node = key[node.Axis] < node.Threshold ? node.Lower : node.Upper;
        }
        node.Append(key, Count++);
    }

    /// <summary>
    /// Fills <paramref name="nearest"/>, in order, with the keys nearest in L2 among the rows below <paramref name="rowLimit"/>.
    /// The result is exact unless the search runs into <paramref name="maxLeaves"/>.
    /// </summary>
    public Span<Neighbour> Search(scoped ReadOnlySpan<float> key, int rowLimit, Span<Neighbour> nearest, int maxLeaves = int.MaxValue)
    {
        Span<float> query = stackalloc float[_padded], distances = stackalloc float[LeafSize];
        key.CopyTo(query);
        int found = 0;
        float worst = float.PositiveInfinity;
        _frontier.Clear();
        if (_root is not null) _frontier.Enqueue(_root, 0);
        while (maxLeaves > 0 && _frontier.TryDequeue(out Node? node, out float bound) && bound <= worst)
        {
            if (node.FirstRow >= rowLimit) continue;
            if (node.Lower is not null && node.Upper is not null)
            {
                foreach (Node child in (ReadOnlySpan<Node>)[node.Lower, node.Upper])
                    if (child.BoxDistance(query) is var distance && distance <= worst) _frontier.Enqueue(child, distance);
                continue;
            }
            maxLeaves--;
            node.Distances(key, distances);
            for (int i = 0; i < node.Count && node.Rows[i] < rowLimit; i++)
            {
                if (distances[i] > worst) continue;
                found = Insert(new Neighbour(node.Rows[i], distances[i]), nearest, found);
                if (found == nearest.Length) worst = nearest[^1].Distance;
            }
        }
        foreach (ref Neighbour neighbour in nearest[..found]) neighbour = neighbour with { Distance = MathF.Sqrt(neighbour.Distance) };
        return nearest[..found];
    }

    private static int Insert(Neighbour neighbour, Span<Neighbour> nearest, int count)
    {
        int slot = count;
        for (; slot > 0 && neighbour.CompareTo(nearest[slot - 1]) < 0; slot--)
            if (slot < nearest.Length) nearest[slot] = nearest[slot - 1];
        if (slot < nearest.Length) nearest[slot] = neighbour;
        return Math.Min(count + 1, nearest.Length);
    }

    private sealed class Node(int dimensions, int padded)
    {
        // The least and then the greatest value on each axis, over all keys below.
        private readonly float[] _box = new float[2 * padded];

        // Axis by axis, so that each lane of a vector sums one key's distance in the same order at any vector width.
        private float[] _keys = new float[dimensions * LeafSize];

        public int[] Rows { get; private set; } = new int[LeafSize];

        public int Count { get; private set; }

        public int FirstRow { get; private set; }

        public int Axis { get; private set; }

        public float Threshold { get; private set; }

        public Node? Lower { get; private set; }

        public Node? Upper { get; private set; }

        public void Enclose(ReadOnlySpan<float> key)
        {
            for (int axis = 0; axis < key.Length; axis++)
            {
                _box[axis] = Math.Min(_box[axis], key[axis]);
                _box[_box.Length / 2 + axis] = Math.Max(_box[_box.Length / 2 + axis], key[axis]);
            }
        }

        public void Append(ReadOnlySpan<float> key, int row)
        {
            if (Count == 0)
            {
                FirstRow = row;
                key.CopyTo(_box);
                key.CopyTo(_box.AsSpan(_box.Length / 2));
            }
            Enclose(key);
            for (int axis = 0; axis < key.Length; axis++) _keys[axis * LeafSize + Count] = key[axis];
            Rows[Count++] = row;
        }

        public void Split(int dimensions, int padded)
        {
            for (int axis = 0; axis < dimensions; axis++)
                if (_box[padded + axis] - _box[axis] > _box[padded + Axis] - _box[Axis]) Axis = axis;
            Span<Neighbour> order = stackalloc Neighbour[LeafSize];
            for (int i = 0; i < LeafSize; i++) order[i] = new Neighbour(i, _keys[Axis * LeafSize + i]);
            order.Sort();
            Neighbour median = order[LeafSize / 2];

            (Lower, Upper, Threshold) = (new Node(dimensions, padded), new Node(dimensions, padded), median.Distance);
            Span<float> key = stackalloc float[dimensions];
            for (int i = 0; i < LeafSize; i++)
            {
                for (int axis = 0; axis < dimensions; axis++) key[axis] = _keys[axis * LeafSize + i];
                (new Neighbour(i, key[Axis]).CompareTo(median) < 0 ? Lower : Upper).Append(key, Rows[i]);
            }
            (_keys, Rows, Count) = ([], [], 0);
        }

        /// <summary>Squared, and shaved so that rounding cannot lift it above the distance of a key inside.</summary>
        public float BoxDistance(ReadOnlySpan<float> query)
        {
            Vector<float> sum = Vector<float>.Zero;
            for (int axis = 0; axis < query.Length; axis += Vector<float>.Count)
            {
                var value = new Vector<float>(query[axis..]);
                Vector<float> outside = value - Vector.ClampNative(value, new Vector<float>(_box, axis), new Vector<float>(_box, query.Length + axis));
                sum += outside * outside;
            }
            return Vector.Sum(sum) * 0.9999f;
        }

        public void Distances(ReadOnlySpan<float> query, Span<float> squared)
        {
            for (int first = 0; first < Count; first += Vector<float>.Count)
            {
                Vector<float> sum = Vector<float>.Zero;
                for (int axis = 0; axis < query.Length; axis++)
                {
                    Vector<float> difference = new Vector<float>(_keys, axis * LeafSize + first) - new Vector<float>(query[axis]);
                    sum += difference * difference;
                }
                sum.CopyTo(squared[first..]);
            }
        }
    }
}
