using System.IO.Hashing;
using System.Text;
using ICSharpCode.SharpZipLib.BZip2;
using K4os.Compression.LZ4.Streams;
using Microsoft.Data.Sqlite;
using ZstdSharp;

namespace RadLoc.Ros.Tests.Bags;

internal sealed record Recorded(string Topic, string Type, long TimeNs, byte[] Data);

/// <summary>Writes each kind of container from its specification, with none of the product's code.</summary>
internal static class TestBags
{
    public const int MessagesInAChunk = 4;

    public static readonly string[] Kinds =
    [
        "mcap", "mcap zstd", "mcap lz4", "mcap unchunked", "mcap zstd unindexed", "mcap zstd-file", "mcap zstd-message",
        "db3", "db3 zstd-file", "db3 zstd-message",
        "bag", "bag lz4", "bag bz2", "bag unindexed", "bag lz4 unindexed",
    ];

    public static string Write(string path, string kind, IEnumerable<Recorded> messages)
    {
        string[] traits = kind.Split(' ');
        string compression = traits.FirstOrDefault(trait => trait is "zstd" or "lz4" or "bz2") ?? "";
        Recorded[] stored =
            [.. messages.Select(m => traits.Contains("zstd-message") ? m with { Data = Pack("zstd", m.Data) } : m)];
        if (traits[0] == "db3") Sqlite(path, stored).Dispose();
        else if (traits[0] == "bag") File.WriteAllBytes(path, Ros1(stored, compression, !traits.Contains("unindexed")));
        else File.WriteAllBytes(path, Mcap(stored, compression, !traits.Contains("unchunked"), !traits.Contains("unindexed")));
        if (traits.Contains("zstd-file")) File.WriteAllBytes(path, Pack("zstd", File.ReadAllBytes(path)));
        return path;
    }

    /// <summary>Returns the database still open, as a running recorder has it.</summary>
    public static SqliteConnection Sqlite(string path, Recorded[] messages, string journal = "MEMORY")
    {
        SqliteConnection database = new(new SqliteConnectionStringBuilder { DataSource = path, Pooling = false }.ToString());
        database.Open();
        Execute($"PRAGMA journal_mode = {journal}; PRAGMA synchronous = OFF");
        Execute("CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT, type TEXT, serialization_format TEXT)");
        Execute("CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data BLOB)");
        Execute("CREATE INDEX timestamp_idx ON messages (timestamp ASC)");
        List<Recorded> topics = TopicsOf(messages);
        foreach (Recorded topic in topics) Execute("INSERT INTO topics VALUES ($0, $1, $2, 'cdr')", Id(topics, topic),
            topic.Topic, topic.Type);
        foreach (Recorded m in messages)
            Execute("INSERT INTO messages VALUES (NULL, $0, $1, $2)", Id(topics, m), m.TimeNs, m.Data);
        return database;

        void Execute(string sql, params object[] values)
        {
            using SqliteCommand command = new(sql, database);
            for (int i = 0; i < values.Length; i++) command.Parameters.AddWithValue($"${i}", values[i]);
            command.ExecuteNonQuery();
        }
    }

    public static byte[] Pack(string compression, byte[] plain)
    {
        if (compression == "") return plain;
        MemoryStream packed = new();
        using (Stream packer = compression switch
        {
            "zstd" => new CompressionStream(packed),
            "lz4" => LZ4Stream.Encode(packed),
            _ => new BZip2OutputStream(packed, 1),
        })
        {
            packer.Write(plain);
        }
        return packed.ToArray();
    }

    /// <summary>Packs values one after another, little-endian. A string goes after its 32-bit length.</summary>
    public static byte[] Bytes(params object[] values) => [.. values.SelectMany(value => value switch
    {
        byte number => [number],
        ushort number => BitConverter.GetBytes(number),
        int number => BitConverter.GetBytes(number),
        uint number => BitConverter.GetBytes(number),
        long number => BitConverter.GetBytes(number),
        double number => BitConverter.GetBytes(number),
        string text => Block(Encoding.UTF8.GetBytes(text)),
        IEnumerable<byte[]> parts => parts.SelectMany(part => part),
        _ => (byte[])value,
    })];

    public static byte[] Block(params object[] values) =>
        Bytes(values) is var bytes ? [.. BitConverter.GetBytes(bytes.Length), .. bytes] : [];

    public static byte[] McapRecord(byte op, params object[] fields) => Bytes(op, (long)Bytes(fields).Length, Bytes(fields));

    private static byte[] Mcap(Recorded[] messages, string compression, bool chunked, bool indexed)
    {
        byte[] magic = [0x89, .. "MCAP0\r\n"u8];
        List<Recorded> topics = TopicsOf(messages);
        List<byte> file = [.. magic, .. McapRecord(1, "ros2", "test")],
            summary = [.. topics.SelectMany(Schema), .. topics.SelectMany(Channel)];
        foreach (Recorded[] chunk in messages.Chunk(MessagesInAChunk))
        {
            byte[] records = Bytes(chunk.Select(m => Bytes(
                topics.Contains(m) ? Bytes(Schema(m), Channel(m)) : [],
                    McapRecord(5, Id(topics, m), 0, m.TimeNs, m.TimeNs, m.Data))));
            byte[] packed = Pack(compression, records), times = Bytes(chunk.Min(m => m.TimeNs), chunk.Max(m => m.TimeNs));
            byte[] channels = Block(TopicsOf(chunk).Select(m => Bytes(Id(topics, m), 0L)));
            if (chunked) summary.AddRange(McapRecord(8, times, (long)file.Count, 0L, channels, 0L, compression, 0L, 0L));
            file.AddRange(chunked ? McapRecord(6, times, (long)records.Length, Crc32.HashToUInt32(records), compression,
                (long)packed.Length, packed) : records);
        }
        summary.AddRange(McapRecord(11, new byte[42],
            Block(topics.Select(t => Bytes(Id(topics, t), messages.LongCount(m => m.Topic == t.Topic))))));
        file.AddRange(McapRecord(15, 0));
        return [.. file, .. indexed ? summary : [], .. McapRecord(2, indexed ? file.Count : 0L, 0L, 0), .. magic];

        byte[] Schema(Recorded topic) => McapRecord(3, Id(topics, topic), topic.Type, "ros2msg", "");
        byte[] Channel(Recorded topic) => McapRecord(4, Id(topics, topic), Id(topics, topic), topic.Topic, "cdr", 0);
    }

    /// <summary>Without an index, the bag is as a killed recorder leaves it: its last chunk has no lengths yet.</summary>
    private static byte[] Ros1(Recorded[] messages, string compression, bool indexed)
    {
        List<Recorded> topics = TopicsOf(messages);
        List<byte> body = [], index = [.. topics.SelectMany(Connection)];
        Recorded[][] chunks = [.. messages.Chunk(MessagesInAChunk)];
        int startLength = Start(0).Length;
        foreach (Recorded[] chunk in chunks)
        {
            byte[] records = Bytes(chunk.Select(m => Bytes(
                topics.Contains(m) ? Connection(m) : [],
                    Header(2, Field("conn", (int)Id(topics, m)), Field("time", Time(m.TimeNs))), Block(m.Data))));
            byte[] packed = Pack(compression, records);
            bool isOpen = !indexed && chunk == chunks[^1];
            index.AddRange(Bytes(
                Header(6, Field("chunk_pos", (long)startLength + body.Count),
                    Field("start_time", Time(chunk.Min(m => m.TimeNs))), Field("end_time", Time(chunk.Max(m => m.TimeNs)))),
                Block(TopicsOf(chunk).Select(t => Bytes((int)Id(topics, t), chunk.Count(m => m.Topic == t.Topic))))));
            body.AddRange(Bytes(
                Header(5, Text("compression", compression == "" ? "none" : compression),
                    Field("size", isOpen ? 0 : records.Length)), isOpen ? 0 : packed.Length, packed));
        }
        return indexed ? [.. Start(startLength + body.Count), .. body, .. index] : [.. Start(0), .. body];

        byte[] Start(long indexOffset) => Bytes(
            "#ROSBAG V2.0\n"u8.ToArray(),
                Header(
                    3, Field("index_pos", indexOffset), Field("conn_count", topics.Count), Field("chunk_count", chunks.Length)),
                "    ");
        byte[] Connection(Recorded topic) => Bytes(
            Header(7, Field("conn", (int)Id(topics, topic)), Text("topic", topic.Topic)),
                Block(Text("type", topic.Type.Replace("/msg/", "/"))));
        static byte[] Header(byte op, params byte[][] fields) => Block(Field("op", op), fields.AsEnumerable());
        static byte[] Field(string name, object value) => Block(Encoding.ASCII.GetBytes(name + "="), value);
        static byte[] Text(string name, string value) => Field(name, Encoding.UTF8.GetBytes(value));
        static byte[] Time(long ns) => Bytes((int)(ns / 1_000_000_000), (int)(ns % 1_000_000_000));
    }

    private static List<Recorded> TopicsOf(IEnumerable<Recorded> messages) => [.. messages.DistinctBy(message => message.Topic)];

    private static ushort Id(List<Recorded> topics, Recorded message) =>
        (ushort)(topics.FindIndex(topic => topic.Topic == message.Topic) + 1);
}
