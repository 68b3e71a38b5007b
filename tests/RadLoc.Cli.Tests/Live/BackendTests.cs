using System.Collections.Concurrent;
using RadLoc.Cli.Tests.Maps;
using RadLoc.Graph;
using RadLoc.Odometry;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Nodes.Backend;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Trajectories;

namespace RadLoc.Cli.Tests.Live;

[Parallelizable(ParallelScope.Children)]
internal sealed class BackendTests
{
    [Test]
    public void Back_end_that_is_there_all_along_or_joins_late_or_restarts_ends_with_the_trajectory_of_run()
    {
        using var folder = new TemporaryFolder();
        string drive = folder.At("drive"), odometry = folder.At("drive/odometry.tum");
        using (var route = new StreamWriter(folder.At("route.tum")))
            TrajectoryFile.WriteTum(
                route, Roundabout.Small.Drive.Truth.Select(sample => new StampedPose(sample.StampNs, sample.Pose)));
        MapCommandTests.Succeed("simulate", "--route", folder.At("route.tum"), "--sensor", "radiate", "--out", drive);
        MapCommandTests.Succeed("run", drive, "--online", "--odometry", odometry, "--out", folder.At("run"));
        Pose2[] expected = [.. File.ReadLines(folder.At("run/keyframes.csv")).Skip(1)
            .Select(line => line.Split(',')[5..8].Select(double.Parse).ToArray())
            .Select(cells => new Pose2(cells[0], cells[1], cells[2]))];
        Assert.That(File.ReadLines(folder.At("run/loops.csv")).Count(), Is.GreaterThan(5));

        using var bench = new Bench();
        var paths = bench.Collect<PathMessage>("/radloc_backend/path", Qos.Latched(1));
        bench.StartNode("-p sensor:=radiate -p mount:=[0,0,0] -p time_offset:=0");
        Child first = bench.Start("backend");
        bench.Start("play", drive, "--odometry", odometry, "--rate", "10").AssertExits(0);
        WaitForPath(paths, expected, bench);

        first.Signal("INT");
        first.AssertExits(0);
        paths.Clear();
        using (Start(bench)) WaitForPath(paths, expected, bench);
    }

    [Test]
    public void Back_end_that_missed_the_start_asks_for_it_and_follows_the_newest_session(
        [Values] bool parentZDown, [Values] bool childZDown)
    {
        // The second session's odometry starts at its own origin.
        var frames = new RosFrames("wheels", "base_link", new OdometryFrames(parentZDown, childZDown));
        Keyframe[] older = Session(new Pose2(10, 20, 0)), newer = Session(default);
        LoopConstraint loop = LeftOfTheEnd(older, newer);
        using var bench = new Bench();
        var paths = bench.Collect<PathMessage>("/radloc_backend/path", Qos.Latched(1));
        var transforms = bench.Collect<TfMessage>("/tf", new Qos(100));
        var requests = bench.Collect<EmptyMessage>("/radloc/resend", Qos.Default);
        RosNode source = bench.Open("radloc");
        var keyframes = source.Advertise<KeyframeMessage>("~/keyframes", Qos.Latched(100));
        var loops = source.Advertise<LoopConstraintMessage>("~/loops", Qos.Latched(100));
        keyframes.Publish(KeyframeMessage.From(newer[2], frames));
        keyframes.Publish(KeyframeMessage.From(newer[1] with { Pose = new Pose2(double.NaN, 0, 0) }, frames));

        using Bench.Running backend = Start(bench);
        Eventually.True(() => !requests.IsEmpty, () => bench.Log);
        foreach (Keyframe keyframe in older.Concat(newer)) keyframes.Publish(KeyframeMessage.From(keyframe, frames));
        loops.Publish(LoopConstraintMessage.From(loop, frames));

        double left = parentZDown ? -1 : 1, turn = left * Math.PI / 2;
        Pose2[] expected =
        [
            new(10, left * 20, 0), new(12, left * 20, 0), new(14, left * 20, 0),
            new(14, left * 23, turn), new(14, left * 25, turn), new(14, left * 27, turn),
        ];
        WaitForPath(paths, expected, bench);
        Assert.That(
            paths.Last().Poses.Select(pose => pose.Pose.ToPose3().IsUpsideDown), Has.All.EqualTo(parentZDown != childZDown));
        Eventually.True(() => transforms.LastOrDefault()?.Transforms[0].Transform.ToPose3() is { IsUpsideDown: false } pose
            && Agree(pose.Planar, expected[3]));
        Assert.That((transforms.Last().Transforms[0].Header.FrameId, transforms.Last().Transforms[0].ChildFrameId),
            Is.EqualTo(("map", "wheels")));
        bench.WaitForLog("Skipped a message on /radloc/keyframes");
    }

    [Test]
    public void Transform_in_a_fleet_is_in_the_frame_of_the_robot_that_started_first([Values] bool peerIsFirst)
    {
        var frames = new RosFrames("wheels", "base_link", default);
        Keyframe[] peer = Session(new Pose2(10, 20, 0), startNs: peerIsFirst ? 500_000_000 : 2_000_000_000), own = Session(default);
        LoopConstraint loop = LeftOfTheEnd(peer, own);
        using var bench = new Bench();
        var paths = bench.Collect<MarkerArray>("/radloc_backend/paths", Qos.Latched(1));
        var transforms = bench.Collect<TfMessage>("/tf", new Qos(100));
        RosNode source = bench.Open("radloc");
        var keyframes = source.Advertise<KeyframeMessage>("~/keyframes", Qos.Latched(100));
        var ofPeers = source.Advertise<KeyframeMessage>("~/peer_keyframes", Qos.Latched(100));
        foreach (Keyframe keyframe in own) keyframes.Publish(KeyframeMessage.From(keyframe, frames));
        foreach (Keyframe keyframe in peer) ofPeers.Publish(KeyframeMessage.From(keyframe, frames with { FrameId = "tug2" }));
        source.Advertise<LoopConstraintMessage>("~/loops", Qos.Latched(100)).Publish(LoopConstraintMessage.From(loop, frames));

        using Bench.Running backend = Start(bench);
        Eventually.True(() => paths.LastOrDefault()?.Markers.Sum(marker => marker.Points.Length) == 6, () => bench.Log);
        transforms.Clear();

        Pose2 expected = peerIsFirst ? new Pose2(14, 23, Math.PI / 2) : default;
        Eventually.True(
            () => transforms.LastOrDefault()?.Transforms[0] is { Header.FrameId: "map", ChildFrameId: "wheels" } last
                && Agree(last.Transform.ToPose3().Planar, expected),
            () => $"{transforms.LastOrDefault()?.Transforms[0]}\n{bench.Log}");
    }

    [Test]
    public void Keyframes_without_loops_extend_the_trajectory_without_a_solve()
    {
        Keyframe[] keyframes = Session(new Pose2(1, 1, Math.PI / 2));
        var trajectory = new LiveTrajectory();
        trajectory.Add(keyframes[0]);
        trajectory.Follow(keyframes[0].Id.Session);
        SolvedGraph? solved = trajectory.Solved;

        foreach (Keyframe keyframe in keyframes) trajectory.Add(keyframe);

        Assert.That(
            (trajectory.Follow(keyframes[0].Id.Session), trajectory.Follow(keyframes[0].Id.Session)), Is.EqualTo((true, false)));
        Assert.That(Agree(trajectory.Tip.Pose, new Pose2(1, 5, Math.PI / 2)));
        Assert.That(trajectory.Solved, Is.SameAs(solved));
    }

    public static Bench.Running Start(Bench bench, string rosArguments = "") => new(stop =>
    {
        using RosNode node = bench.OpenUnowned(BackendNode.DefaultName, rosArguments);
        Lifecycle.Run(node, () => new BackendNode(node), stop);
    });

    /// <summary>It puts the start of one session 3 m left of the other's end, turned left.</summary>
    private static LoopConstraint LeftOfTheEnd(Keyframe[] ended, Keyframe[] started) => new()
    {
        Match = ended[^1].Id,
        Query = started[0].Id,
        Pose = new Pose2(0, 3, Math.PI / 2),
        Covariance = Covariance3.FromSigmas(0.1, 0.01),
        Score = 40,
    };

    private static void WaitForPath(ConcurrentQueue<PathMessage> paths, Pose2[] expected, Bench bench)
    {
        Pose2[] Last() => [.. (paths.LastOrDefault()?.Poses ?? []).Select(pose => pose.Pose.ToPose3().Planar)];
        Eventually.True(() => Last() is var path && path.Length == expected.Length
            && path.Zip(expected, Agree).All(agrees => agrees), () => $"{string.Join('\n', Last())}\n{bench.Log}");
    }

    private static bool Agree(Pose2 a, Pose2 b) => a.To(b) is { Length: < 1e-3, Yaw: > -1e-4 and < 1e-4 };

    public static Keyframe[] Session(Pose2 start, long startNs = 1_000_000_000)
    {
        var session = Guid.NewGuid();
        return [.. Enumerable.Range(0, 3).Select(index => new Keyframe
        {
            Id = new KeyframeId(session, (uint)index, startNs + index),
            ScanStampNs = startNs + index,
            Pose = start * new Pose2(2 * index, 0, 0),
            FromPrevious = new Pose2(index == 0 ? 0 : 2, 0, 0),
            FromPreviousCovariance = index == 0 ? default : Covariance3.FromSigmas(0.05, 0.002),
        })];
    }
}
