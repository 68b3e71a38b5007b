using System.Buffers.Binary;
using System.Numerics;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace RadLoc.Storage.Maps;

/// <summary>
/// Takes rows straight from the leaf pages of an SQLite file, as https://www.sqlite.org/fileformat2.html lays them out. SQLite
/// itself reaches a row only through the header, the schema and the tree above it, so one bad byte there hides them all.
/// </summary>
internal sealed class SqlitePages : IDisposable
{
    /// <summary>A keyframe is about 14 KB.</summary>
    private const int MaxRowBytes = 1 << 20, MaxColumns = 64;

    private const byte TableLeaf = 13, TableInterior = 5;

    private readonly SafeFileHandle _file;
    private readonly SafeFileHandle? _log;
    private readonly Dictionary<long, long> _offsetsInLog = [];
    private readonly int _pageBytes;
    private long _pages;

    /// <param name="path">The database.</param>
    /// <param name="logPath">A write-ahead log whose committed pages replace the file's, or null.</param>
    public SqlitePages(string path, string? logPath)
    {
        _file = File.OpenHandle(path);
        byte[] header = Read(_file, 0, 100);
        int named = header[16] << 8 | header[17] << 16;
        _pageBytes = named is >= 512 and <= 65536 && BitOperations.IsPow2(named) ? named : MapSchema.PageBytes;
        _pages = (RandomAccess.GetLength(_file) + _pageBytes - 1) / _pageBytes;
        if (logPath is not null) ReadLog(_log = File.OpenHandle(logPath, share: FileShare.ReadWrite));
    }

    /// <summary>In the order of the file. A row that cannot be taken apart has no values.</summary>
    public IEnumerable<(long RowId, object?[] Values)> Rows()
    {
        HashSet<long> free = FreePages();

        // The schema is known. It starts on the first page.
        for (long number = 2; number <= _pages; number++)
        {
            if (free.Contains(number) || Page(number) is not [byte type, ..] page || !IsLeaf(type)) continue;
            int cells = Math.Min(BinaryPrimitives.ReadUInt16BigEndian(page.AsSpan(3)), (_pageBytes - 8) / 6);
            IEnumerable<int> offsets = Enumerable.Range(0, cells)
                .Select(cell => (int)BinaryPrimitives.ReadUInt16BigEndian(page.AsSpan(8 + 2 * cell)));
            foreach (int offset in offsets.TakeWhile(offset => offset != 0).Distinct())
            {
                (long RowId, object?[] Values) row = (offset < _pageBytes ? Cell(page.AsSpan(offset)) : null) ?? (0, []);
                if (row.Values is not ["table" or "index" or "view", string, string, long, _]) yield return row;
            }
        }
    }

    public void Dispose()
    {
        _file.Dispose();
        _log?.Dispose();
    }

    /// <summary>Also with one bit flipped, since the rows' checksums have the last word.</summary>
    private static bool IsLeaf(byte type) => type != TableInterior && BitOperations.PopCount((uint)(type ^ TableLeaf)) <= 1;

    private static byte[] Read(SafeFileHandle file, long offset, int count)
    {
        byte[] bytes = new byte[count];
        RandomAccess.Read(file, bytes, offset);
        return bytes;
    }

    private static uint U32(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadUInt32BigEndian(bytes[at..]);

    private byte[] Page(long number) => _offsetsInLog.TryGetValue(number, out long offset)
        ? Read(_log!, offset, _pageBytes)
        : Read(_file, (number - 1) * _pageBytes, _pageBytes);

    private void ReadLog(SafeFileHandle log)
    {
        const int HeaderBytes = 32, FrameBytes = 24;
        byte[] header = Read(log, 0, HeaderBytes);
        List<(long Page, long Offset)> open = [];
        long step = FrameBytes + _pageBytes, length = RandomAccess.GetLength(log), most = _pages + length / step;
        for (long at = HeaderBytes; at + step <= length; at += step)
        {
            // A frame with another salt is left over from before the last checkpoint.
            byte[] frame = Read(log, at, FrameBytes);
            if (!frame.AsSpan(8, 8).SequenceEqual(header.AsSpan(16, 8))) return;
            open.Add((U32(frame, 0), at + FrameBytes));
            if (U32(frame, 4) == 0) continue;

            foreach (var (page, offset) in open) _offsetsInLog[page] = offset;
            _pages = Math.Min(most, U32(frame, 4));
            open.Clear();
        }
    }

    /// <summary>They still hold deleted rows. A list that does not add up is damaged, and is not believed.</summary>
    private HashSet<long> FreePages()
    {
        byte[] header = Page(1);
        HashSet<long> free = [];
        for (long trunk = U32(header, 32); trunk > 1 && trunk <= _pages && free.Add(trunk);)
        {
            byte[] page = Page(trunk);
            for (int leaf = 0; leaf < Math.Min(U32(page, 4), _pageBytes / 4 - 2); leaf++) free.Add(U32(page, 8 + 4 * leaf));
            trunk = U32(page, 0);
        }
        return free.Count == U32(header, 36) ? free : [];
    }

    private (long, object?[])? Cell(ReadOnlySpan<byte> cell)
    {
        long size = Varint(ref cell), rowId = Varint(ref cell);
        if (size is <= 0 or > MaxRowBytes) return null;

        int least = (_pageBytes - 12) * 32 / 255 - 23, most = _pageBytes - 35;
        int filling = least + (int)(size - least) % (_pageBytes - 4);
        int local = size <= most ? (int)size : filling <= most ? filling : least;
        if (cell.Length < local + (local < size ? 4 : 0)) return null;

        byte[] record = new byte[size];
        cell[..local].CopyTo(record);
        long next = local < size ? U32(cell, local) : 0;
        for (int filled = local; filled < size; filled += _pageBytes - 4)
        {
            if (next < 2 || next > _pages) return null;
            byte[] page = Page(next);
            page.AsSpan(4, Math.Min(_pageBytes - 4, record.Length - filled)).CopyTo(record.AsSpan(filled));
            next = U32(page, 0);
        }
        return Values(record) is { } values ? (rowId, values) : null;
    }

    private static object?[]? Values(ReadOnlySpan<byte> record)
    {
        ReadOnlySpan<byte> types = record;
        long headerBytes = Varint(ref types);
        if (headerBytes < record.Length - types.Length || headerBytes > record.Length) return null;
        ReadOnlySpan<byte> body = record[(int)headerBytes..];
        types = types[..^body.Length];

        List<object?> values = [];
        while (!types.IsEmpty)
        {
            long type = Varint(ref types);
            long length =
                type switch { 0 or 8 or 9 => 0, >= 1 and <= 4 => type, 5 => 6, 6 or 7 => 8, >= 12 => type / 2 - 6, _ => -1 };
            if (length < 0 || length > body.Length || values.Count == MaxColumns) return null;
            ReadOnlySpan<byte> bytes = body[..(int)length];
            body = body[(int)length..];
            values.Add(type switch
            {
                0 => null,
                7 => BinaryPrimitives.ReadDoubleBigEndian(bytes),
                8 or 9 => type - 8,
                < 7 => (long)new BigInteger(bytes, isBigEndian: true),
                _ => type % 2 == 0 ? bytes.ToArray() : (object)Encoding.UTF8.GetString(bytes),
            });
        }
        return [.. values];
    }

    /// <summary>Negative if the bytes end first.</summary>
    private static long Varint(ref ReadOnlySpan<byte> bytes)
    {
        long value = 0;
        for (int count = 1; !bytes.IsEmpty; count++)
        {
            byte next = bytes[0];
            bytes = bytes[1..];
            if (count == 9) return value << 8 | next;
            value = value << 7 | (uint)(next & 0x7F);
            if (next < 0x80) return value;
        }
        return -1;
    }
}
