using RadLoc.Ros.Messages;
using RadLoc.Ros.Nodes.Health;
using RadLoc.Ros.Radar;
using RadLoc.Ros.Transport;

namespace RadLoc.Cli.Tests.Live;

/// <summary>The node says why nothing is happening.</summary>
internal sealed class SilenceTests
{
    private const string Image = "sensor_msgs/msg/Image";

    [TestCase("/elsewhere", "std_msgs/msg/Bool", true, 0, "No one publishes /radar/polar.*ROS_DOMAIN_ID")]
    [TestCase("/Navtech/Polar", Image, true, 0, "No one.*-r radar/polar:=/Navtech/Polar.*launch.*scan_topic:=/Navtech/Polar")]
    [TestCase("/radar/polar", "sensor_msgs/msg/PointCloud2", true, 0, "published as sensor_msgs/msg/PointCloud2")]
    [TestCase("/radar/polar", Image, false, 0, "scan_qos:=auto")]
    [TestCase("/radar/polar", Image, true, 0, "net.core.rmem_max=4194304")]
    [TestCase("/radar/polar", Image, true, 9, "have stopped")]
    [TestCase("/elsewhere", Image, true, 9, "has left")]
    public void Quiet_topic_is_explained(string topic, string type, bool reliable, int received, string explanation)
    {
        var check = new TopicCheck(
            "radar/polar", "/radar/polar", "scan_topic", "scan_qos", "an image", RadarTypes.CarriesScans)
        { IsLarge = true, BufferBytes = 208 << 10 };

        Assert.That(
            check.Explain([new RemotePublisher(topic, type, reliable, false)], reliable: true, received),
            Does.Match(explanation));
    }

    [Test]
    public void Buffer_that_is_large_enough_is_not_blamed()
    {
        var check =
            new TopicCheck("scans", "/scans", "", "", "an image", _ => true) { IsLarge = true, BufferBytes = 4 << 20 };

        Assert.That(
            check.Explain([new RemotePublisher("/scans", Image, true, false)], reliable: true, received: 0),
            Is.EqualTo("/scans has a publisher, but no message has arrived."));
    }

    [Test]
    public void Publisher_whose_type_has_another_definition_is_named() => Assert.That(
        new TopicCheck("scans", "/scans", "", "", "", _ => true)
            .Explain([new RemotePublisher("/scans", "navtech_msgs/msg/RadarBScanMsg", true, false)], true, 0, isMatched: false),
        Does.Contain("Source the workspace that defines its type, navtech_msgs/msg/RadarBScanMsg"));

    [Test]
    public void Simulated_clock_that_never_starts_is_warned_of()
    {
        using var bench = new Bench();

        bench.StartNode("-p use_sim_time:=true");

        bench.WaitForLog("use_sim_time is set, but no time has come on /clock");
    }

    [Test]
    public void Mismatches_reach_the_log_and_the_diagnostics()
    {
        using var bench = new Bench();
        bench.Listener.Advertise<ImageMessage>("/radar/polar", new Qos(Reliable: false));
        bench.Listener.Advertise<PoseStamped>("/odom", Qos.Default);

        bench.StartNode("-p scan_qos:=reliable");

        bench.WaitForLog("scan_qos:=auto");
        bench.WaitForLog("published as geometry_msgs/msg/PoseStamped");
        Eventually.True(() =>
            bench.Status("scans")?.Level == DiagnosticStatus.Warn && bench.Status("odometry")?.Level == DiagnosticStatus.Warn);
        Assert.That(bench.Status("scans")!.Message, Does.Contain("best-effort"));
    }

    [Test]
    public void Best_effort_publisher_is_heard_without_a_setting()
    {
        using var bench = new Bench();
        bench.StartNode("");
        var scans = bench.Connect<ImageMessage>("/radar/polar", new Qos(Reliable: false));

        Eventually.True(() =>
            scans.Publish(new ImageMessage(Header.At(1), 400, 64, "mono8", 0, 64, new byte[400 * 64]))
                && bench.Value("scans", "unusable") > 0);

        Assert.That(bench.Status("scans")!.Message, Does.Contain("range_resolution"), "the node was told no resolution");
    }
}
