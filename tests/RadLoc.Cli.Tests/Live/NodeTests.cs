using RadLoc.Places;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Nodes.Outputs;
using RadLoc.Ros.Radar;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Recordings;

namespace RadLoc.Cli.Tests.Live;

/// <summary>The loop-closure node in this process, spoken to over DDS.</summary>
[Parallelizable(ParallelScope.Children)]
internal sealed class NodeTests
{
    private static Roundabout Circle => Roundabout.Small;

    [Test]
    public void Debug_log_gives_each_candidates_evidence()
    {
        using var bench = new Bench();
        bench.StartNode("-p sensor:=radiate --log-level debug");

        bench.Play(Circle.Readings);

        Eventually.True(() => bench.Log.Contains(": Accepted. Score"), () => bench.Log);
        Assert.That(bench.Log,
            Does.Match(@"against \d+: \w+\. Score \d+; submaps \d+, runner-up .* far 0\.\d\d, weakest 0\.\d\d; log-odds"));
    }

    [Test]
    public void Node_finds_exactly_what_the_library_finds([Values] bool withOdometry)
    {
        IEnumerable<Reading> readings = withOdometry ? Circle.Readings : Circle.Scans;
        List<Detection> expected = Roundabout.Detect(readings, new DetectorOptions());
        using var bench = new Bench();
        var odometry = bench.Collect<OdometryMessage>("/radloc/odom", new Qos(100));
        var transforms = bench.Collect<TfMessage>("/tf", new Qos(100));
        bench.StartNode("-p sensor:=radiate -p odometry_tf:=true");

        bench.Play(readings, withOdometry);

        // The last scan's loop comes too, though the node is never stopped.
        bench.WaitFor("scans", "processed", Circle.Drive.Count);
        LoopConstraint[] loops = [.. expected.SelectMany(detection => detection.Loops)];
        Eventually.True(
            () => bench.Loops.Count >= loops.Length && odometry.Count >= Circle.Drive.Count - (withOdometry ? 1 : 0)
                && transforms.LastOrDefault()?.Transforms[0].Header.StampNs == expected[^1].Pose!.Value.StampNs);
        Circle.AssertTrue(bench.Loops);
        Assert.That(bench.Loops.Select(Essence), Is.EqualTo(loops.Select(Essence)));
        Assert.That(
            bench.Keyframes.Select(keyframe => keyframe.Id.Stamp.Ns),
            Is.EqualTo(expected.Select(detection => detection.Keyframe!.Id.StampNs)));
        Assert.That(
            odometry.Select(pose => withOdometry ? pose.Twist.Twist.Linear.X : pose.Pose.Pose.Position.Y),
            Is.EqualTo(
                expected.Select(scan => withOdometry ? scan.ByRadar?.Velocity.X : scan.Pose!.Value.Pose.Y).OfType<double>()));
        Assert.That(
            transforms.Select(message => message.Transforms.Single().Header.StampNs),
            Is.EqualTo(expected.Skip(withOdometry ? 8 : 0).Select(scan => scan.Pose!.Value.StampNs)));
        Assert.That((bench.Value("loops", "loops"), bench.Value("scans", "dropped")), Is.EqualTo(((double)loops.Length, 0.0)));

        static object Essence(LoopConstraint loop) =>
            (loop.Match.StampNs, loop.Query.StampNs, loop.Pose.X, loop.Pose.Y, loop.Covariance, loop.Score);
    }

    [Test]
    public void Reopened_map_is_published_again_and_again_on_request()
    {
        using var folder = new TemporaryFolder();
        using var bench = new Bench();
        string arguments = $"-p sensor:=radiate -p map:={folder.At("a.radloc")}";
        using (bench.StartNode(arguments)) bench.Play(Circle.Readings);
        using (MapFile map = MapFile.OpenToRead(folder.At("a.radloc")))
            Eventually.True(() => bench.Keyframes.Count == map.Count && bench.Loops.Count == map.ReadStandingLoops().Count());
        IReadOnlyList<LoopConstraint> loops = bench.Loops;
        int keyframes = bench.Keyframes.Count;
        Circle.AssertTrue(loops);

        bench.StartNode(arguments);
        Eventually.True(() => bench.Keyframes.Count == 2 * keyframes && bench.Loops.Count == 2 * loops.Count);
        bench.Send("/radloc/resend", new EmptyMessage());

        Eventually.True(() => bench.Keyframes.Count == 3 * keyframes && bench.Loops.Count == 3 * loops.Count);
        Assert.That(bench.Loops, Is.EqualTo(loops.Concat(loops).Concat(loops)));
    }

    [Test]
    public void Map_larger_than_a_batch_is_published_whole_while_new_scans_are_stored()
    {
        const int Stored = 3000;
        using var folder = new TemporaryFolder();
        Place place = Roundabout.Detect(Circle.Readings.Take(10), new DetectorOptions())[0].Place!;
        using (MapFile map = MapFile.OpenToWrite(folder.At("a.radloc"), new DetectorOptions()))
        {
            map.Append(Enumerable.Range(0, Stored).Select(index => place with
            {
                Keyframe = place.Keyframe with
                {
                    Id = new(Guid.Empty, (uint)index, index + 1),
                    FromPreviousCovariance = Covariance3.FromSigmas(1, 1),
                },
            }), [], origin: null);
        }
        using var bench = new Bench();
        bench.StartNode($"-p sensor:=radiate -p map:={folder.At("a.radloc")}");
        Publisher<EmptyMessage> resend = bench.Connect<EmptyMessage>("/radloc/resend");

        bench.Play(Circle.Readings.Take(60), sending: _ => resend.Publish(new EmptyMessage()));

        Eventually.True(() =>
            bench.Keyframes.DistinctBy(keyframe => keyframe.Id).Count() == Stored
                + Circle.Readings.Take(60).OfType<ScanReading>().Count());
        Assert.That(
            bench.Keyframes.Where(keyframe => keyframe.Id.Session == Guid.Empty).Take(Stored)
                .Select(keyframe => keyframe.Id.Index), Is.Ordered);
    }

    [Test]
    public void Keyframe_late_in_a_long_drive_resends_only_the_last_marker()
    {
        const int Earlier = 5 * MarkerOutput.PointsInMarker + 3;
        using var bench = new Bench();
        var arrays = bench.Collect<MarkerArray>("/radloc/markers", Qos.Default);
        RosNode node = bench.Open("radloc");
        var markers = new MarkerOutput(node);
        using var running = new Bench.Running(node.Run);
        Detection first = Roundabout.Detect(Circle.Readings.Take(10), new DetectorOptions())[0];
        Keyframe At(int index) => first.Keyframe! with { Id = new(Guid.Empty, (uint)index, 1), Pose = new(index, 0, 0) };
        void Add(int index) =>
            markers.Add(
                first with { Place = first.Place! with { Keyframe = At(index) } }, new RosFrames("odom", "radar", default));
        for (int index = 0; index < Earlier; index++) Add(index);
        Eventually.True(() => arrays.LastOrDefault()?.Markers[^1] is { Id: 5, Points.Length: 3 });

        Add(Earlier);

        Eventually.True(() => arrays.Last().Markers[^1].Points.Length == 4);
        Assert.That(arrays.Last().Markers.Single().Points.Select(point => point.X), Is.EqualTo(Enumerable.Range(Earlier - 3, 4)));
    }

    [Test]
    public void Message_on_new_session_starts_one()
    {
        using var bench = new Bench();
        bench.StartNode();

        bench.Play(Circle.Readings.Take(60).Select((reading, i) =>
        {
            if (i == 30) Eventually.True(() => !bench.Keyframes.IsEmpty);
            if (i == 30) bench.Send("/radloc/new_session", new EmptyMessage());
            return reading;
        }));

        bench.WaitFor("loops", "sessions", 2);
        Assert.That(bench.Keyframes.Count(keyframe => keyframe.Id.Index == 0), Is.EqualTo(2));
    }

    [Test]
    public void Two_nodes_in_namespaces_keep_apart()
    {
        using var bench = new Bench();
        var front = bench.Collect<KeyframeMessage>("/front/radloc/keyframes", Qos.Latched(100));
        var rear = bench.Collect<KeyframeMessage>("/rear/radloc/keyframes", Qos.Latched(100));
        bench.StartNode("-p sensor:=radiate -r __ns:=/front");
        bench.StartNode("-p sensor:=radiate -r __ns:=/rear -r radar/polar:=/scans");

        bench.Play(Circle.Scans.Take(3), hasOdometry: false, rosArguments: "-r __ns:=/front");
        bench.Play(Circle.Scans.Take(5), hasOdometry: false, rosArguments: "-r radar/polar:=scans");

        Eventually.True(() => rear.Count == 5 && front.Count == 3);
        Assert.That(bench.Keyframes, Is.Empty);
    }

    [Test]
    public void Navtech_driver_is_found_with_its_configuration()
    {
        using var bench = new Bench();
        bench.StartNode("-r radar/polar:=/radar_data/b_scan_msg");
        bench.Listener.Advertise<RadarConfigurationMsg>("/radar_data/configuration_data", Qos.Latched(1))
            .Publish(new RadarConfigurationMsg(Header.At(1), 400, 5600, 0, 1736.11f, 576, 4000, 1, 0));
        Publisher<RadarBScanMsg> scans = bench.Connect<RadarBScanMsg>("/radar_data/b_scan_msg");
        bench.WaitForLog("configuration comes from");
        Eventually.True(() => bench.Diagnostics is not null);
        ushort[] counts = [.. Enumerable.Range(0, 400).Select(spoke => (ushort)(14 * spoke))];

        // The configuration is on another topic, so the first scans may overtake it.
        foreach (PolarScan scan in Circle.Readings.OfType<ScanReading>().Select(reading => reading.Scan))
        {
            var image = new ImageMessage(Header.At(scan.StampNs, "b_scan_extended"), 400, 576, "8UC1", 0, 576, scan.Power);
            Eventually.True(() => scans.Publish(new RadarBScanMsg(image, counts, [])));
        }

        Eventually.True(() => bench.Loops.Count > 5, () => bench.Log);
        Circle.AssertTrue(bench.Loops);
        Assert.That(bench.LoopMessages.First().Header.FrameId, Is.EqualTo("b_scan_extended"));
    }

    [Test]
    public void Late_viewer_gets_every_marker_and_the_last_loop_as_an_image()
    {
        using var bench = new Bench();
        bench.StartNode();
        bench.Play(Circle.Readings);
        bench.WaitFor("scans", "processed", Circle.Drive.Count);

        var arrays = bench.Collect<MarkerArray>("/radloc/markers", Qos.Default);
        var images = bench.Collect<ImageMessage>("/radloc/loop_image", Qos.Latched(1));

        Eventually.True(() => !arrays.IsEmpty && !images.IsEmpty);
        Marker[] markers = arrays.Single().Markers;
        Assert.That(
            markers.Single(marker => marker.Ns == "keyframes").Points,
            Is.EqualTo(bench.Keyframes.Select(keyframe => keyframe.Pose.Position)));
        Assert.That(markers.Single(marker => marker.Ns == "loops").Points, Has.Length.EqualTo(2 * bench.Loops.Count));
        byte[][] pixels = [.. images.Single().Data.ToArray().Chunk(3)];
        Assert.That(
            pixels.Count(rgb => rgb is [255, 255, 255]), Is.GreaterThan(pixels.Count(rgb => rgb[1] == 255) / 4),
            "the two scans coincide");
    }

    [Test]
    public void Diagnostics_are_stamped_by_the_simulated_clock()
    {
        using var bench = new Bench();
        bench.StartNode("-p use_sim_time:=true");
        Publisher<ClockMessage> clock = bench.Connect<ClockMessage>("/clock", Qos.Default);

        Eventually.True(() => clock.Publish(new ClockMessage(new RosTime(1234, 5))) && bench.Diagnostics?.Header.StampNs > 0);

        Assert.That(bench.Diagnostics!.Header.StampNs, Is.EqualTo(1234_000_000_005));
    }

    [Test]
    public void Played_scan_is_read_back_with_its_angles_and_chirps()
    {
        Settings settings = new UserSettings().With("range_resolution", "0.05").Resolve();
        float[] azimuths =
            [.. Enumerable.Range(0, 400).Select(spoke => (float)(Math.Tau * (2800 + 14 * spoke + spoke % 3) / 5600))];
        bool[] chirps = [.. Enumerable.Range(0, 400).Select(spoke => spoke % 2 == 0)];
        byte[] power = new byte[400 * 1000];
        new Random(1).NextBytes(power);
        var sent = new PolarScan(5_000_000_000, power, 400, 900, 0.05, stride: 1000) { Azimuths = azimuths, DownChirps = chirps };
        var decoder = new RadarDecoder();

        byte[] message = Ros.Cdr.Serialization.Encode(new Ros.Playing.ScanImages(settings).Of(sent, "radar"));
        PolarScan read = decoder.ToScan(decoder.Decode("sensor_msgs/msg/Image", message)!, settings, "test");

        Assert.That(read.Azimuths.ToArray(), Is.EqualTo(azimuths));
        Assert.That(read.DownChirps.ToArray(), Is.EqualTo(chirps));
        Assert.That(read.Spoke(399).ToArray(), Is.EqualTo(power[399_000..399_900]));
    }
}
