using System.IO.Hashing;
using System.Text;
using RadLoc.Ros.Bags.Containers;
using ZstdSharp;

namespace RadLoc.Ros.Bags.Writing;

/// <summary>Writes CDR messages as an MCAP file in zstd chunks, with the indexes that players need to seek in it.</summary>
internal sealed class McapWriter : IDisposable
{
    private const int ChunkBytes = 1 << 20;
    private const string QosKey = "offered_qos_profiles";

    private readonly BinaryWriter _file, _chunk = new(new MemoryStream());
    private readonly Compressor _zstd = new(level: 1);
    private readonly ReusedBuffer _packed = new();
    private readonly List<McapChannel> _channels = [];
    private readonly List<(McapChannel Channel, long TimeNs, long Offset)> _inChunk = [];
    private readonly List<Action<BinaryWriter>> _chunkIndexes = [];

    /// <param name="file">Must be able to seek. It is closed with the writer.</param>
    public McapWriter(Stream file)
    {
        _file = new BinaryWriter(file);
        _file.Write(McapFile.Magic);
        Record(_file, McapOp.Header, header => Text(header, "ros2", "radloc"));
    }

    public IReadOnlyList<McapChannel> Channels => _channels;

    public long FirstNs { get; private set; }

    public long LastNs { get; private set; }

    public long MessageCount { get; private set; }

    public McapChannel AddChannel(string topic, string type, string definition)
    {
        McapChannel channel = new((ushort)(_channels.Count + 1), topic, type, definition);
        _channels.Add(channel);
        WriteSchema(_chunk, channel);
        WriteChannel(_chunk, channel);
        return channel;
    }

    public void Write(McapChannel channel, long timeNs, ReadOnlySpan<byte> message)
    {
        (FirstNs, LastNs) = MessageCount++ == 0 ? (timeNs, timeNs) : (Math.Min(FirstNs, timeNs), Math.Max(LastNs, timeNs));
        _inChunk.Add((channel, timeNs, _chunk.BaseStream.Position));
        _chunk.Write((byte)McapOp.Message);
        _chunk.Write((long)McapFile.MessageHeadBytes + message.Length);
        _chunk.Write(channel.Id);
        _chunk.Write((uint)channel.Count++);
        Numbers(_chunk, timeNs, timeNs);
        _chunk.Write(message);
        if (_chunk.BaseStream.Length >= ChunkBytes) WriteChunk();
    }

    /// <summary>Writes the summary. Without this the file is like one that a crash cut short.</summary>
    public void Complete()
    {
        if (_inChunk.Count > 0) WriteChunk();
        Record(_file, McapOp.DataEnd, end => end.Write(0u));

        long summaryOffset = _file.BaseStream.Position;
        _channels.ForEach(channel => WriteSchema(_file, channel));
        _channels.ForEach(channel => WriteChannel(_file, channel));
        _chunkIndexes.ForEach(index => Record(_file, McapOp.ChunkIndex, index));
        Record(_file, McapOp.Statistics, statistics =>
        {
            statistics.Write(MessageCount);
            statistics.Write((ushort)_channels.Count);
            foreach (int count in (int[])[_channels.Count, 0, 0, _chunkIndexes.Count]) statistics.Write(count);
            Numbers(statistics, FirstNs, LastNs);
            Map(statistics, [.. _channels.Select(channel => (channel.Id, channel.Count))]);
        });
        Record(_file, McapOp.Footer, footer =>
        {
            Numbers(footer, summaryOffset, 0);
            footer.Write(0u);
        });
        _file.Write(McapFile.Magic);
        _file.Flush();
    }

    public void Dispose()
    {
        _zstd.Dispose();
        _chunk.Dispose();
        _file.Dispose();
    }

    private void WriteChunk()
    {
        var records = (MemoryStream)_chunk.BaseStream;
        ArraySegment<byte> plain = new(records.GetBuffer(), 0, (int)records.Length);
        ArraySegment<byte> room = _packed.Take(Compressor.GetCompressBound(plain.Count));
        int packedBytes = _zstd.Wrap(plain.AsSpan(), room.AsSpan());
        var (firstNs, lastNs) = (_inChunk.Min(entry => entry.TimeNs), _inChunk.Max(entry => entry.TimeNs));
        long start = _file.BaseStream.Position;
        Record(_file, McapOp.Chunk, chunk =>
        {
            Numbers(chunk, firstNs, lastNs, plain.Count);
            chunk.Write(Crc32.HashToUInt32(plain));
            Text(chunk, "zstd");
            Numbers(chunk, packedBytes);
            chunk.Write(room.AsSpan(0, packedBytes));
        });

        long end = _file.BaseStream.Position;
        (ushort, long)[] messageIndexes =
            [.. _inChunk.GroupBy(entry => entry.Channel.Id, entry => (entry.TimeNs, entry.Offset)).Select(WriteMessageIndex)];
        long indexBytes = _file.BaseStream.Position - end, plainBytes = plain.Count;
        _chunkIndexes.Add(index =>
        {
            Numbers(index, firstNs, lastNs, start, end - start);
            Map(index, messageIndexes);
            Numbers(index, indexBytes);
            Text(index, "zstd");
            Numbers(index, packedBytes, plainBytes);
        });
        records.SetLength(0);
        _inChunk.Clear();
    }

    private (ushort Channel, long Offset) WriteMessageIndex(IGrouping<ushort, (long TimeNs, long Offset)> messages)
    {
        long start = _file.BaseStream.Position;
        Record(_file, McapOp.MessageIndex, index =>
        {
            index.Write(messages.Key);
            index.Write(messages.Count() * 2 * sizeof(long));
            foreach (var (timeNs, offset) in messages) Numbers(index, timeNs, offset);
        });
        return (messages.Key, start);
    }

    private static void WriteSchema(BinaryWriter output, McapChannel channel) => Record(output, McapOp.Schema, schema =>
    {
        schema.Write(channel.Id);
        Text(schema, channel.Type, "ros2msg", channel.Definition);
    });

    private static void WriteChannel(BinaryWriter output, McapChannel channel) => Record(output, McapOp.Channel, record =>
    {
        record.Write(channel.Id);
        record.Write(channel.Id); // Each channel has a schema of its own.
        Text(record, channel.Topic, "cdr");

        // A map with the one entry that rosbag2 writes. An empty value asks for the default QoS.
        record.Write(QosKey.Length + 2 * sizeof(int));
        Text(record, QosKey, "");
    });

    private static void Record(BinaryWriter output, McapOp op, Action<BinaryWriter> writeBody)
    {
        long start = output.BaseStream.Position;
        output.Write((byte)op);
        output.Write(0L);
        writeBody(output);
        long end = output.BaseStream.Position;
        output.BaseStream.Position = start + 1;
        output.Write(end - start - McapFile.RecordHeadBytes);
        output.BaseStream.Position = end;
    }

    private static void Numbers(BinaryWriter output, params ReadOnlySpan<long> numbers)
    {
        foreach (long number in numbers) output.Write(number);
    }

    private static void Text(BinaryWriter output, params ReadOnlySpan<string> texts)
    {
        foreach (string text in texts)
        {
            output.Write(Encoding.UTF8.GetByteCount(text));
            output.Write(Encoding.UTF8.GetBytes(text));
        }
    }

    private static void Map(BinaryWriter output, (ushort Channel, long Value)[] entries)
    {
        output.Write(entries.Length * (sizeof(ushort) + sizeof(long)));
        foreach (var (channel, value) in entries)
        {
            output.Write(channel);
            output.Write(value);
        }
    }
}

internal sealed record McapChannel(ushort Id, string Topic, string Type, string Definition)
{
    public long Count { get; set; }
}
