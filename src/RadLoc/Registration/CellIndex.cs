namespace RadLoc.Registration;

/// <summary>
/// Numbers the filled cells of a grid from one, in the order that they are met. Whether a cell is new cannot be
/// predicted, so this does not branch on it.
/// </summary>
internal sealed class CellIndex(int capacity)
{
    /// <summary>A cell is its row times this, plus its column.</summary>
    public const int Side = 256;

    private readonly ushort[] _numbers = new ushort[Side * Side], _cells = new ushort[capacity + 1];

    public int Count { get; private set; }

    /// <summary>The cell's number, or zero if it is empty.</summary>
    public int this[int cell] => _numbers[cell];

    public int CellOf(int number) => _cells[number];

    public void Clear()
    {
        foreach (int cell in _cells.AsSpan(1, Count)) _numbers[cell] = 0;
        Count = 0;
    }

    /// <summary>Fills these cells, and replaces each by its number.</summary>
    public void Fill(Span<int> cells)
    {
        var (numbers, cellOf, count) = (_numbers, _cells, Count);
        foreach (ref int cell in cells)
        {
            int number = numbers[cell], isNew = (number - 1) >>> 31;
            count += isNew;
            number |= count & -isNew;
            (numbers[cell], cellOf[number]) = ((ushort)number, (ushort)cell);
            cell = number;
        }
        Count = count;
    }
}
