using System.Text;

namespace RadLoc.Ros.Bags.Containers;

/// <summary>Reads version 2.0 of the ROS 1 bag format, the only one written since 2010.</summary>
internal sealed class Ros1BagFile(string path, Action<string> warn) : RecordFile(path, Magic.Length, warn)
{
    private const byte MessageOp = 2, BagHeaderOp = 3, ChunkOp = 5, ChunkInfoOp = 6, ConnectionOp = 7;

    public static ReadOnlySpan<byte> Magic => "#ROSBAG V2.0\n"u8;

    public override string Format => "ROS 1 bag";

    protected override void ReadRecord(Pass pass)
    {
        long start = pass.Offset;
        if (start == Length && start > Magic.Length)
        {
            pass.HasEnded = true;
            return;
        }
        if (ReadHead(pass.Head, start) is not var (header, dataOffset, length))
        {
            EndAtCut(pass);
            return;
        }

        // A recorder fills in a chunk's length when it closes the chunk, and the index's place when it closes the bag.
        byte op = Field(header, "op"u8).U8();
        bool isOpenChunk = op == ChunkOp && length == 0 && Field(header, "size"u8).U32() == 0 && IndexOffset() == 0;
        bool isCut = isOpenChunk || length > Length - dataOffset;
        if (isCut) (length, pass.HasEnded) = (Length - dataOffset, true);
        if (isCut || (op == BagHeaderOp && (IndexOffset() == 0 || IndexOffset() > Length))) WarnOfCut();
        pass.Offset = dataOffset + length;

        if (op != ChunkOp || !pass.WantsChunkAt(start)) return;
        int packedBytes = BagLimits.Check(length, BagLimits.ChunkBytes, "a chunk");
        ReadChunk(pass, header, pass.Body.Read(Handle, dataOffset, packedBytes), isCut);
    }

    protected override BagIndex? ReadIndex()
    {
        try
        {
            long offset = IndexOffset();
            if (offset <= 0 || offset >= Length || ReadHead(new ReusedBuffer(), Magic.Length) is not var (bagHeader, _, _))
                return null;

            int length = BagLimits.Check(Length - offset, BagLimits.ChunkBytes, "an index");
            FieldReader records = new(new ReusedBuffer().Read(Handle, offset, length));
            BagIndex index = new();
            SortedDictionary<long, (long FirstNs, long LastNs)> chunkTimes = [];
            while (!records.AtEnd)
            {
                var (header, data) = (records.Block(), records.Block());
                byte op = Field(header, "op"u8).U8();
                if (op == ConnectionOp) AddConnection(index, header, data);
                if (op != ChunkInfoOp) continue;

                long chunkOffset = Field(header, "chunk_pos"u8).I64();
                chunkTimes[chunkOffset] = (Time(header, "start_time"u8), Time(header, "end_time"u8));
                index.AddChunk(chunkOffset, CountMessages(index, new FieldReader(data)));
            }
            foreach (var (firstNs, lastNs) in chunkTimes.Values) index.AddTimes(firstNs, lastNs);
            return chunkTimes.Count == Field(bagHeader, "chunk_count"u8).U32() ? index : null;
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    private static long[] CountMessages(BagIndex index, FieldReader counts)
    {
        List<long> connections = [];
        while (!counts.AtEnd)
        {
            connections.Add(counts.U32());
            BagTopic? topic = index.Channels.GetValueOrDefault(connections[^1]);
            index.Count(topic ?? throw new InvalidDataException("no such connection"), counts.U32());
        }
        return [.. connections];
    }

    private long IndexOffset() =>
        ReadHead(new ReusedBuffer(), Magic.Length) is var (header, _, _) ? Field(header, "index_pos"u8).I64() : 0;

    /// <summary>A record's header, and where its data lie. Null where the file ends first, or has only zeros left.</summary>
    private (ReadOnlyMemory<byte> Header, long DataOffset, long DataLength)? ReadHead(ReusedBuffer buffer, long offset)
    {
        if (offset + sizeof(uint) > Length) return null;
        long headerLength = new FieldReader(buffer.Read(Handle, offset, sizeof(uint))).U32();
        long headLength = headerLength + 2 * sizeof(uint);
        if (headerLength == 0 || offset + headLength > Length) return null;

        FieldReader head = new(buffer.Read(Handle, offset,
            BagLimits.Check(headLength, BagLimits.MetadataBytes, "a record's header")));
        return (head.Block(), offset + headLength, head.U32());
    }

    private static void ReadChunk(Pass pass, ReadOnlyMemory<byte> chunkHeader, ArraySegment<byte> packed, bool isCut)
    {
        int size = BagLimits.Check(Field(chunkHeader, "size"u8).U32(), BagLimits.ChunkBytes, "a chunk");
        int limit = isCut ? BagLimits.ChunkBytes : size;
        FieldReader records = new(pass.Unpacker.Unpack(Text(chunkHeader, "compression"u8), packed, limit, isCut));
        if (!isCut && records.Rest.Length != size) throw new InvalidDataException("a chunk does not match its size");

        while (!records.AtEnd && (!isCut || StartsWithWholeRecord(records)))
        {
            var (header, data) = (records.Block(), records.Block());
            byte op = Field(header, "op"u8).U8();
            if (op == ConnectionOp) AddConnection(pass.Index, header, data);
            else if (op == MessageOp && pass.WantedTopic(Field(header, "conn"u8).U32()) is { } topic)
                pass.Messages.Add(new BagMessage(topic, Time(header, "time"u8), data));
        }
    }

    private static bool StartsWithWholeRecord(FieldReader records)
    {
        for (int block = 0; block < 2; block++)
        {
            if (records.Rest.Length < sizeof(uint)) return false;
            uint length = records.U32();
            if (length > records.Rest.Length || (block == 0 && length == 0)) return false;
            records.Bytes(length);
        }
        return true;
    }

    private static void AddConnection(BagIndex index, ReadOnlyMemory<byte> header, ReadOnlyMemory<byte> data) =>
        index.Channels.TryAdd(Field(header, "conn"u8).U32(), BagTopic.Of(Text(header, "topic"u8), Text(data, "type"u8), "ros1")!);

    private static string Text(ReadOnlyMemory<byte> header, ReadOnlySpan<byte> name) =>
        Encoding.UTF8.GetString(Field(header, name).Rest.Span);

    private static long Time(ReadOnlyMemory<byte> header, ReadOnlySpan<byte> name)
    {
        FieldReader time = Field(header, name);
        return time.U32() * 1_000_000_000L + time.U32();
    }

    /// <summary>The value in one of a header's "name=value" blocks.</summary>
    private static FieldReader Field(ReadOnlyMemory<byte> header, ReadOnlySpan<byte> name)
    {
        for (FieldReader fields = new(header); !fields.AtEnd;)
        {
            ReadOnlyMemory<byte> field = fields.Block();
            if (field.Span.StartsWith(name) && field.Span[name.Length..] is [(byte)'=', ..])
                return new FieldReader(field[(name.Length + 1)..]);
        }
        throw new InvalidDataException($"a record has no field '{Encoding.UTF8.GetString(name)}'");
    }
}
