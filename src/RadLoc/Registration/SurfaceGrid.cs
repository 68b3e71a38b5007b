using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using RadLoc.Scans;
using Lanes = System.Runtime.Intrinsics.Vector256<float>;

namespace RadLoc.Registration;

/// <summary>Takes a point from one grid to another. Its cosine and sine also scale it.</summary>
internal readonly record struct GridMotion(float Cos, float Sin, float X, float Y);

/// <summary>A grid's blobs, or changed copies of them, with the side of its cells in metres.</summary>
internal readonly ref struct BlobCloud(ReadOnlySpan<Blob> blobs, float scale)
{
    public ReadOnlySpan<Blob> Blobs { get; } = blobs;

    public float Scale => scale;

    public static implicit operator BlobCloud(SurfaceGrid whole) => new(whole.Blobs, whole.Scale);
}

/// <summary>
/// A scan's peaks as normal distributions in square cells, each found in constant time from a point near it. Its lengths are in
/// cells, whose side in metres is the <see cref="Scale"/> of the peaks.
/// </summary>
internal sealed class SurfaceGrid
{
    private const int Side = CellIndex.Side, Centre = Side / 2, StepsPerCell = 20, Width = LaneBlock.Width;

    // Windows of cells, with a byte for each row: five by five, and its middle three by three.
    private const ulong Outer = 0x1F_1F_1F_1F_1F, Inner = 0x00_0E_0E_0E_00;

    /// <summary>For each way of filling three by three cells: the middle one, else one at its side, else a corner.</summary>
    private static readonly short[] NearestOffsets =
    [
        .. from filled in Enumerable.Range(0, 1 << 9)
           let bit = ((int[])[4, 5, 3, 7, 1, 8, 6, 2, 0]).FirstOrDefault(bit => (filled >> bit & 1) != 0, 4)
           select (short)((bit / 3 - 1) * Side + bit % 3 - 1),
    ];

    private readonly CellIndex _cells = new(EchoFinder.MaxEchoes);

    // Which cells are filled, in strips of eight columns that begin at every fourth. So one load gives a whole window.
    private readonly byte[] _strips = new byte[Side / 4 * Side];

    // By a cell's number, so the first is none's.
    private readonly Lanes[] _blobs = new Lanes[EchoFinder.MaxEchoes + Width];
    private readonly Lanes[] _surfaces = new Lanes[EchoFinder.MaxEchoes + Width];

    public float Scale { get; private set; } = 1;

    public ReadOnlySpan<Blob> Blobs => MemoryMarshal.Cast<Lanes, Blob>(_blobs.AsSpan(1, _cells.Count));

    /// <summary>One for each blob.</summary>
    public ReadOnlySpan<Surface> Surfaces => MemoryMarshal.Cast<Lanes, Surface>(_surfaces.AsSpan(1, _cells.Count));

    public void Build(ReadOnlySpan<byte> peaks)
    {
        Span<Vector256<int>> own = MemoryMarshal.Cast<Lanes, Vector256<int>>(_blobs.AsSpan());
        Span<Vector256<int>> all = MemoryMarshal.Cast<Lanes, Vector256<int>>(_surfaces.AsSpan());
        Scale = Peak.ScaleOf(peaks);
        SumCells(peaks, own);
        CellIndex cells = _cells;
        Array.Clear(_strips);
        for (int number = 1; number <= cells.Count; number++)
        {
            int cell = cells.CellOf(number), above = cell - Side, below = cell + Side;
            all[number] = own[cells[above - 1]] + own[cells[above]] + own[cells[above + 1]]
                + own[cells[cell - 1]] + own[number] + own[cells[cell + 1]]
                + own[cells[below - 1]] + own[cells[below]] + own[cells[below + 1]];
            _strips[StripOf(cell)] |= (byte)(1 << (cell & 3));
            _strips[StripOf(cell - 4)] |= (byte)(16 << (cell & 3));
        }

        Span<int> block = stackalloc int[Width];
        for (int first = 1; first <= cells.Count; first += Width)
        {
            for (int lane = 0; lane < Width; lane++) block[lane] = cells.CellOf(Math.Min(first + lane, cells.Count));
            Vector256<int> cell = Vector256.Create<int>(block);
            Vector256<int> middle = Vector256.Create(StepsPerCell / 2 - Centre * StepsPerCell);
            SurfaceFit.Fit(
                _blobs.AsSpan(first, Width), _surfaces.AsSpan(first, Width),
                (cell & Vector256.Create(Side - 1)) * StepsPerCell + middle, (cell >>> 8) * StepsPerCell + middle);
        }
        _blobs[0] = Vector256.Create<float>(Side * Side);
    }

    /// <summary>What takes a point of another grid to this one, given the other's pose here in metres.</summary>
    public GridMotion From(float otherScale, Pose2 pose)
    {
        var (sin, cos) = MathF.SinCos((float)pose.Yaw);
        return new(cos * otherScale / Scale, sin * otherScale / Scale, (float)pose.X / Scale, (float)pose.Y / Scale);
    }

    /// <summary>A blob within about a cell of the point, or else one that is far from everything.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref readonly Blob Near(float x, float y)
    {
        int cell = CellAt(x, y), rows = (int)WindowFrom(cell - Side - 1) & 0x07_07_07;
        return ref Unsafe.As<Lanes, Blob>(ref _blobs[_cells[cell + NearestOffsets[(rows | rows >> 5 | rows >> 10) & 0x1FF]]]);
    }

    /// <summary>
    /// A bit for each blob around a point, for <see cref="Take"/>. Far ones are wider, so there it looks two cells out.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Around(float x, float y, out int corner)
    {
        corner = CellAt(x, y) - 2 * Side - 2;
        ulong filled = WindowFrom(corner);
        long isFar = x * x + y * y > SurfaceFit.NearMetres * SurfaceFit.NearMetres ? 1 : 0;
        long hasNear = (filled & Inner) != 0 ? 1 : 0;
        return filled & (Inner | Outer & (ulong)-(isFar & hasNear));
    }

    /// <summary>Clears the lowest bit, and returns its <see cref="Blob"/>. With no bit left, the result means nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes Take(int corner, ref ulong filled)
    {
        int bit = BitOperations.TrailingZeroCount(filled);
        filled &= filled - 1;
        return _blobs[_cells[corner + (bit >> 3) * Side + (bit & 7)]];
    }

    /// <summary>A point far beyond the reach of a peak gets an empty cell at the edge.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int CellAt(float x, float y) =>
        float.ConvertToIntegerNative<int>(float.MinNative(float.MaxNative(y + Centre, 8), Side - 8)) * Side
        + float.ConvertToIntegerNative<int>(float.MinNative(float.MaxNative(x + Centre, 8), Side - 8));

    private static int LineOf(int steps) => (int)((uint)(steps + Centre * StepsPerCell) / StepsPerCell);

    private static int StripOf(int cell) => (cell & Side - 4) * (Side / 4) + (cell >> 8);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong WindowFrom(int corner) =>
        BinaryPrimitives.ReadUInt64LittleEndian(_strips.AsSpan(StripOf(corner), sizeof(ulong))) >> (corner & 3);

    [SkipLocalsInit]
    private void SumCells(ReadOnlySpan<byte> peaks, Span<Vector256<int>> moments)
    {
        Span<int> numbers = stackalloc int[Math.Min(Peak.CountIn(peaks), EchoFinder.MaxEchoes)];
        for (int i = 0; i < numbers.Length; i++)
        {
            var (x, y, _) = Peak.UnpackSteps(peaks, i);
            numbers[i] = LineOf(y) * Side + LineOf(x);
        }
        _cells.Clear();
        _cells.Fill(numbers);
        moments[..(_cells.Count + Width)].Clear();
        for (int i = 0; i < numbers.Length; i++)
        {
            var (x, y, strength) = Peak.UnpackSteps(peaks, i);
            moments[numbers[i]] += SurfaceFit.MomentsOf(x, y, Math.Max(1, strength));
        }
    }
}
