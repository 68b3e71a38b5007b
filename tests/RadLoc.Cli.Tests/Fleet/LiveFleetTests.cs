using System.Diagnostics;
using RadLoc.Cli.Tests.Live;
using RadLoc.Cli.Tests.Maps;
using RadLoc.Evaluation.Metrics;
using RadLoc.Graph;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Nodes;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Recordings;
using RadLoc.Storage.Trajectories;

namespace RadLoc.Cli.Tests.Fleet;

/// <summary>Fleets on DDS.</summary>
internal sealed class LiveFleetTests : FleetFixture
{
    [Test]
    public void Each_back_end_shows_all_paths_and_its_own_in_one_frame_and_a_bad_peer_is_named()
    {
        using var bench = new Bench();
        string[] robots = ["a", "b"];
        var paths = robots.Select(robot => bench.Collect<MarkerArray>($"/{robot}/radloc_backend/paths", Qos.Latched(1))).ToList();
        var own = robots.Select(robot => bench.Collect<PathMessage>($"/{robot}/radloc_backend/path", Qos.Latched(1))).ToList();
        foreach (var (robot, places) in robots.Zip([First, Second]))
            bench.StartNode($"-r __ns:=/{robot} -p fleet:=true -p map:={MapOf(robot, places)}");
        Bench.Running Backend(string robot) => BackendTests.Start(bench, $"-r __ns:=/{robot} -p map_frame:=map_{robot}");
        using Bench.Running backendA = Backend("a"), backendB = Backend("b");

        RosPoint[] Drawn(int robot) => [.. paths[robot].LastOrDefault()?.Markers.SelectMany(marker => marker.Points) ?? []];
        Pose2? Tip(int robot) => own[robot].LastOrDefault()?.Poses[^1].Pose.ToPose3().Planar;
        Pose2 truth = Ring.TruthAt(First[^1].Keyframe.Id.StampNs).To(Ring.TruthAt(Second[^1].Keyframe.Id.StampNs));
        Eventually.True(
            () => Drawn(0).Length == First.Length + Second.Length && Drawn(0).SequenceEqual(Drawn(1))
                && Tip(0) is { } a && Tip(1) is { } b && a.To(b).To(truth).Length < 3
                && Status(bench, "a", "peer b")?.Message == "Linked by loops.",
            () => bench.Log);
        Assert.That(paths[0].Last().Markers.Skip(1).Select(marker => marker.Ns), Is.EquivalentTo(new[] { "this robot", "b" }));
        Assert.That(own[1].Last().Poses, Has.Length.EqualTo(Second.Length));

        bench.StartNode("-r __ns:=/odd -p fleet:=true -p band_width:=4.0");
        bench.WaitForLog("Ignoring robot 'odd'. It has band_width=4");
        Eventually.True(() => Status(bench, "a", "peer odd")?.Level == DiagnosticStatus.Warn);
        Assert.That(Status(bench, "a", "peer b")!.Level, Is.EqualTo(DiagnosticStatus.Ok));
    }

    [TestCase("localize:=true")]
    [TestCase("keep_visits:=2")]
    [TestCase("method:=paper")]
    public void Setting_that_cannot_work_in_a_fleet_is_refused(string setting)
    {
        using var bench = new Bench();

        Assert.That(
            () => new LoopClosureNode(bench.Open("radloc", $"-p fleet:=true -p {setting}")),
            Throws.TypeOf<BadInputException>().With.Message.Contains($"does not go with {setting.Split(':')[0]}"));
    }

    [Test]
    public void Demo_ends_with_every_keyframe_in_every_map_and_a_report()
    {
        string said = MapCommandTests.Succeed("demo", "--robots", "2", "--out", Folder.Root);

        Assert.That(said, Does.Contain(" 0 false").And.Contain("in 1 frame").And.Match(@"\| robot2 .* 0\.000 \|"));
        var robots = said.Split('\n').Where(line => line.StartsWith("| robot", StringComparison.Ordinal))
            .Select(line => line.Split('|')).Select(cells => (Own: int.Parse(cells[2]), All: int.Parse(cells[3]))).ToList();
        Assert.That(robots.Select(at => at.All), Has.Exactly(2).EqualTo(robots.Sum(at => at.Own)), said);
        Assert.That(File.ReadAllText(Folder.At("report.html")), Does.Contain("robot2"));
    }

    [Test]
    public void Halves_of_the_city_close_in_both_maps_and_a_robot_elsewhere_links_to_neither()
    {
        if (!LongRun.IsOn) Assert.Ignore("It runs six processes. Set RADLOC_LOAD=full.");
        using var bench = new Bench();
        string[] robots = ["a", "b", "c"];
        string[][] drives = [Cut(1, 480), Cut(481, 707), [RealData.At("radiate-fog")]];
        List<Child> nodes = [.. robots.Select(robot => bench.Start(Node(robot)))];

        List<Child> players = [.. robots.Zip(drives, (robot, drive) => bench.Start(Player(robot, drive, rate: 8)))];
        players.ForEach(player => player.AssertExits(0));
        string? State(string robot) => Value(bench, robot, "scans", "queued")
            + Value(bench, robot, "fleet", "keyframes_to_search") + Value(bench, robot, "fleet", "digest");
        WaitUntilItLasts(() => robots.Select(State).Distinct().ToList() is [['0', '0', ..] state] ? state : null);
        Stop(nodes);

        List<LoopConstraint> loops = AssertSameLoops(robots, leastClosed: 0.85);
        using var third = MapFile.OpenToRead(Folder.At("c"));
        Guid elsewhere = third.Sessions.Single(session => !session.IsPeer).Id;
        Assert.That(loops.Where(loop => loop.Match.Session == elsewhere || loop.Query.Session == elsewhere), Is.Empty);
        TestContext.Out.WriteLine(string.Join(", ", robots.Select(robot =>
            $"{robot} sent {Value(bench, robot, "fleet", "bytes_sent")} bytes, "
            + $"and its map has {new FileInfo(Folder.At(robot)).Length}")));
    }

    [Test]
    public void Maps_end_with_the_same_loops_between_hosts_that_lose_a_fifth_are_parted_for_a_minute_and_killed()
    {
        if (!LongRun.IsOn) Assert.Ignore("It takes minutes. Set RADLOC_LOAD=full.");
        string[] robots = ["a", "b", "c"];
        string[][] drives = [Cut(1, 480), Cut(481, 707), [RealData.At("radiate-fog")]];
        using var hosts = new Hosts(robots.Length) { Loss = 0.2 };
        List<Child> started = [];
        Child Start(int host, string[] arguments)
        {
            started.Add(new Child(hosts.On(host, Radloc.StartInfo(arguments))));
            return started[^1];
        }
        try
        {
            List<Child> nodes = [.. robots.Select((robot, host) => Start(host, Node(robot)))];
            Eventually.True(() => nodes[0].Errors.Contains("Hearing robot 'b'", StringComparison.Ordinal), () => nodes[0].Errors);
            List<Child> players = [.. robots.Select((robot, host) => Start(host, Player(robot, drives[host], rate: 1.5)))];

            // The first robot reaches the second's ground while the two are parted, and is killed as they catch up.
            Thread.Sleep(TimeSpan.FromSeconds(25));
            hosts.CutOff = 1;
            Thread.Sleep(TimeSpan.FromMinutes(1));
            players.ForEach(player => player.AssertExits(0));
            hosts.CutOff = -1;
            Eventually.True(() => nodes[0].Errors.Split("Hearing robot 'b'").Length > 2, () => nodes[0].Errors);
            Thread.Sleep(TimeSpan.FromSeconds(2));
            nodes[0].Signal("KILL");
            nodes[0].AssertExits(137);
            nodes[0] = Start(0, Node(robots[0]));

            var healing = Stopwatch.StartNew();
            (int, uint, long) State(string robot)
            {
                using var map = MapFile.OpenToRead(Folder.At(robot));
                return (map.Count, (uint)map.Sessions.Sum(at => at.Count - at.Searched), map.ReadLoops().Sum(at => at.Rank + 1));
            }
            WaitUntilItLasts(() => robots.Select(State).Distinct().ToList() is [(_, 0, > 0) state] ? $"{state}" : null);
            TestContext.Out.WriteLine($"Agreed {healing.Elapsed.TotalSeconds:F0} s after the kill. Frames: {hosts.Frames}.");
            Stop(nodes);
        }
        finally
        {
            TestContext.Out.WriteLine(string.Join("\n--\n", started.Select(child => child.Errors)));
            started.ForEach(child => child.Dispose());
        }

        AssertSameLoops(robots, leastClosed: 0.85);
    }

    private static DiagnosticStatus? Status(Bench bench, string robot, string part) =>
        bench.Statuses.GetValueOrDefault($"{robot}/radloc: {part}");

    private static string? Value(Bench bench, string robot, string part, string key) =>
        Status(bench, robot, part)?.Values.Single(value => value.Key == key).Value;

    private static string[] Player(string robot, string[] drive, double rate) =>
        ["play", .. drive, "--rate", $"{rate}", "--ros-args", "-r", $"__ns:=/{robot}"];

    private static void WaitUntilItLasts(Func<string?> settledState)
    {
        string? before = null;
        for (var waited = Stopwatch.StartNew(); waited.Elapsed < TimeSpan.FromMinutes(5); Thread.Sleep(TimeSpan.FromSeconds(3)))
        {
            string? state = settledState();
            if (state is not null && state == before) return;
            before = state;
        }
        Assert.Fail("The robots did not come to agree.");
    }

    private static void Stop(List<Child> nodes)
    {
        nodes.ForEach(node => node.Signal("TERM"));
        nodes.ForEach(node => node.AssertExits(0));
    }

    private string[] Node(string robot) =>
    [
        "node", "--ros-args", "-r", $"__ns:=/{robot}", "-p", "fleet:=true", "-p", "sensor:=radiate", "-p", "queue_megabytes:=256",
        "-p", $"map:={Folder.At(robot)}",
    ];

    /// <summary>The arguments that play these frames of the city, with their odometry from zero.</summary>
    private string[] Cut(int first, int last)
    {
        var poses = TrajectoryFile.Read(RealData.At("radiate-city/odometry.tum"), new Settings()).Trajectory.Poses;
        string odometry = Folder.At($"{first}.tum");
        using (var writer = new StreamWriter(odometry))
        {
            TrajectoryFile.WriteTum(
                writer, poses.Take((first - 1)..last).Select(at => at with { Pose = poses[first - 1].Pose.To(at.Pose) }));
        }
        return [CityMapTests.Frames(Folder, first, last), "--odometry", odometry];
    }

    private List<LoopConstraint> AssertSameLoops(string[] robots, double leastClosed)
    {
        using Drive city =
            Inputs.Open(RealData.At("radiate-city"), new UserSettings(), null, RealData.At("radiate-city/truth.tum"));
        List<LoopConstraint>? first = null;
        foreach (string robot in robots)
        {
            using var map = MapFile.OpenToRead(Folder.At(robot));
            SolvedGraph solved = map.Solve();
            var score = LoopScore.Of(
                map.ReadLoops().Select(status => status.Loop), new GroundTruth().Add(city.Truth!.At, solved.Keyframes, []));
            TestContext.Out.WriteLine($"{robot}: {map.Count} keyframes, {score.Loops.Count} loops ever, {solved.Loops.Count} "
                + $"standing, {score.False} false, {score.Closed:F3} of {score.Revisits} revisits closed");
            Assert.That(solved.Loops, Is.EqualTo(first ??= [.. solved.Loops]).And.Count.EqualTo(score.Loops.Count));
            Assert.That(score.False, Is.Zero);
            Assert.That(score.Closed, Is.AtLeast(leastClosed));
        }
        return first!;
    }
}
