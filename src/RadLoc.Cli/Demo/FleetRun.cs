using System.Diagnostics;
using System.Globalization;
using RadLoc.Evaluation.Simulation;
using RadLoc.Ros.Cyclone;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Nodes;
using RadLoc.Ros.Transport;

namespace RadLoc.Cli.Demo;

/// <summary>A player and a node for each robot, each in the robot's namespace, on a private DDS network on loopback.</summary>
internal sealed class FleetRun : IDisposable
{
    public const double Rate = 8;
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly DdsNetwork _network = DdsNetwork.Private();
    private readonly List<RosNode> _participants = [];
    private readonly List<Action<CancellationToken>> _workers = [], _players = [];
    private readonly Dictionary<string, KeyValue[]> _statuses = [];
    private readonly DriveSeries _drives;

    public FleetRun(DriveSeries drives)
    {
        _drives = drives;
        foreach (var (robot, drive) in drives.Days.Index())
        {
            string[] ns = ["-r", $"__ns:=/{NameOf(robot)}"];
            string[] radar = ["-p", $"sensor:={drive.Radar.Sensor}", "-p", $"mount:={drive.ImpliedSettings["mount"]}"];
            RosNode host = Open(LoopClosureNode.DefaultName, [.. ns, .. radar, "-p", "fleet:=true"]);
            Nodes.Add(new LoopClosureNode(host));
            _workers.Add(Nodes[^1].Run);
            _players.Add(stop =>
            {
                // A node holds its last scans until their player has left.
                using RosNode player = LiveRun.Open(_network, "simulator", ns);
                LiveRun.Stream(player, host, drive, Rate, stop);
            });
        }

        RosNode listener = Open("listener", []);
        listener.Subscribe<DiagnosticArray>("/diagnostics", new Qos(1000), message =>
        {
            lock (_statuses)
                foreach (DiagnosticStatus status in message.Status) _statuses[status.Name] = status.Values;
        });
        _workers.Add(listener.Run);
    }

    public int Domain => _network.Domain;

    public List<LoopClosureNode> Nodes { get; } = [];

    public static string NameOf(int robot) => $"robot{robot + 1}";

    public long BytesSent(int robot) => Count(robot, "fleet", "bytes_sent");

    /// <summary>Plays all drives at once, and returns when the robots have searched everything and agree.</summary>
    public void Play(CancellationToken stop)
    {
        Action<CancellationToken> drive = running =>
        {
            Task.WhenAll(_players.Select(play => Task.Factory.StartNew(() => play(running), TaskCreationOptions.LongRunning)))
                .GetAwaiter().GetResult();
            WaitUntilSettled(running);
        };
        _workers.Aggregate(drive, (body, worker) => running => LiveRun.While(worker, body, running))(stop);
    }

    public void Dispose()
    {
        Nodes.ForEach(node => node.Dispose());
        _participants.ForEach(participant => participant.Dispose());
    }

    private void WaitUntilSettled(CancellationToken stop)
    {
        int[] robots = [.. Enumerable.Range(0, Nodes.Count)];
        var unchanged = Stopwatch.StartNew();
        for (string last = ""; !stop.WaitHandle.WaitOne(TimeSpan.FromSeconds(0.2));)
        {
            lock (_statuses)
            {
                long allKeyframes = robots.Sum(robot => Count(robot, "loops", "keyframes"));
                var digests = robots.Select(robot => Value(robot, "fleet", "digest")).ToList();
                if (robots.All(robot => HasFinished(robot, allKeyframes)) && digests.Distinct().Count() == 1) return;

                string progress = $"{string.Concat(digests)} {robots.Sum(robot => Count(robot, "fleet", "keyframes_to_search"))}";
                if (progress != last) unchanged.Restart();
                last = progress;
            }
            if (unchanged.Elapsed > Patience)
                throw new IOException("The robots did not come to agree. Check that the firewall allows UDP on 127.0.0.1.");
        }
    }

    /// <summary>Such a robot has nothing left to find, so digests that are equal by then stay so.</summary>
    private bool HasFinished(int robot, long allKeyframes) => Count(robot, "scans", "processed") == _drives.Days[robot].Count
        && Count(robot, "fleet", "keyframes") == allKeyframes && Count(robot, "fleet", "keyframes_to_search") == 0;

    private long Count(int robot, string part, string key) =>
        long.Parse(Value(robot, part, key) ?? "0", CultureInfo.InvariantCulture);

    /// <summary>A value of a robot's last diagnostics. Null before the first.</summary>
    private string? Value(int robot, string part, string key) =>
        _statuses.GetValueOrDefault($"{NameOf(robot)}/{LoopClosureNode.DefaultName}: {part}")?.First(at => at.Key == key).Value;

    private RosNode Open(string name, string[] rosArguments)
    {
        _participants.Add(LiveRun.Open(_network, name, rosArguments));
        return _participants[^1];
    }
}
