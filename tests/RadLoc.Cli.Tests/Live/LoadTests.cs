using System.Collections.Concurrent;
using System.Diagnostics;
using MathNet.Numerics.Statistics;
using RadLoc.Evaluation.Simulation;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Recordings;

namespace RadLoc.Cli.Tests.Live;

/// <summary>The node as a process under load. RADLOC_LOAD=full runs the long forms. See docs/load.md.</summary>
[Category("Load")]
[NonParallelizable]
internal sealed class LoadTests
{
    [Test]
    public void Large_scans_are_all_processed_and_none_is_kept()
    {
        // The short form fits into the queue, so that a slow machine cannot fail it. Only the long form shows the rate.
        int count = LongRun.IsOn ? 2400 : 45;
        var circle = new Roundabout(Roundabout.LargeRadar);
        using var bench = new Bench();
        Child node = StartNode(bench, "range_resolution:=0.04381", $"queue_megabytes:={(LongRun.IsOn ? 64 : 160)}");
        ConcurrentDictionary<long, long> sentAt = [], closedAt = [];
        bench.Listener.Transport.Subscribe("/radloc/loops", TopicType.Of<LoopConstraintMessage>(), Qos.Latched(10_000), message =>
            closedAt.TryAdd(
                Ros.Cdr.Serialization.Decode<LoopConstraintMessage>(message).Query.Stamp.Ns, Stopwatch.GetTimestamp()));

        bench.Play(circle.Laps(0, count), rate: 10, sending: stampNs => sentAt[stampNs] = Stopwatch.GetTimestamp());

        WaitUntilSettled(bench, count);
        double[] milliseconds =
            [.. closedAt.Select(loop => Stopwatch.GetElapsedTime(sentAt[loop.Key], loop.Value).TotalMilliseconds)];
        Report(
            $"{count} scans of 2.7 MB at "
            + $"{(count - 1) / Stopwatch.GetElapsedTime(sentAt.Values.Min(), sentAt.Values.Max()).TotalSeconds:0.0} Hz, "
            + $"{bench.Value("scans", "dropped")} dropped, {node.ResidentMegabytes:0} MB resident, "
            + $"{node.Process.TotalProcessorTime.TotalMilliseconds / count:0.0} ms of CPU a scan. "
            + "From sending a scan to receiving its constraint "
            + $"({milliseconds.Length} loops): median {milliseconds.Median():0} ms, "
            + $"99th percentile {milliseconds.Percentile(99):0} ms.");
        Assert.That(bench.Value("scans", "processed"), Is.EqualTo(count));
        Assert.That(milliseconds, Has.Length.GreaterThan(count / 5));

        // With few in flight the queue needs no new buffers, so the node grows only if it keeps scans.
        const int More = 40;
        double before = node.ResidentMegabytes;
        int sent = bench.Keyframes.Count;
        bench.Play(circle.Laps(count, More), rate: 1e6, sending: _ => WaitUntilFewAreInFlight(bench, ++sent, most: 5, node));
        WaitUntilSettled(bench, count + More);
        Assert.That(node.ResidentMegabytes - before, Is.LessThan(More * 2.7 / 3));
    }

    [Test]
    public void Overload_is_counted_exactly_in_flat_memory_and_the_node_recovers()
    {
        int half = LongRun.IsOn ? 20_000 : 750;
        using var bench = new Bench();
        Child node = StartNode(bench, "sensor:=radiate", "queue_megabytes:=4");

        bench.Play(Roundabout.Small.Laps(0, half), rate: 1e6);
        WaitUntilSettled(bench, half);
        double before = node.ResidentMegabytes, droppedBefore = bench.Value("scans", "dropped");
        bench.Play(Roundabout.Small.Laps(half, half), rate: 1e6);
        WaitUntilSettled(bench, 2 * half);
        double after = node.ResidentMegabytes, dropped = bench.Value("scans", "dropped"), loops = bench.Value("loops", "loops");

        // Fewer than the queue holds.
        bench.Play(Roundabout.Small.Laps(2 * half, 15));
        WaitUntilSettled(bench, 2 * half + 15);

        double droppedMegabytes = (dropped - droppedBefore) * 400 * 576 / 1e6;
        Report(
            $"{2 * half} scans sent, {dropped} dropped. Resident: {before:0} MB half way, "
            + $"and {after:0} MB after {droppedMegabytes:0} MB more were dropped.");
        Assert.That(dropped - droppedBefore, Is.GreaterThan(half / 4), "the node was overloaded");
        Assert.That(after - before, Is.LessThan(Math.Min(60, droppedMegabytes / 2)));
        Assert.That(bench.Value("scans", "dropped"), Is.EqualTo(dropped));
        Assert.That(bench.Value("loops", "loops"), Is.GreaterThan(loops));
        Assert.That(bench.Log, Does.Contain("the oldest are dropped"));
    }

    [Test]
    public void Long_drive_leaks_nothing()
    {
        const int Parts = 10, MostInFlight = 40;
        int each = LongRun.IsOn ? 10_000 : 30, sent = 0;
        using var drive = new SimulatedDrive(new Scenario { Route = Staircase.Of(Parts * each + 8) });
        using var bench = new Bench();
        Child node = StartNode(bench, "sensor:=radiate");
        bench.Listener.Subscribe<MarkerArray>("/radloc/markers", Qos.Default, _ => { });
        List<(double Megabytes, int Handles, double CpuMs)> marks = [];
        var statuses = bench.Collect<LoopStatusMessage>("/radloc/loop_status", Qos.Latched(10_000));
        IEnumerable<LoopConstraint> FalseLoops() => bench.Loops.Where(loop => loop.Pose.To(drive.TruthOf(loop)).Length > 3);

        bench.Play(drive.Read(new()).Select(reading =>
        {
            if (reading is not ScanReading) return reading;
            WaitUntilFewAreInFlight(bench, sent, MostInFlight, node);
            if (++sent % each != 0) return reading;
            marks.Add((node.ResidentMegabytes, node.Process.HandleCount, node.Process.TotalProcessorTime.TotalMilliseconds));
            Report(
                $"{sent,7} scans, {bench.LoopMessages.Count,6} loops, {FalseLoops().Count()} false: "
                + $"{marks[^1].Megabytes:0} MB resident, {marks[^1].Handles} handles, "
                + $"{(marks[^1].CpuMs - (marks.Count > 1 ? marks[^2].CpuMs : 0)) / each:0.0} ms of CPU a scan");
            return reading;
        }), rate: 1e6);

        WaitUntilSettled(bench, drive.Count);
        Assert.That(bench.Value("scans", "dropped"), Is.Zero);
        Assert.That(bench.LoopMessages, Is.Not.Empty);

        // By half way, the runtime has loaded and compiled all that it needs. A keyframe may then cost 1 KB,
        // and the allowance is less than the short form would lose by keeping its scans.
        var (half, end) = (marks[Parts / 2 - 1], marks[Parts - 1]);
        Assert.That(end.Handles, Is.LessThanOrEqualTo(half.Handles + 20));
        Assert.That(end.Megabytes - half.Megabytes, Is.LessThan(25 + Parts / 2 * each * 1e-3));
        if (LongRun.IsOn) Assert.That(end.CpuMs - marks[^2].CpuMs, Is.LessThan(1.5 * (marks[1].CpuMs - marks[0].CpuMs)));

        // The route repeats its bends among like terraces, and odometry rules out little after kilometres.
        var ofLoop = statuses.ToLookup(status => status.ToEnds());
        Assert.That(
            FalseLoops().Where(loop => ofLoop[(loop.Match, loop.Query)].MaxBy(status => status.Revision)?.Accepted != false),
            Is.Empty);
        Assert.That(FalseLoops().Count(), Is.AtMost(bench.LoopMessages.Count / 1000));
    }

    private static void WaitUntilFewAreInFlight(Bench bench, int sent, int most, Child node) =>
        Eventually.True(() => sent - bench.Keyframes.Count < most, () => node.Errors);

    private static Child StartNode(Bench bench, params string[] parameters)
    {
        ProcessStartInfo start = Radloc.StartInfo(["node", "--ros-args", .. parameters.SelectMany(one => new[] { "-p", one })]);

        // The nursery's size follows the processor's cache, and a short run would take its filling for a leak.
        if (!LongRun.IsOn) start.Environment["DOTNET_GCgen0size"] = "400000";
        return bench.Start(start);
    }

    /// <summary>Waits until every scan that was sent is counted as either processed or dropped.</summary>
    private static void WaitUntilSettled(Bench bench, int sent) => Eventually.True(
        () =>
            bench.Value("scans", "received") == sent
                && bench.Value("scans", "processed") + bench.Value("scans", "dropped") == sent,
        () => string.Join(", ", bench.Status("scans")?.Values.AsEnumerable() ?? []) + bench.Log);

    private static void Report(string line) => TestContext.Progress.WriteLine(line);
}
