using System.IO.Hashing;

namespace RadLoc.Ros.Bags.Containers;

/// <summary>Reads the format specified at https://mcap.dev/spec.</summary>
internal sealed class McapFile(string path, Action<string> warn) : RecordFile(path, Magic.Length, warn)
{
    public const int RecordHeadBytes = 9;
    public const int MessageHeadBytes = 22;
    private const int FooterBytes = RecordHeadBytes + 20;

    private readonly Dictionary<ushort, string> _typesBySchema = [];

    public static ReadOnlySpan<byte> Magic =>
        [0x89, (byte)'M', (byte)'C', (byte)'A', (byte)'P', (byte)'0', (byte)'\r', (byte)'\n'];

    public override string Format => "rosbag2 on MCAP";

    protected override void ReadRecord(Pass pass)
    {
        long start = pass.Offset, bodyOffset = start + RecordHeadBytes;
        if (bodyOffset > Length)
        {
            EndAtCut(pass);
            return;
        }

        FieldReader head = new(pass.Head.Read(Handle, start, RecordHeadBytes + MessageHeadBytes));
        var (op, length) = ((McapOp)head.U8(), head.I64());
        if (length < 0) throw new InvalidDataException("a record has an impossible length");

        // A file system that lost power leaves zeros at the end of a file.
        bool isCut = length > Length - bodyOffset || op == McapOp.Invalid;
        if (isCut) EndAtCut(pass);
        length = Math.Min(length, Length - bodyOffset);
        pass.Offset = bodyOffset + length;

        switch (op)
        {
            case McapOp.DataEnd or McapOp.Footer:
                pass.HasEnded = true;
                break;
            case McapOp.Chunk when pass.WantsChunkAt(start):
                ReadChunk(pass, Body(BagLimits.ChunkBytes, "a chunk"), isCut);
                break;
            case McapOp.Message when !isCut && pass.WantedTopic(head.U16()) is not null:
                if (!pass.WithData) length = Math.Min(length, MessageHeadBytes);
                Take(pass, op, Body(BagLimits.MessageBytes, "a message"));
                break;
            case McapOp.Schema or McapOp.Channel when !isCut:
                Take(pass, op, Body(BagLimits.MetadataBytes, "a topic's description"));
                break;
        }

        ArraySegment<byte> Body(int limit, string what) =>
            pass.Body.Read(Handle, bodyOffset, BagLimits.Check(length, limit, what));
    }

    protected override BagIndex? ReadIndex()
    {
        long footerOffset = Length - Magic.Length - FooterBytes;
        if (footerOffset < Magic.Length) return null;
        try
        {
            FieldReader footer = new(new ReusedBuffer().Read(Handle, footerOffset, FooterBytes + Magic.Length));
            var (op, _, summaryOffset, _, crc) = ((McapOp)footer.U8(), footer.I64(), footer.I64(), footer.I64(), footer.U32());
            if (op != McapOp.Footer || !footer.Rest.Span.SequenceEqual(Magic)
                || summaryOffset <= 0 || summaryOffset > footerOffset)
                return null;

            int length = BagLimits.Check(footerOffset - summaryOffset, BagLimits.ChunkBytes, "a summary");
            ArraySegment<byte> covered = new ReusedBuffer().Read(Handle, summaryOffset, length + FooterBytes - sizeof(uint));
            return crc == 0 || crc == Crc32.HashToUInt32(covered) ? ReadSummary(new FieldReader(covered[..length])) : null;
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    private BagIndex? ReadSummary(FieldReader records)
    {
        BagIndex index = new();
        HashSet<ushort> described = [];
        SortedDictionary<long, (long FirstNs, long LastNs)> chunkTimes = [];
        FieldReader counts = default;
        while (!records.AtEnd)
        {
            var op = (McapOp)records.U8();
            FieldReader body = new(records.Bytes(records.I64()));
            if (op == McapOp.Schema) AddSchema(body);
            else if (op == McapOp.Channel && AddChannel(index, body)) described.Add(body.U16());
            else if (op == McapOp.Statistics)
            {
                body.Bytes(42); // Totals and times.
                counts = new FieldReader(body.Block());
            }
            else if (op == McapOp.ChunkIndex)
            {
                var (firstNs, lastNs, offset, _) = (body.I64(), body.I64(), body.I64(), body.I64());
                if (lastNs != 0) chunkTimes[offset] = (firstNs, lastNs);
                index.AddChunk(offset, [.. Entries(new FieldReader(body.Block())).Select(entry => (long)entry.Channel)]);
            }
        }

        // Every part of a summary is optional. Without these parts, only a pass over the file tells what it holds.
        if (counts.AtEnd || chunkTimes.Count == 0) return null;
        foreach (var (channel, count) in Entries(counts))
        {
            if (!described.Contains(channel) || count < 0) return null;
            if (index.Channels.TryGetValue(channel, out BagTopic? topic)) index.Count(topic, count);
        }
        foreach (var (firstNs, lastNs) in chunkTimes.Values) index.AddTimes(firstNs, lastNs);
        return index;
    }

    private static IEnumerable<(ushort Channel, long Value)> Entries(FieldReader map)
    {
        while (!map.AtEnd) yield return (map.U16(), map.I64());
    }

    private void ReadChunk(Pass pass, ArraySegment<byte> body, bool isCut)
    {
        const int ShortestHeadBytes = 44;
        if (isCut && body.Count < ShortestHeadBytes) return;

        FieldReader fields = new(body);
        fields.Bytes(16); // The times of its first and last message.
        var (unpackedBytes, crc, compression, packedBytes) = (fields.I64(), fields.U32(), fields.Text(), fields.I64());
        int start = body.Count - fields.Rest.Length, length = (isCut ? fields.Rest : fields.Bytes(packedBytes)).Length;
        int limit = BagLimits.Check(unpackedBytes, BagLimits.ChunkBytes, "a chunk");
        FieldReader records = new(pass.Unpacker.Unpack(compression, body.Slice(start, length), limit, isCut));
        if (!isCut && (records.Rest.Length != unpackedBytes || (crc != 0 && crc != Crc32.HashToUInt32(records.Rest.Span))))
            throw new InvalidDataException("a chunk does not match its size or checksum");

        while (records.Rest.Length >= RecordHeadBytes)
        {
            var (op, recordBytes) = ((McapOp)records.U8(), records.I64());
            if (isCut && recordBytes > records.Rest.Length) return;
            Take(pass, op, records.Bytes(recordBytes));
        }
    }

    private void Take(Pass pass, McapOp op, ReadOnlyMemory<byte> record)
    {
        FieldReader body = new(record);
        if (op == McapOp.Schema) AddSchema(body);
        else if (op == McapOp.Channel) AddChannel(pass.Index, body);
        else if (op == McapOp.Message && pass.WantedTopic(body.U16()) is { } topic)
        {
            var (_, recordedNs, _) = (body.U32(), body.I64(), body.I64());
            pass.Messages.Add(new BagMessage(topic, recordedNs, body.Rest));
        }
    }

    private void AddSchema(FieldReader body) => _typesBySchema.TryAdd(body.U16(), body.Text());

    /// <summary>False if the channel's schema has not been met.</summary>
    private bool AddChannel(BagIndex index, FieldReader body)
    {
        var (channel, schema, name, serialisation) = (body.U16(), body.U16(), body.Text(), body.Text());
        if (!_typesBySchema.TryGetValue(schema, out string? type)) return schema == 0;
        if (BagTopic.Of(name, type, serialisation) is { } topic) index.Channels.TryAdd(channel, topic);
        return true;
    }
}
