using System.Collections.Concurrent;
using System.Diagnostics;
using MathNet.Numerics.Statistics;
using RadLoc.Benchmarks.Inputs;
using RadLoc.Ros.Cdr;
using RadLoc.Ros.Cyclone;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Nodes;
using RadLoc.Ros.Playing;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Recordings;

namespace RadLoc.Benchmarks.WholeRuns;

/// <summary>
/// A freshly started, precompiled node on a private network on loopback. A keyframe waits for the scan after its own, so its
/// latency runs from just before that is sent until a subscriber has the keyframe and every loop that goes out with it.
/// </summary>
internal static class Latency
{
    private const double Rate = 4;

    public static IEnumerable<Row> Measure(string radloc)
    {
        IReadOnlyList<Reading> readings = TownDrive.Readings;
        Command.Run(radloc, "--version");
        var network = DdsNetwork.Private();
        using RosNode own = RosNode.Open(RosArguments.Parse("benchmark", []), network);
        ConcurrentQueue<(long StampNs, long At)> sent = [], keyframes = [], loops = [];
        void Listen<T>(string topic, ConcurrentQueue<(long, long)> heard, Func<T, long> stampOf) => own.Transport.Subscribe(
            topic, TopicType.Of<T>(), Qos.Latched(10_000),
                bytes => heard.Enqueue(Heard(Stopwatch.GetTimestamp(), bytes, stampOf)));
        Listen<KeyframeMessage>("/radloc/keyframes", keyframes, message => message.ToKeyframe(default).ScanStampNs);
        Listen<LoopConstraintMessage>("/radloc/loops", loops, _ => 0);

        Settings settings = new UserSettings().With("sensor", "oxford").Resolve();

        // The sender's own first calls must not count against the node.
        WarmUp.Run();
        var start = new ProcessStartInfo(radloc, ["node", "--ros-args", "-p", "sensor:=oxford", "-p", "transport:=cyclone"]);
        start.Environment["ROS_DOMAIN_ID"] = $"{network.Domain}";
        start.Environment["ROS_LOCALHOST_ONLY"] = "1";
        start.Environment["CYCLONEDDS_URI"] = $"<Discovery><Tag>{network.Tag}</Tag></Discovery>";
        using (Process node = Process.Start(start)!)
        {
            try
            {
                var player = new Player(own, settings, hasOdometry: true)
                {
                    Sending = stampNs => sent.Enqueue((stampNs, Stopwatch.GetTimestamp())),
                };
                using var limit = new CancellationTokenSource(TimeSpan.FromMinutes(3));
                player.WaitForSubscriber(limit.Token);
                player.Play(readings, Rate, limit.Token);
                Thread.Sleep(1000);
            }
            finally
            {
                node.Kill(entireProcessTree: true);
            }
        }
        if (loops.Count < 50) throw new InvalidOperationException($"The node published only {loops.Count} loops.");
        yield return RowOf([.. sent], [.. keyframes], [.. loops.Select(loop => loop.At)]);
    }

    private static (long, long) Heard<T>(long at, ReadOnlyMemory<byte> bytes, Func<T, long> stampOf) =>
        (stampOf(Serialization.Decode<T>(bytes)), at);

    /// <summary>A loop belongs to the keyframe that came nearest to it in time, as held loops go out with a later one.</summary>
    private static Row RowOf((long StampNs, long At)[] sent, (long StampNs, long At)[] keyframes, long[] loops)
    {
        ILookup<long, long> loopsOf = loops.ToLookup(at => keyframes.MinBy(keyframe => Math.Abs(keyframe.At - at)).StampNs);
        double[] seconds =
        [
            .. from keyframe in keyframes
               let next = Array.FindIndex(sent, scan => scan.StampNs > keyframe.StampNs)
               where next >= 0
               select Stopwatch.GetElapsedTime(sent[next].At, loopsOf[keyframe.StampNs].Append(keyframe.At).Max()).TotalSeconds,
        ];
        Console.Error.WriteLine($"Latency of the first of {seconds.Length} keyframes: {Row.Time(seconds[0])}. The longest: "
            + string.Join(", ", seconds.Index().OrderByDescending(one => one.Item).Take(8)
                .Select(one => $"{Row.Time(one.Item)} (number {one.Index})")));
        Row row = Row.Within(
            "Scan to constraint in a new node, simulated, 99th percentile", 3, "the median",
                seconds.Median(), seconds.Percentile(99));

        // In a full queue all scans wait alike.
        return seconds.Median() < 0.25 / Rate ? row : row with { Measured = "The node fell behind", IsMet = false };
    }
}
