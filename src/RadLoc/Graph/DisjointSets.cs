namespace RadLoc.Graph;

/// <summary>Union-find in which a set is named by its smallest member.</summary>
internal sealed class DisjointSets(int count)
{
    private readonly int[] _parents = [.. Enumerable.Range(0, count)];

    public int FirstOf(int member)
    {
        while (_parents[member] != member) member = _parents[member] = _parents[_parents[member]];
        return member;
    }

    /// <summary>Returns whether the two were apart.</summary>
    public bool Join(int a, int b)
    {
        (a, b) = (FirstOf(a), FirstOf(b));
        _parents[Math.Max(a, b)] = Math.Min(a, b);
        return a != b;
    }
}
