using System.Collections;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using RadLoc.Ros.Cdr;

namespace RadLoc.Ros.Tests.Messages;

/// <summary>Holds our messages against bytes and hashes that ROS 2 itself made.</summary>
internal sealed class RosDumpTests
{
    private static readonly string[] Dumps =
    [
        "Clock", "CompressedImage", "DiagnosticArray", "GetParameters_Request", "GetParameters_Response", "Image",
        "ListParameters_Request", "ListParameters_Response", "Log", "MarkerArray", "Odometry", "Path", "Path_empty",
        "PoseStamped",
        "TFMessage",
    ];

    /// <summary>Every message record of the Messages folder, by its ROS name.</summary>
    public static Dictionary<string, MessageType> Types { get; } = typeof(MessageType).Assembly.GetTypes()
        .Where(type => type.Namespace == "RadLoc.Ros.Messages" && type.GetCustomAttribute<MessageAttribute>() is not null)
        .Select(MessageType.Of)
        .ToDictionary(type => type.Name);

    [Test]
    public void Dump_is_read_as_ros_wrote_it(
        [ValueSource(nameof(Dumps))] string dump, [Values("", "humble-fastrtps", "jazzy")] string source)
    {
        var (type, bytes, expected) = Load(Path.Combine(source, dump));

        object message = type.Read(new CdrReader(bytes));

        AssertSame(message, expected, dump);
    }

    [Test]
    public void Dump_is_written_byte_for_byte([ValueSource(nameof(Dumps))] string dump)
    {
        var (type, bytes, _) = Load(dump);
        var cdr = new CdrWriter();

        type.Write(cdr, type.Read(new CdrReader(bytes)));

        Assert.That(cdr.Written.ToArray(), Is.EqualTo(bytes));
    }

    [Test]
    public void Type_hashes_are_those_of_jazzy()
    {
        var jazzy = File.ReadLines(RealData.At("cdr/jazzy/type-hashes.txt")).Select(line => line.Split(' '))
            .ToDictionary(w => w[0], w => w[1]);
        string[] packages = [.. jazzy.Keys.Select(name => name.Split('/')[0]).Distinct()];
        MessageType[] standard = [.. Types.Values.Where(type => packages.Contains(type.Name.Split('/')[0]))];

        Assert.That(standard, Has.Length.GreaterThan(40));
        using (Assert.EnterMultipleScope())
            foreach (MessageType type in standard) Assert.That(TypeHash.Of(type), Is.EqualTo(jazzy[type.Name]), type.Name);
    }

    [TestCase("lifecycle_msgs/msg/TransitionEvent", "d5f8873a2f0146498f812d7885c7327ce27e463d36811d8792f35ee38c0d6c38")]
    [TestCase("bond/msg/Status", "87eaccffa254ffffadc0b61600452e8251740f06c25659a2dbda4927fdb1f70a")]
    public void Type_hash_is_the_one_that_jazzy_generates(string type, string hash) =>
        Assert.That(TypeHash.Of(Types[type]), Is.EqualTo($"RIHS01_{hash}"));

    private static (MessageType, byte[], JsonNode) Load(string dump)
    {
        JsonNode about = JsonNode.Parse(File.ReadAllText(RealData.At($"cdr/{dump}.json")))!;
        return (Types[(string)about["type"]!], File.ReadAllBytes(RealData.At($"cdr/{dump}.cdr")), about["fields"]!);
    }

    private static void AssertSame(object actual, JsonNode expected, string path)
    {
        switch (expected)
        {
            case JsonObject fields:
                foreach (var (name, value) in fields)
                {
                    PropertyInfo property = actual.GetType().GetProperties()
                        .Single(p => JsonNamingPolicy.SnakeCaseLower.ConvertName(p.Name) == name);
                    AssertSame(property.GetValue(actual)!, value!, $"{path}.{name}");
                }
                break;
            case JsonArray items:
                IList list = actual is ReadOnlyMemory<byte> bytes ? bytes.ToArray() : (IList)actual;
                Assert.That((object)list, Has.Length.EqualTo(items.Count), path);
                for (int i = 0; i < items.Count; i++) AssertSame(list[i]!, items[i]!, $"{path}[{i}]");
                break;
            default:
                Assert.That(actual, Is.EqualTo(expected.Deserialize(actual.GetType())), path);
                break;
        }
    }
}
