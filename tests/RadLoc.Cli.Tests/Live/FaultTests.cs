using System.Diagnostics;
using RadLoc.Ros.Cdr;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Recordings;

namespace RadLoc.Cli.Tests.Live;

/// <summary>What the live node does when its surroundings fail. See docs/load.md.</summary>
[Category("Faults")]
[Parallelizable(ParallelScope.Children)]
internal sealed class FaultTests
{
    private static Roundabout Circle => Roundabout.Small;

    [Test]
    public void Publisher_that_restarts_opens_a_session_that_joins_the_first()
    {
        using var bench = new Bench();
        bench.StartNode();

        bench.Play(Circle.Readings.Take(150));
        bench.Play(Circle.Readings.Take(150));

        bench.WaitForLog("because time jumped back");
        Eventually.True(() => bench.Loops.Count(loop => loop.Match.Session != loop.Query.Session) > 5, () => bench.Log);
        Circle.AssertTrue(bench.Loops);
    }

    [Test]
    public void Back_end_that_stalls_holds_up_no_one_and_misses_nothing_when_it_restarts()
    {
        using var bench = new Bench();
        var paths = bench.Collect<PathMessage>("/radloc_backend/path", Qos.Default);
        bench.StartNode();
        Child stalled = bench.Start("backend");
        bench.Play(Circle.Readings.Take(30));
        Eventually.True(() => !paths.IsEmpty, () => stalled.Errors);

        stalled.Signal("STOP");
        bench.Play(Circle.Readings.Skip(30));
        Eventually.True(() => bench.Loops.Count > 5 && bench.Value("scans", "processed") == Circle.Drive.Count);
        stalled.Signal("KILL");
        Child restarted = bench.Start("backend");

        Eventually.True(() => paths.Last().Poses.Length == bench.Value("loops", "keyframes"), () => restarted.Errors);
        Circle.AssertTrue(bench.Loops);
    }

    [Test]
    public void Odometry_that_sends_nan_and_then_stops_is_bridged_by_the_scans()
    {
        using var bench = new Bench();
        bench.StartNode("-p sensor:=radiate -p odometry_timeout:=1");
        long startNs = Circle.Drive.StampOf(0);
        double SecondsOf(OdometryReading pose) => (pose.StampNs - startNs) * 1e-9;
        List<Reading> readings = [.. Circle.Readings
            .Where(reading => reading is not OdometryReading pose || SecondsOf(pose) is < 5 or > 7)
            .Select(
                reading => reading is OdometryReading pose
                    && SecondsOf(pose) is > 4 and < 5 ? pose with { Pose = pose.Pose with { X = double.NaN } } : reading)];

        bench.Play(readings);

        bench.WaitFor("scans", "processed", Circle.Drive.Count);
        Assert.That(
            bench.Value("odometry", "unusable"),
            Is.EqualTo(readings.Count(reading => reading is OdometryReading { Pose.IsValid: false })));
        Assert.That(bench.Value("loops", "sessions"), Is.EqualTo(1));
        Assert.That(
            bench.Keyframes.Count(keyframe => (keyframe.ScanStamp.Ns - startNs) * 1e-9 is > 4.5 and < 6.5),
            Is.GreaterThanOrEqualTo(3), "keyframes in the middle of the gap");
        Assert.That(bench.Log, Does.Contain("NaN"));
        Circle.AssertTrue(bench.Loops);
    }

    [Test]
    public void Odometry_on_another_clock_is_reported_once_and_the_scans_go_on()
    {
        using var bench = new Bench();
        bench.StartNode();

        bench.Play(
            Circle.Readings.Select(reading =>
                reading is OdometryReading pose ? pose with { StampNs = pose.StampNs + 86_400_000_000_000 } : reading));

        bench.WaitFor("loops", "keyframes", Circle.Drive.Count);
        Assert.That(
            bench.Rosout.Where(
                line => line.Msg.Contains("s from theirs", StringComparison.Ordinal)).Select(line => (line.Level, line.Name)),
            Is.EqualTo(new[] { ((byte)30, "radloc") }));
    }

    [Test]
    public void Gyro_that_is_played_reaches_the_detector()
    {
        using var bench = new Bench();
        bench.StartNode("-p sensor:=radiate -p odometry:=internal");
        var options = new DetectorOptions { Odometry = OdometrySource.Internal };
        List<Reading> readings = [.. Circle.Readings.Select(reading =>
            reading is OdometryReading pose ? new GyroReading(new GyroSample(pose.StampNs, 12 * Math.Tau / 90)) : reading)];
        double[] ByLibrary(IEnumerable<Reading> given) =>
            [.. Roundabout.Detect(given, options).Select(detection => detection.Keyframe!.FromPrevious.Yaw)];

        bench.Play(readings, hasOdometry: false);

        Eventually.True(() => bench.Keyframes.Count == Circle.Drive.Count, () => bench.Log);
        Assert.That(
            bench.Keyframes.Select(keyframe => keyframe.ToKeyframe(default).FromPrevious.Yaw),
            Is.EqualTo(ByLibrary(readings)).Within(1e-9).And.Not.EqualTo(ByLibrary(Circle.Scans)).Within(1e-6));
    }

    [Test]
    public void Malformed_and_resized_images_cost_only_themselves()
    {
        using var bench = new Bench();
        bench.StartNode("-p range_resolution:=0.173611");
        IPublisher scans = bench.Listener.Transport.Advertise(
            "/radar/polar", TopicType.Of<ImageMessage>(), new Qos(100, KeepAll: true));
        Publisher<OdometryMessage> odometry = bench.Connect<OdometryMessage>("/odom");
        Eventually.True(() => scans.Subscribers > 0);
        void Send(byte[] message) => Eventually.True(() => scans.Publish(message));
        ImageMessage good = new(Header.At(0), 400, 576, "mono8", 0, 576, new byte[400 * 576]);
        byte[][] unusable =
        [
            Serialization.Encode(good)[..1000],
            Serialization.Encode(new BoolMessage(true)),
            Serialization.Encode(good with { Height = uint.MaxValue }),
            Serialization.Encode(good with { Step = 5 }),
            Serialization.Encode(good with { Encoding = "yuv422" }),
            Serialization.Encode(good with { Height = 0, Width = 0, Data = default }),
        ];

        foreach (byte[] message in unusable) Send(message);
        Send(Serialization.Encode(good));
        foreach (var (index, reading) in Circle.Readings.Index())
        {
            if (reading is OdometryReading pose) odometry.Publish(OdometryMessage.From(pose));
            else if (reading is ScanReading { Scan: var scan })
                Send(
                    Serialization.Encode(
                        good with { Header = Header.At(scan.StampNs), Data = scan.Power, Width = index < 100 ? 576u : 500 }));
        }

        Eventually.True(() => bench.Value("scans", "processed") >= Circle.Drive.Count, () => bench.Log);
        Assert.That((bench.Value("scans", "unusable"), bench.Value("loops", "scans_with_bad_stamp")), Is.EqualTo((6.0, 1.0)));
        Assert.That(
            bench.Log, Does.Contain("of 576 bins").And.Contain("of 500 bins").And.Contain("yuv422").And.Contain("zero stamp"));
        Circle.AssertTrue(bench.Loops);
    }

    [Test]
    public void Full_disk_ends_the_node_with_the_cause_and_a_whole_map()
    {
        using var folder = new TemporaryFolder();
        using var bench = new Bench();
        ProcessStartInfo radloc = Radloc.StartInfo(
            "node", "--ros-args", "-p", "sensor:=radiate", "-p", $"map:={folder.At("a.radloc")}");

        // A limit on the size of files stands in for the disk. The runtime's own code pages would count as a file.
        Child node = bench.Start(
            new ProcessStartInfo(
                "sh", ["-c", "trap '' XFSZ; ulimit -f 1000; exec \"$@\"", "sh", radloc.FileName, .. radloc.ArgumentList])
            {
                Environment = { ["ROS_LOCALHOST_ONLY"] = "1", ["DOTNET_EnableWriteXorExecute"] = "0" },
            });
        bench.Play(Circle.Readings);

        node.AssertExits(1);
        Assert.That(node.Errors, Does.Match("error: .*a.radloc.*disk").And.Not.Contain("   at "));
        using MapFile map = MapFile.OpenToRead(folder.At("a.radloc"));
        Assert.That(map.Count, Is.InRange(1, Circle.Drive.Count - 1));
        Eventually.True(() => bench.Keyframes.Count >= map.Count);
        Assert.That(
            bench.Keyframes.Select(keyframe => keyframe.Id.ToId()),
            Is.EqualTo(Enumerable.Range(0, map.Count).Select(row => map.Read(row).Keyframe.Id)));
    }
}
