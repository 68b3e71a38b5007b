using RadLoc.Odometry;
using RadLoc.Ros.Cdr;
using RadLoc.Ros.Messages;

namespace RadLoc.Ros.Tests.Messages;

internal sealed class CdrTests
{
    private static readonly string[] TypeNames = [.. RosDumpTests.Types.Keys];

    [TestCase("00010000 07000000 09000000 02000000 72000000 01000000 03000000 02000000 6D00 00 00 03000000 03000000 0A0B0C")]
    [TestCase("00000000 00000007 00000009 00000002 7200EEEE 00000001 00000003 00000002 6D00 00 EE 00000003 00000003 0A0B0C")]
    [TestCase("00010002 07000000 09000000 02000000 7200EEEE 01000000 03000000 02000000 6D00 00 EE 03000000 03000000 0A0B0C EE")]
    public void Image_is_read_in_either_byte_order_whatever_the_padding(string hex)
    {
        byte[] bytes = Convert.FromHexString(hex.Replace(" ", ""));

        var image = Serialization.Decode<ImageMessage>(bytes);

        Assert.That(
            image with { Data = default }, Is.EqualTo(new ImageMessage(Header.At(7_000_000_009, "r"), 1, 3, "m", 0, 3, default)));
        Assert.That(image.Data.ToArray(), Is.EqualTo(new byte[] { 10, 11, 12 }));
        Assert.That(image.Data.Span.Overlaps(bytes), "the pixels are not copied");
    }

    [TestCase(-1, -1, 999_999_999u)]
    [TestCase(1_547_131_046_353_776_001, 1_547_131_046, 353_776_001u)]
    public void Stamp_keeps_every_nanosecond(long ns, int sec, uint nanosec)
    {
        Assert.That(RosTime.FromNs(ns), Is.EqualTo(new RosTime(sec, nanosec)));
        Assert.That(new RosTime(sec, nanosec).Ns, Is.EqualTo(ns));
    }

    [Test]
    public void Type_hash_is_the_one_that_ros_gives()
    {
        Assert.That(
            TypeHash.Of(MessageType.Of<ImageMessage>()),
            Is.EqualTo("RIHS01_d31d41a9a4c4bc8eae9be757b0beed306564f7526c88ea6a4588fb9582527d47"));
    }

    [TestCaseSource(nameof(TypeNames))]
    public void Cut_or_corrupt_message_is_read_or_refused_as_bad_input(string typeName)
    {
        MessageType type = RosDumpTests.Types[typeName];
        var random = new Random(1);
        var cdr = new CdrWriter();
        WriteAny(cdr, type, random);
        byte[] whole = cdr.Written.ToArray();
        cdr.Reset();
        type.Write(cdr, type.Read(new CdrReader(whole)));
        Assert.That(cdr.Written.ToArray(), Is.EqualTo(whole), "the whole message survives");

        for (int round = 0; round < 30; round++)
            Assert.Throws<BadInputException>(() => type.Read(new CdrReader(whole.AsMemory(0, random.Next(whole.Length)))));
        Damage.Try(whole, rounds: 60, damaged => type.Read(new CdrReader(damaged)));
    }

    [TestCase(typeof(KeyframeIdMessage), "KeyframeId")]
    [TestCase(typeof(KeyframeMessage), "Keyframe")]
    [TestCase(typeof(LoopConstraintMessage), "LoopConstraint")]
    [TestCase(typeof(FleetExchange), "FleetExchange")]
    [TestCase(typeof(FleetFix), "FleetFix")]
    [TestCase(typeof(FleetKeyframe), "FleetKeyframe")]
    [TestCase(typeof(FleetLoop), "FleetLoop")]
    [TestCase(typeof(FleetMessage), "FleetMessage")]
    [TestCase(typeof(FleetRequest), "FleetRequest")]
    [TestCase(typeof(FleetScan), "FleetScan")]
    [TestCase(typeof(FleetSession), "FleetSession")]
    [TestCase(typeof(FleetSummary), "FleetSummary")]
    public void Msg_file_agrees_with_its_record(Type record, string file)
    {
        IEnumerable<string> declared = File.ReadLines(Repository.At($"ros2_ws/src/radloc_msgs/msg/{file}.msg"))
            .Where(line => line.Length > 0 && line[0] != '#');

        Assert.That(MessageType.Of(record).Name, Is.EqualTo($"radloc_msgs/msg/{file}"));
        Assert.That(declared, Is.EqualTo(MessageType.Of(record).Fields.Select(field =>
            (field.Nested?.Name.Replace("radloc_msgs/msg/", "").Replace("/msg/", "/") ?? field.Kind.ToString().ToLowerInvariant())
            + (field.Count == FieldCount.One ? "" : $"[{field.Capacity:#}]") + " " + field.Name)));
    }

    [TestCase(false, 4)]
    [TestCase(true, -4)]
    public void Loop_follows_the_worked_example_of_its_msg_file(bool zDown, double y)
    {
        var loop = new LoopConstraint
        {
            Match = new KeyframeId(new Guid("00112233-4455-6677-8899-aabbccddeeff"), 1, 5),
            Query = new KeyframeId(Guid.Empty, 2, 6),
            Pose = new Pose2(100, 50, Math.PI / 2).To(new Pose2(96, 51, -Math.PI / 2)),
            Covariance = new Covariance3(1, 2, 3, 4, 5, 6),
            Score = 30,
        };

        var message = LoopConstraintMessage.From(loop, new RosFrames("odom", "base", new OdometryFrames(false, zDown)));

        var (position, orientation) = message.Pose.Pose;
        double sign = zDown ? -1 : 1;
        Assert.That(
            new[] { position.X, position.Y, Math.Abs(orientation.Z), orientation.W },
            Is.EqualTo(new[] { 1, y, 1, 0 }).Within(1e-12));
        Assert.That(message.Header, Is.EqualTo(Header.At(6, "base")));
        Assert.That(Convert.ToHexString(Serialization.Encode(message)), Does.Contain("00112233445566778899AABBCCDDEEFF"));
        Assert.That(message.Pose.Covariance, Is.EqualTo(new[]
        {
            1, 2 * sign, 0, 0, 0, 3 * sign,
            2 * sign, 4, 0, 0, 0, 5,
            0, 0, 1e4, 0, 0, 0,
            0, 0, 0, 1e4, 0, 0,
            0, 0, 0, 0, 1e4, 0,
            3 * sign, 5, 0, 0, 0, 6,
        }));
    }

    private static void WriteAny(CdrWriter cdr, MessageType type, Random random)
    {
        foreach (MessageField field in type.Fields)
        {
            int count = field.Count switch { FieldCount.One => 1, FieldCount.Unbounded => random.Next(3), _ => field.Capacity };
            if (field.Count is FieldCount.Bounded or FieldCount.Unbounded) cdr.Write(count);
            for (int i = 0; i < count; i++)
            {
                if (field.Nested is { } nested) WriteAny(cdr, nested, random);
                else if (field.Kind == FieldKind.String) cdr.WriteString("é→x"[random.Next(4)..]);
                else if (field == MessageField.Filler) cdr.Write<byte>(0);
                else if (field.LeastBytesEach == 1) cdr.Write((byte)random.Next(2));
                else if (field.LeastBytesEach == 2) cdr.Write((short)random.Next());
                else if (field.LeastBytesEach == 4) cdr.Write(random.NextSingle());
                else cdr.Write(random.NextDouble());
            }
        }
    }
}
