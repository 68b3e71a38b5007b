using System.Collections.Concurrent;
using RadLoc.Cli.Tests.Maps;
using RadLoc.Ros.Frames;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Recordings;

namespace RadLoc.Cli.Tests.Live;

/// <summary>The node and the back end on a robot that has a tf tree of its own.</summary>
[Parallelizable(ParallelScope.Children)]
internal sealed class TfTests
{
    private static readonly Pose2 BaseInFootprint = new(0.5, 0, 0), RadarInBase = new(1.25, 0, 0), FarAway = new(200, -200, 1);

    [TestCase(true, true, "auto", "", TestName = "Topic_and_tf_hold_two_odometries_of_one_name")]
    [TestCase(true, false, "auto", "", TestName = "Odometry_that_is_only_on_a_topic_completes_the_tree")]
    [TestCase(false, true, "auto", "r1/", TestName = "Odometry_is_only_on_tf_and_the_frames_have_a_prefix")]
    [TestCase(false, true, "internal", "", TestName = "Built_in_odometry_runs_beside_one_on_tf")]
    [TestCase(false, false, "internal", "r1/", TestName = "Built_in_odometry_completes_the_tree")]
    public void Tf_puts_the_vehicle_where_the_back_end_does(bool onTopic, bool onTf, string odometry, string prefix)
    {
        var (odom, footprint, baseLink) = ($"{prefix}odom", $"{prefix}base_footprint", $"{prefix}base_link");
        string frames = $"-p odom_frame:={odom} -p base_frame:={baseLink}";
        using var bench = new Bench();
        var paths = bench.Collect<PathMessage>("/radloc_backend/path", Qos.Latched(1));
        var moving = bench.Collect<TfMessage>("/tf", new Qos(10_000));
        var byRadar = bench.Collect<OdometryMessage>("/radloc/odom", new Qos(100));
        bench.StartNode($"-p sensor:=radiate -p odometry:={odometry} -p odometry_tf:=true {frames}");
        using Bench.Running backend = BackendTests.Start(bench, frames);
        var fixedLinks = bench.Connect<TfMessage>("/tf_static", Qos.Latched(1));
        var robot = bench.Connect<TfMessage>("/tf", new Qos(10_000));
        Eventually.True(() => (fixedLinks.Subscribers, robot.Subscribers) == (2, 3));
        fixedLinks.Publish(new([Link(footprint, baseLink, BaseInFootprint), Link(baseLink, "radar", RadarInBase)]));
        Assert.That(fixedLinks.WaitForAcknowledgement(TimeSpan.FromMinutes(1)));

        bench.Play(Roundabout.Small.Readings.Select(reading =>
        {
            if (reading is not OdometryReading radar) return reading;
            Pose2 vehicle = radar.Pose.Planar * RadarInBase.Inverse();
            if (onTf) robot.Publish(new([Link(odom, footprint, FarAway * vehicle * BaseInFootprint.Inverse(), radar.StampNs)]));
            return radar with { Pose = Pose3.From(vehicle), FrameId = odom, ChildFrameId = baseLink };
        }), hasOdometry: onTopic);

        bench.WaitFor("scans", "processed", Roundabout.Small.Drive.Count);
        Eventually.True(() => paths.LastOrDefault()?.Poses.Length == bench.Keyframes.Count && Miss() < 0.05, () => bench.Log);
        Assert.That(bench.LoopMessages, Has.Count.GreaterThan(5));
        Assert.That(
            Links(moving).Select(link => (link.Header.FrameId, link.ChildFrameId)).Distinct(),
            Is.EquivalentTo(new[] { ("map", odom), (odom, footprint) }));
        Assert.That(byRadar, Has.Count.GreaterThan(40));
        Assert.That(
            (byRadar.Last().Header.FrameId, byRadar.Last().ChildFrameId),
            Is.EqualTo((onTf || onTopic ? $"{odom}_radar" : odom, baseLink)));
        Assert.That(
            byRadar.Skip(3).Average(one => Math.Pow(one.Twist.Twist.Linear.X - 12, 2) / one.Twist.Covariance[0]),
            Is.InRange(0.1, 2), "the speed's squared error, in variances");
        Assert.That(byRadar.Select(one => Math.Min(one.Twist.Covariance[0], one.Pose.Covariance[35])), Is.All.Positive);

        double? Miss()
        {
            PoseStamped tip = paths.Last().Poses[^1];
            TransformTree tree = new();
            foreach (TransformStamped link in Links(moving)) tree.Add(link, isFixed: link.ChildFrameId == odom);
            Pose2? byTf = tree.At(footprint, "map", tip.Header.StampNs)?.Planar * BaseInFootprint;
            return byTf?.To(tip.Pose.ToPose3().Planar).Length;
        }
    }

    [TestCase("odom", "radar", "odom", TestName = "Topic_does_not_stand_in_for_a_transform_that_has_stopped")]
    [TestCase("odom", "base_footprint", "odom", TestName = "Topic_stays_off_a_frame_in_which_something_else_moves")]
    [TestCase("world", "radar", "odom", TestName = "Topic_gives_the_vehicle_no_second_parent")]
    [TestCase("world", "crane", "map", TestName = "Topic_in_another_frame_than_odom_frame_stays_off_tf")]
    public void Topic_is_left_off_tf(string parent, string child, string topicFrame)
    {
        using var bench = new Bench();
        var moving = bench.Collect<TfMessage>("/tf", new Qos(10_000));
        bench.StartNode("-p sensor:=radiate -p odometry_tf:=true");
        var other = bench.Connect<TfMessage>("/tf");
        Eventually.True(() => other.Subscribers == 2);
        other.Publish(new([Link(parent, child, FarAway, 1)]));
        Assert.That(other.WaitForAcknowledgement(TimeSpan.FromMinutes(1)));
        Thread.Sleep(LiveTf.Abandoned);

        bench.Play(Roundabout.Small.Readings.Select(reading =>
            reading is OdometryReading pose ? pose with { FrameId = topicFrame, ChildFrameId = "radar" } : reading));

        bench.WaitFor("scans", "processed", Roundabout.Small.Drive.Count);
        Assert.That(Links(moving).Select(link => link.Header.StampNs), Is.All.EqualTo(1));
    }

    [TestCase("map", "odom", "another node already puts 'odom' below 'map'")]
    [TestCase("world", "radar", "Set odom_frame:=world")]
    [TestCase("odom", "base_link", "nothing there links 'radar' to what moves in 'odom'")]
    public void Frame_that_is_not_ours_to_correct_is_left_alone(string parent, string child, string why)
    {
        using var bench = new Bench();
        var moving = bench.Collect<TfMessage>("/tf", new Qos(10_000));
        using Bench.Running backend = BackendTests.Start(bench);
        var other = bench.Connect<TfMessage>("/tf");
        Eventually.True(() => other.Subscribers == 2);
        other.Publish(new([Link(parent, child, FarAway, 1)]));
        Assert.That(other.WaitForAcknowledgement(TimeSpan.FromMinutes(1)));

        bench.Listener.Advertise<KeyframeMessage>("/radloc/keyframes", Qos.Latched(1))
            .Publish(KeyframeMessage.From(BackendTests.Session(default)[0], new RosFrames("odom", "radar", default)));

        Eventually.True(() => other.Publish(new([Link(parent, child, FarAway, 1)])) && bench.Log.Contains(why), () => bench.Log);
        Assert.That(Links(moving).Select(link => link.Header.StampNs), Is.All.EqualTo(1));
    }

    [Test]
    public void Reopened_map_has_a_path_but_no_transform_until_the_vehicle_is_seen_again()
    {
        using var folder = new TemporaryFolder();
        using var bench = new Bench();
        string map = folder.At("map.radloc");
        Driving.Record(map, Roundabout.Small.Drive.Radar.Options, Roundabout.Small.Readings.Take(40));
        var paths = bench.Collect<PathMessage>("/radloc_backend/path", Qos.Latched(1));
        var moving = bench.Collect<TfMessage>("/tf", new Qos(100));
        bench.StartNode($"-p sensor:=radiate -p map:={map}");
        using Bench.Running backend = BackendTests.Start(bench);

        Eventually.True(() => !paths.IsEmpty, () => bench.Log);
        Thread.Sleep(1500);
        Assert.That(moving, Is.Empty);

        bench.Play(Roundabout.Small.Laps(firstScan: 70, count: 4));
        Eventually.True(() => !moving.IsEmpty, () => bench.Log);
    }

    private static IEnumerable<TransformStamped> Links(ConcurrentQueue<TfMessage> messages) =>
        messages.SelectMany(message => message.Transforms);

    private static TransformStamped Link(string parent, string child, Pose2 pose, long stampNs = 0) =>
        new(Header.At(stampNs, parent), child, RosTransform.From(Pose3.From(pose)));
}
