using System.Collections.Concurrent;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using RadLoc.Ros.Cdr;
using RadLoc.Ros.Cyclone;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;

namespace RadLoc.Ros.Tests.Cyclone;

/// <summary>Two transports that meet over loopback.</summary>
internal sealed class CycloneTransportTests
{
    private static readonly TopicType Image = TopicType.Of<ImageMessage>();

    private CycloneTransport _sender, _receiver;

    [OneTimeSetUp]
    public void Join()
    {
        var network = DdsNetwork.Private();
        _sender = new CycloneTransport(new NodeName("/", "sender"), network);
        _receiver = new CycloneTransport(new NodeName("/", "receiver"), network);
    }

    [OneTimeTearDown]
    public void Leave()
    {
        _sender.Dispose();
        _receiver.Dispose();
    }

    [Test]
    public void Large_image_arrives_whole()
    {
        byte[] pixels = new byte[400 * 6848 + 1];
        new Random(1).NextBytes(pixels);
        var (publisher, _, got) = Connect("/large", Image, Qos.Default);

        publisher.Publish(Serialization.Encode(new ImageMessage(Header.At(1), 400, 6848, "mono8", 0, 6848, pixels)));

        Eventually.True(() => !got.IsEmpty);
        Assert.That(Serialization.Decode<ImageMessage>(got.Single()).Data.Span.SequenceEqual(pixels));
        Assert.That(publisher.WaitForAcknowledgement(TimeSpan.FromMinutes(1)));
    }

    [Test]
    public void Message_with_nested_sequences_passes_the_shape_check()
    {
        var (publisher, _, got) = Connect("/markers", TopicType.Of<MarkerArray>(), Qos.Default);
        var line = Marker.Of(Header.At(2, "odom"), "n", 1, Marker.LineList, 1, default, [new(1, 2, 3), new(4, 5, 6)]);
        byte[] sent = Serialization.Encode(new MarkerArray([Marker.Clear(Header.At(1)), line]));

        publisher.Publish(sent);

        Eventually.True(() => !got.IsEmpty);
        Assert.That(got.Single()[..sent.Length], Is.EqualTo(sent));
    }

    [Test]
    public void Message_that_is_cut_short_is_counted_and_the_next_arrives()
    {
        var (publisher, subscription, got) = Connect("/cut", Image, Qos.Default);
        byte[] whole = Serialization.Encode(new ImageMessage(Header.At(1), 10, 10, "mono8", 0, 10, new byte[100]));

        publisher.Publish(whole.AsSpan(0, 60));
        publisher.Publish(whole);

        Eventually.True(() => !got.IsEmpty);
        Assert.That(got.Single(), Is.EqualTo(whole));
        Assert.That(subscription.Malformed, Is.EqualTo(1));
    }

    [Test]
    public void Late_subscriber_gets_what_a_latched_publisher_keeps()
    {
        IPublisher publisher = _sender.Advertise("/latched", TopicType.Of<ClockMessage>(), Qos.Latched(3));
        for (int second = 1; second <= 5; second++)
            publisher.Publish(Serialization.Encode(new ClockMessage(new RosTime(second, 0))));
        ConcurrentQueue<int> got = [];

        _receiver.Subscribe(
            "/latched", TopicType.Of<ClockMessage>(), Qos.Latched(10),
            bytes => got.Enqueue(Serialization.Decode<ClockMessage>(bytes).Clock.Sec));

        Eventually.True(() => got.Contains(5));
        Assert.That(got, Is.EqualTo(new[] { 3, 4, 5 }));
    }

    [Test]
    public void Publisher_of_another_type_is_listed_and_can_be_heard_by_its_name()
    {
        ISubscription mismatched = _receiver.Subscribe("/other", Image, Qos.Default, _ => { });
        _sender.Advertise("/other", new TopicType("vendor/msg/Sweep"), new Qos(Reliable: false));

        Eventually.True(() => _receiver.Publishers().Contains(new RemotePublisher("/other", "vendor/msg/Sweep", false, false)));
        ISubscription matched = _receiver.Subscribe(
            "/other", new TopicType("vendor/msg/Sweep"), new Qos(Reliable: false), _ => { });

        Eventually.True(() => matched.Publishers == 1);
        Assert.That(mismatched.Publishers, Is.Zero);
    }

    [TestCase("", 24)]
    [TestCase("jazzy/", 16)]
    public void Graph_announcement_is_what_ros_writes(string source, int gidBytes)
    {
        JsonNode fields = JsonNode.Parse(File.ReadAllText(RealData.At($"cdr/{source}ParticipantEntitiesInfo.json")))!["fields"]!;
        JsonNode node = fields["node_entities_info_seq"]![0]!;
        static Guid Gid(JsonNode? gid) => new([.. gid!["data"]!.AsArray().Take(16).Select(value => (byte)value!)]);

        byte[] ours = RosGraph.Encode(
            Gid(fields["gid"]), new NodeName("/", "loop"),
            [.. node["reader_gid_seq"]!.AsArray().Select(Gid)], [.. node["writer_gid_seq"]!.AsArray().Select(Gid)], gidBytes);

        Assert.That(ours, Is.EqualTo(File.ReadAllBytes(RealData.At($"cdr/{source}ParticipantEntitiesInfo.cdr"))));
    }

    [TestCase("libno-such-dds.so", "is not installed")]
    [TestCase("libm.so.6", "cannot use")]
    public void Missing_or_unusable_library_is_explained(string library, string cause)
    {
        Assert.That(() =>
            CycloneLibrary.Find([library]),
            Throws.TypeOf<BadInputException>().With.Message.Contains(cause).And.Message.Contains("apt install"));
    }

    [TestCase("ROS_DOMAIN_ID", "233")]
    [TestCase("ROS_DOMAIN_ID", "-1")]
    [TestCase("ROS_LOCALHOST_ONLY", "true")]
    [TestCase("ROS_AUTOMATIC_DISCOVERY_RANGE", "local")]
    public void Bad_environment_variable_is_refused(string name, string value)
    {
        Assert.That(() =>
            DdsNetwork.FromEnvironment(key => key == name ? value : null),
            Throws.TypeOf<BadInputException>().With.Message.Contains(name));
    }

    [Test]
    public void Enforced_security_is_not_silently_ignored()
    {
        Dictionary<string, string> environment =
            new() { ["ROS_SECURITY_ENABLE"] = "true", ["ROS_SECURITY_STRATEGY"] = "Enforce" };

        Assert.That(() => DdsNetwork.FromEnvironment(environment.GetValueOrDefault), Throws.TypeOf<BadInputException>());
    }

    [TestCase("ROS_DISCOVERY_SERVER", "127.0.0.1:11811", true)]
    [TestCase("FASTRTPS_DEFAULT_PROFILES_FILE", "profile.xml", true)]
    [TestCase("FASTDDS_BUILTIN_TRANSPORTS", "LARGE_DATA", true)]
    [TestCase("FASTDDS_BUILTIN_TRANSPORTS", "UDPv4", false)]
    [TestCase("RMW_IMPLEMENTATION", "rmw_zenoh_cpp", true)]
    [TestCase("RMW_IMPLEMENTATION", "rmw_fastrtps_cpp", false)]
    [TestCase("RMW_IMPLEMENTATION", "rmw_cyclonedds_cpp", false)]
    [TestCase("ROS_STATIC_PEERS", "127.0.0.2", true)]
    [TestCase("ROS_SECURITY_ENABLE", "true", true)]
    [TestCase("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST", true)]
    public void Setting_that_cannot_be_honoured_is_named(string name, string value, bool isNamed)
    {
        Dictionary<string, string> environment = new() { ["ROS_LOCALHOST_ONLY"] = "1", [name] = value };

        IReadOnlyList<string> warnings = DdsNetwork.FromEnvironment(environment.GetValueOrDefault).Unhonoured;

        Assert.That(warnings, isNamed ? Has.Count.EqualTo(1).And.All.StartsWith($"{name} is '{value}'") : Is.Empty);
    }

    [TestCase("", "1", "", true, false)]
    [TestCase("humble", "1", "", true, false)]
    [TestCase("jazzy", "", "OFF", true, false)]
    [TestCase("jazzy", "1", "", false, false)]
    [TestCase("jazzy", "", "LOCALHOST", false, true)]
    public void Localhost_means_what_it_does_in_that_release(
        string release, string only, string range, bool isOnLoopback, bool seeksPeer)
    {
        Dictionary<string, string> environment = new()
        {
            ["ROS_DISTRO"] = release,
            ["ROS_LOCALHOST_ONLY"] = only,
            ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = range,
            ["ROS_STATIC_PEERS"] = "127.0.0.2",
        };

        var network = DdsNetwork.FromEnvironment(environment.GetValueOrDefault);

        Assert.That(
            network.ToConfig(), Does.Contain(isOnLoopback ? "NetworkInterface address=\"127.0.0.1\"" : "<AllowMulticast>false"));
        Assert.That(
            (network.ToConfig().Contains("127.0.0.2"), network.Unhonoured.Count == 0), Is.EqualTo((seeksPeer, seeksPeer)));
    }

    [TestCase(false, false, null, false)]
    [TestCase(true, false, null, true)]
    [TestCase(false, true, null, false)]
    [TestCase(true, true, null, false)]
    [TestCase(true, true, "010f", false)]
    [TestCase(true, true, "0110", true)]
    public void Service_is_kept_from_other_vendors(bool cyclone, bool others, string? clientsVendor, bool isOffered)
    {
        RemoteWriter[] clients = clientsVendor is null
            ? []
            : [new(new Guid(Convert.FromHexString(clientsVendor.PadRight(32, '7'))), "rq/n/saveRequest", "", true, false)];

        Assert.That(CycloneServices.IsOffered("/n/save", new Neighbours(clients, cyclone, others)), Is.EqualTo(isOffered));
    }

    [Test]
    public void Transport_whose_subscriber_has_fallen_behind_can_still_leave()
    {
        using var resume = new ManualResetEventSlim();
        var network = DdsNetwork.Private();
        using var sender = new CycloneTransport(new NodeName("/", "sender"), network);
        var slow = new CycloneTransport(new NodeName("/", "slow"), network);
        IPublisher publisher = sender.Advertise("/flood", TopicType.Of<BoolMessage>(), Qos.Latched(100));
        slow.Subscribe(
            "/flood", TopicType.Of<BoolMessage>(), new Qos(1, TransientLocal: true, KeepAll: true), _ => resume.Wait());
        Eventually.True(() => publisher.Subscribers == 1);
        for (int i = 0; i < 100; i++) publisher.Publish(Serialization.Encode(new BoolMessage(true)));
        bool confirmed = publisher.WaitForAcknowledgement(TimeSpan.FromSeconds(30));

        resume.Set();

        Assert.That((confirmed, Task.Run(slow.Dispose).Wait(TimeSpan.FromMinutes(1))), Is.EqualTo((true, true)));
    }

    [TestCase("ROS_LOCALHOST_ONLY", "1", true)]
    [TestCase("ROS_LOCALHOST_ONLY", "0", false)]
    [TestCase("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST", true)]
    public void Environment_keeps_the_node_on_loopback(string name, string value, bool loopback)
    {
        string config = DdsNetwork.FromEnvironment(key => key == name ? value : null).ToConfig();

        Assert.That(config.Contains("<NetworkInterface address=\"127.0.0.1\"/>", StringComparison.Ordinal), Is.EqualTo(loopback));
    }

    [Test]
    public void Loopback_may_be_named_by_both_the_environment_and_a_profile()
    {
        const string Profile = "<General><Interfaces><NetworkInterface name=\"lo\"/></Interfaces></General>";
        var network = DdsNetwork.Private() with { UserConfig = Profile };

        Assert.That(() => new CycloneTransport(new NodeName("/", "twice"), network).Dispose(), Throws.Nothing);
    }

    [Test]
    public void Granted_buffer_is_what_the_kernel_allows()
    {
        const string Limit = "/proc/sys/net/core/rmem_max";
        Assume.That(File.Exists(Limit));

        Assert.That(ReceiveBuffers.GrantedBytes(), Is.EqualTo(Math.Min(4 << 20, long.Parse(File.ReadAllText(Limit), null))));
    }

    [Test]
    public void Sockets_that_are_already_open_get_the_larger_buffer()
    {
        using var socket =
            new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp) { ReceiveBufferSize = 8192 };

        ReceiveBuffers.Enlarge();

        Assert.That(socket.ReceiveBufferSize / 2, Is.EqualTo(ReceiveBuffers.GrantedBytes()));
    }

    private (IPublisher, ISubscription, ConcurrentQueue<byte[]>) Connect(string topic, TopicType type, Qos qos)
    {
        ConcurrentQueue<byte[]> got = [];
        IPublisher publisher = _sender.Advertise(topic, type, qos);
        ISubscription subscription = _receiver.Subscribe(topic, type, qos, message => got.Enqueue(message.ToArray()));
        Eventually.True(() => publisher.Subscribers == 1 && subscription.Publishers == 1);
        return (publisher, subscription, got);
    }
}
