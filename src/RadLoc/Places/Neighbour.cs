namespace RadLoc.Places;

internal readonly record struct Neighbour(int Row, float Distance) : IComparable<Neighbour>
{
    /// <summary>Nearer first, and the older row on a tie.</summary>
    public int CompareTo(Neighbour other) =>
        Distance != other.Distance ? Distance.CompareTo(other.Distance) : Row.CompareTo(other.Row);
}

/// <summary>The nearest rows that a search has met so far, by squared distance.</summary>
internal sealed class NearestRows(int capacity)
{
    private readonly Neighbour[] _nearest = new Neighbour[capacity];
    private int _count;

    /// <summary>No row beyond this squared distance can get in.</summary>
    public float Bound { get; private set; } = float.PositiveInfinity;

    public void Offer(int row, float squaredDistance)
    {
        var offered = new Neighbour(row, squaredDistance);
        int slot = _count;
        for (; slot > 0 && offered.CompareTo(_nearest[slot - 1]) < 0; slot--)
            if (slot < capacity) _nearest[slot] = _nearest[slot - 1];
        if (slot < capacity) _nearest[slot] = offered;
        _count = Math.Min(_count + 1, capacity);
        if (_count == capacity) Bound = _nearest[^1].Distance;
    }

    /// <summary>Nearest first, with the distances themselves.</summary>
    public Neighbour[] ToArray() =>
        [.. _nearest.Take(_count).Select(found => found with { Distance = MathF.Sqrt(found.Distance) })];
}
