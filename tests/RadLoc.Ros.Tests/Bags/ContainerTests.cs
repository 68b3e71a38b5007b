using RadLoc.Ros.Bags.Containers;

namespace RadLoc.Ros.Tests.Bags;

internal sealed class ContainerTests
{
    private static readonly string[] Kinds = TestBags.Kinds;

    private TemporaryFolder _folder;
    private WarningLog _log;

    [SetUp]
    public void Start() => (_folder, _log) = (new TemporaryFolder(), new WarningLog());

    [TearDown]
    public void End() => _folder.Dispose();

    /// <summary>Scans of noise and small odometry messages in turn, an eighth of a second apart.</summary>
    public static Recorded[] Drive(int count, int scanBytes = 2000) => [.. Enumerable.Range(0, count).Select(i =>
    {
        byte[] data = new byte[i % 2 == 0 ? scanBytes : 40];
        new Random(i).NextBytes(data.AsSpan(1));
        long timeNs = 1_700_000_000_000_000_001 + i * 125_000_000L;
        return i % 2 == 0 ? new Recorded("/scan", "sensor_msgs/msg/Image", timeNs, data) : new Recorded("/odom",
            "nav_msgs/msg/Odometry", timeNs, data);
    })];

    public static List<string> Digest(IEnumerable<Recorded> messages) =>
        [.. messages.Select(m => $"{m.Topic} {m.Type} {m.TimeNs} {System.IO.Hashing.XxHash64.HashToUInt64(m.Data)}")];

    public static List<string> Digest(Bag bag) =>
        Digest(bag.Read(bag.Topics.Keys).Select(m => new Recorded(m.Topic.Name, m.Topic.Type, m.RecordedNs, m.Data.ToArray())));

    [TestCaseSource(nameof(Kinds))]
    public void Every_container_is_recognised_by_content_and_gives_back_its_messages(string kind)
    {
        string path = TestBags.Write(_folder.At("café 50% #1?.dat"), kind, Drive(21));
        using Bag bag = new(path, _log.Logger);

        Assert.That(Bag.IsAt(path));
        Assert.That(
            bag.Topics.Select(topic => (topic.Key.Name, topic.Value)),
            Is.EqualTo(new[] { ("/odom", 10), ("/scan", 11) }));
        Assert.That(Digest(bag), Is.EqualTo(Digest(Drive(21))));
        Assert.That(_log.Lines, Has.Count.EqualTo(kind.StartsWith("bag", StringComparison.Ordinal)
            && kind.Contains("unindexed") ? 1 : 0));
        Assert.That(Directory.GetFiles(_folder.Root), Is.EqualTo(new[] { path }));
    }

    [TestCaseSource(nameof(Kinds))]
    public void Bag_written_topic_by_topic_is_read_in_time_order(string kind) => Assert.That(
        Read(TestBags.Write(_folder.At("bag"), kind, Drive(60).OrderByDescending(message => message.Topic))),
            Is.EqualTo(Digest(Drive(60))));

    [TestCaseSource(nameof(Kinds))]
    public void Bag_cut_short_is_read_as_far_as_it_goes_with_one_warning(string kind)
    {
        // The cut falls in the last scan of the second chunk, after the chunk's first scan and odometry.
        Recorded[] drive = Drive(8, scanBytes: 400_000);
        string path = TestBags.Write(_folder.At("bag"), kind, drive);
        File.WriteAllBytes(path, File.ReadAllBytes(path)[..^100_000]);

        Assert.That(Read(path), Is.EqualTo(Digest(drive[..6])));
        Assert.That(_log.Lines, Has.Count.EqualTo(1).And.All.Contains("cut short").And.All.Contains(path));
    }

    [TestCase("mcap")]
    [TestCase("mcap zstd")]
    [TestCase("bag bz2")]
    public void Damaged_chunk_is_skipped_and_the_rest_is_read(string kind)
    {
        Recorded[] drive = Drive(12, scanBytes: 20_000);
        string path = TestBags.Write(_folder.At("bag"), kind, drive);
        byte[] bytes = File.ReadAllBytes(path);
        bytes[bytes.Length / 2 - 5000] ^= 0x10;
        File.WriteAllBytes(path, bytes);

        Assert.That(Read(path), Is.EqualTo(Digest([.. drive[..4], .. drive[8..]])));
        Assert.That(_log.Lines, Has.Count.EqualTo(1).And.All.Contains("damaged at byte"));
    }

    [TestCase("mcap")]
    [TestCase("bag lz4")]
    public void Chunks_of_other_topics_are_not_opened(string kind)
    {
        Recorded[] drive = Drive(12, scanBytes: 20_000);
        for (int i = 4; i < 8; i++) drive[i] = drive[i] with { Topic = "/camera" };
        string path = TestBags.Write(_folder.At("bag"), kind, drive);
        byte[] bytes = File.ReadAllBytes(path);
        bytes.AsSpan(bytes.Length / 2 - 15_000, 30_000).Fill(0xFF);
        File.WriteAllBytes(path, bytes);
        using Bag bag = new(path, _log.Logger);

        Assert.That(bag.Read(bag.Topics.Keys.Where(topic => topic.Name == "/scan")).Count(), Is.EqualTo(4));
        Assert.That(_log.Lines, Is.Empty);
    }

    [Test]
    public void Chunk_that_claims_too_much_is_refused_before_allocating()
    {
        string path = _folder.At("huge.mcap");
        byte[] chunk = TestBags.McapRecord(6, 0L, 0L, 600L << 20, 0, "zstd", 4L, 0);
        File.WriteAllBytes(path, [0x89, .. "MCAP0\r\n"u8, .. chunk, .. TestBags.McapRecord(15, 0)]);
        long before = GC.GetAllocatedBytesForCurrentThread();

        Assert.That(Read(path), Is.Empty);
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(10 << 20));
        Assert.That(_log.Lines, Has.One.Contains("over the limit of 512 MiB"));
    }

    [TestCase("mcap zstd")]
    [TestCase("mcap unchunked")]
    [TestCase("db3 zstd-message")]
    [TestCase("bag lz4")]
    public void Reading_allocates_nothing_scan_sized_once_under_way(string kind)
    {
        const int ScanBytes = 200_000;
        using Bag bag = new(TestBags.Write(_folder.At("bag"), kind, Drive(32, ScanBytes)), _log.Logger);

        long[] allocated = [.. bag.Read(bag.Topics.Keys).Select(_ => GC.GetAllocatedBytesForCurrentThread())];

        Assert.That((allocated[^1] - allocated[8]) / 12, Is.LessThan(ScanBytes / 4));
    }

    [Test]
    public void Messages_that_a_crash_left_in_the_write_ahead_log_are_read()
    {
        using (TestBags.Sqlite(_folder.At("live.db3"), Drive(9), journal: "WAL"))
        {
            File.Copy(_folder.At("live.db3"), _folder.At("crashed.db3"));
            File.Copy(_folder.At("live.db3-wal"), _folder.At("crashed.db3-wal"));
        }

        Assert.That(Read(_folder.At("crashed.db3")), Is.EqualTo(Digest(Drive(9))));
    }

    [Test]
    public void Split_bag_is_read_in_the_order_of_its_parts(
        [Values("mcap zstd", "db3", "db3 zstd-file", "bag")] string kind, [Values] bool withMetadata)
    {
        WriteSplit(kind, withMetadata);
        File.WriteAllText(_folder.At("._drive_0.mcap"), "left by macOS");

        Assert.That(Bag.IsAt(_folder.Root));
        Assert.That(Read(_folder.Root), Is.EqualTo(Digest(Drive(24))));
        Assert.That(_log.Lines, Is.Empty);
    }

    [TestCase("0_drive_2026_06_01-10_00_40.mcap", "1_drive_2026_06_01-10_01_14.mcap", "2_drive_2026_06_01-10_01_48.mcap")]
    [TestCase("9_run_2026_10_25-02_59_59.mcap", "10_run_2026_10_25-02_00_59.mcap", "11_run_2026_10_25-02_01_59.mcap")]
    [TestCase("start.mcap", "middle.mcap", "end.mcap")]
    [TestCase("drive_2.mcap", "drive_0.mcap", "drive_1.mcap")]
    [TestCase("xac", "xab.dat", "xaa")]
    public void Parts_are_found_and_ordered_by_their_content(params string[] names)
    {
        foreach (var (name, messages) in names.Zip(Drive(24).Chunk(8))) TestBags.Write(_folder.At(name), "mcap", messages);

        Assert.That(Read(_folder.Root), Is.EqualTo(Digest(Drive(24))));
        Assert.That(_log.Lines, Is.Empty);
    }

    [Test]
    public void Counted_parts_keep_their_order_when_the_clock_starts_again_and_a_missing_one_is_named()
    {
        TestBags.Write(_folder.At("0_drive_2026_06_01-10_00_40.mcap"), "mcap", Drive(24));
        TestBags.Write(_folder.At("2_drive_2026_06_01-10_01_14.mcap"), "mcap", Drive(4));

        Assert.That(Read(_folder.Root), Is.EqualTo(Digest([.. Drive(24), .. Drive(4)])));
        Assert.That(_log.Lines, Has.One.Contains("a part is missing"));
    }

    [Test]
    public void Part_that_was_recorded_after_the_metadata_is_read_too()
    {
        WriteSplit("mcap", withMetadata: true);
        TestBags.Write(_folder.At("drive_12.mcap"), "mcap", Drive(26)[24..]);

        Assert.That(Read(_folder.Root), Is.EqualTo(Digest(Drive(26))));
    }

    [Test]
    public void Metadata_file_stands_for_its_folder()
    {
        WriteSplit("mcap", withMetadata: true);

        Assert.That(Read(_folder.At("metadata.yaml")), Is.EqualTo(Digest(Drive(24))));
    }

    [Test]
    public void Topic_that_the_metadata_of_compressed_parts_omits_is_still_found()
    {
        WriteSplit("mcap zstd-file", withMetadata: true);
        File.WriteAllText(
            _folder.At("metadata.yaml"), File.ReadAllText(_folder.At("metadata.yaml")).Replace("/odom", "/renamed"));

        Assert.That(Read(_folder.Root), Is.EqualTo(Digest(Drive(24))));
    }

    [Test]
    public void Missing_and_empty_parts_are_named_and_the_others_are_read()
    {
        WriteSplit("mcap", withMetadata: true);
        File.Delete(_folder.At("drive_0.mcap"));
        File.WriteAllBytes(_folder.At("drive_11.mcap"), []);

        Assert.That(Read(_folder.Root), Is.EqualTo(Digest(Drive(24)[2..22])));
        Assert.That(_log.Lines, Has.One.Match("drive_0.mcap.*missing").And.One.Match("drive_11.mcap.*empty"));
    }

    [Test]
    public void Unpacked_copy_beside_a_compressed_part_is_not_read_twice()
    {
        TestBags.Write(_folder.At("drive_0.db3.zstd"), "db3 zstd-file", Drive(4));
        TestBags.Write(_folder.At("drive_0.db3"), "db3", Drive(4));

        Assert.That(Read(_folder.Root), Is.EqualTo(Digest(Drive(4))));
    }

    [Test]
    public void Folder_of_unrelated_bags_is_refused_with_their_names()
    {
        TestBags.Write(_folder.At("monday.bag"), "bag", Drive(4));
        TestBags.Write(_folder.At("tuesday.bag"), "bag", Drive(4));

        Assert.That(
            () => Read(_folder.Root),
            Throws.TypeOf<BadInputException>().With.Message.Contains("monday.bag, tuesday.bag"));
    }

    [Test]
    public void Other_files_and_folders_are_not_bags()
    {
        File.WriteAllText(_folder.At("metadata.yaml"), "sensor: oxford");
        File.WriteAllBytes(_folder.At("notes.zstd"), TestBags.Pack("zstd", new byte[100]));

        Assert.That(new[] { _folder.Root, _folder.At("metadata.yaml"), _folder.At("notes.zstd"),
            _folder.At("absent") }.Where(Bag.IsAt), Is.Empty);
    }

    private void WriteSplit(string kind, bool withMetadata)
    {
        string ending = kind.Split(' ')[0] + (kind.Contains("zstd-file") ? ".zstd" : "");
        string[] parts = [.. Drive(24).Chunk(2).Select((messages, i) => TestBags.Write(_folder.At($"drive_{i}.{ending}"), kind,
            messages))];
        if (!withMetadata) return;
        File.WriteAllText(_folder.At("metadata.yaml"), $$"""
            rosbag2_bagfile_information:
              relative_file_paths: [{{string.Join(", ", parts.Select(part => "drive/" + Path.GetFileName(part)))}}]
              topics_with_message_count:
                - topic_metadata: {name: /scan, type: sensor_msgs/msg/Image, serialization_format: cdr}
                  message_count: 12
                - topic_metadata: {name: /odom, type: nav_msgs/msg/Odometry, serialization_format: cdr}
                  message_count: 12
            """);
    }

    private List<string> Read(string path)
    {
        using Bag bag = new(path, _log.Logger);
        return Digest(bag);
    }
}
