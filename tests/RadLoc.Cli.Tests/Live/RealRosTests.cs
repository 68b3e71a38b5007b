using RadLoc.Storage.Maps;

namespace RadLoc.Cli.Tests.Live;

/// <summary>The node on its default transport, among ROS 2's own tools.</summary>
[TestFixture("rmw_fastrtps_cpp")]
[TestFixture("rmw_cyclonedds_cpp")]
[NonParallelizable]
internal sealed class RealRosTests(string middleware)
{
    private static readonly string[] ForRadiate = ["-p", "sensor:=radiate", "-r", "radar/polar:=/radar_data/b_scan_image"];

    [Test]
    public void Tools_list_get_set_dump_and_call()
    {
        using var ros = new SourcedRos(middleware);
        using var folder = new TemporaryFolder();
        Child node = ros.StartNode("-p", "sensor:=radiate", "-p", $"map:={folder.At("a.radloc")}");
        Child peer = ros.StartPeer("""
            from rcl_interfaces.msg import ParameterEvent
            node.declare_parameter('wheel_base', 2.5)
            node.create_subscription(
                ParameterEvent, '/parameter_events', lambda e: [print(e.node, p.name) for p in e.changed_parameters], 10)
            print('ready')
            rclpy.spin(node)
            """);
        Eventually.True(() => peer.Output.Contains("ready"), () => peer.Errors);

        Assert.That(node.Errors, Does.Contain($"{middleware} through {(ros.HasRos2Dotnet ? "ros2_dotnet" : "rcl")},"));
        Assert.That(ros.Ask("param list"), Does.Contain("/radloc:").And.Contain("scan_qos").And.Contain("wheel_base"));
        Assert.That(ros.Ask("lifecycle get /radloc"), Does.Contain("active [3]"));
        Assert.That(ros.Ask("param get /radloc range_resolution"), Does.Contain("Double value is: 0.173611"));
        Assert.That(ros.Ask("param set /radloc scan_qos best_effort"), Does.Contain("successful"));
        Eventually.True(() => peer.Output.Contains("/radloc scan_qos"), () => peer.Errors);
        Assert.That(ros.Ros2("service", "call", "/radloc/save_map", "std_srvs/srv/Trigger"), Does.Contain("success=True"));
        File.WriteAllText(folder.At("dump.yaml"), ros.Ask("param dump /radloc"));
        Assert.That(
            Radloc.Run("config", "--config", folder.At("dump.yaml")).Output,
            Does.Contain("scan_qos: best_effort").And.Contain("# mount:"));
        Stop(node);
    }

    [Test]
    public void Cyclone_transport_hangs_no_tool_and_leaves_the_graph_at_once()
    {
        using var ros = new SourcedRos(middleware);
        Child node = ros.StartNode("-p", "sensor:=radiate", "-p", "transport:=cyclone");
        Child peer = ros.StartPeer("""
            import time
            node.declare_parameter('wheel_base', 2.5)
            while 'radloc' not in node.get_node_names(): rclpy.spin_once(node, timeout_sec=0.05)
            print('found')
            while 'radloc' in node.get_node_names(): rclpy.spin_once(node, timeout_sec=0.05)
            """);
        Eventually.True(() => peer.Output.Contains("found"), () => peer.Errors);

        Assert.That(ros.Ask("param list"), Does.Contain("wheel_base"));
        Stop(node);

        // A participant that only falls silent is listed until its lease of 10 s ends.
        Assert.That(peer.Process.WaitForExit(TimeSpan.FromSeconds(5)));
    }

    [Test]
    public void Missing_middleware_is_named_and_cyclone_takes_over()
    {
        using var ros = new SourcedRos("rmw_absent_cpp");

        string log = Stop(ros.StartNode("-p", "sensor:=radiate"));

        Assert.That(log, Does.Contain("is on Cyclone DDS").And.Match("could not load its middleware.*rmw_absent_cpp"));
    }

    [TestCase("auto")]
    [TestCase("cyclone")]
    public void Twenty_replays_lose_no_scan(string transport)
    {
        const int Replays = 20, Scans = 8;
        using var ros = new SourcedRos(middleware);
        Child node = ros.StartNode([.. ForRadiate, "-p", $"transport:={transport}"]);

        for (int i = 0; i < Replays; i++) Play(ros, RealData.At("bags/city-db3"), rate: 4);

        Assert.That(Stop(node), Does.Contain($"{Replays * Scans} received, 0 dropped"));
    }

    [Test]
    public void Whole_replay_gives_the_loops_of_run_online()
    {
        using var ros = new SourcedRos(middleware);
        using var folder = new TemporaryFolder();
        string bag = Environment.GetEnvironmentVariable("RADLOC_ROS_BAG") ?? "";
        Assume.That(bag, Is.Not.Empty, "Set RADLOC_ROS_BAG to a rosbag2 of a RADIATE drive that has a revisit.");
        Radloc.Outcome run = Radloc.Run(
            "run", bag, "--online", "--sensor", "radiate", "--out", folder.At("out"), "--map", folder.At("run.radloc"));
        Assert.That(run.ExitCode, Is.Zero, run.Errors);
        Child node = ros.StartNode([.. ForRadiate, "-p", $"map:={folder.At("live.radloc")}", "-p", "queue_megabytes:=512"]);

        Play(ros, bag, rate: 1);

        TestContext.Out.WriteLine(Stop(node));
        Assert.That(LoopsIn("live.radloc"), Is.Not.Empty.And.EqualTo(LoopsIn("run.radloc")));

        List<(long, long, Pose2)> LoopsIn(string name)
        {
            using MapFile map = MapFile.OpenToRead(folder.At(name));
            return [.. map.ReadLoops().Select(one => (one.Loop.Match.StampNs, one.Loop.Query.StampNs, one.Loop.Pose))];
        }
    }

    [Test]
    public void Large_scans_at_40_hz_all_arrive()
    {
        using var ros = new SourcedRos(middleware);
        Child node = ros.StartNode("-p", "sensor:=boreas-hires", "-p", "odometry:=internal", "-p", "queue_megabytes:=1200");

        // A default publisher: reliable, and with only the last 10 kept.
        Child radar = ros.StartPeer("""
            import array, os, struct, time
            from rclpy.serialization import serialize_message
            from sensor_msgs.msg import Image
            scans = node.create_publisher(Image, '/radar/polar', 10)
            image = Image(height=400, width=6848, step=6848, encoding='mono8')
            image.data = array.array('B', os.urandom(400 * 6848).translate(bytes(range(32)) * 8))
            cdr = serialize_message(image)
            while scans.get_subscription_count() == 0: time.sleep(0.1)
            time.sleep(2)
            start = time.monotonic()
            for i in range(400):
                time.sleep(max(0, start + i / 40 - time.monotonic()))
                scans.publish(cdr[:4] + struct.pack('<iI', 1 + i // 4, i % 4 * 250_000_000) + cdr[12:])
            print(f'{399 / (time.monotonic() - start):.1f} Hz')
            scans.wait_for_all_acked(rclpy.duration.Duration(seconds=20))
            """);

        radar.AssertExits(0);
        TestContext.Out.WriteLine($"Sent at {radar.Output[0]}.");
        Assert.That(Stop(node), Does.Contain("400 received, 0 dropped"));
    }

    private static void Play(SourcedRos ros, string bag, int rate) => ros.Ros2(
        "bag", "play", bag, "--rate", $"{rate}", "--delay", "3", "--wait-for-all-acked", "5000", "--disable-keyboard-controls");

    private static string Stop(Child node)
    {
        node.Signal("INT");
        node.AssertExits(0);
        return node.Errors;
    }
}
