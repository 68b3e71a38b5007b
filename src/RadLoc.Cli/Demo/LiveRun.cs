using System.Diagnostics;
using RadLoc.Evaluation.Metrics;
using RadLoc.Evaluation.Simulation;
using RadLoc.Graph;
using RadLoc.Ros.Cyclone;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Nodes;
using RadLoc.Ros.Nodes.Outputs;
using RadLoc.Ros.Playing;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Maps;

namespace RadLoc.Cli.Demo;

/// <summary>A player, the loop-closure node and a listener: three DDS participants on a private network on loopback.</summary>
internal sealed class LiveRun : IOutput, IDisposable
{
    public const double Rate = 10;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private readonly DdsNetwork _network = DdsNetwork.Private();
    private readonly SimulatedDrive _drive;
    private readonly RosNode _host, _player, _listener;
    private readonly LoopClosureNode _node;
    private int _published;

    public LiveRun(SimulatedDrive drive)
    {
        _drive = drive;

        // The queue holds the whole drive, so that a slow machine takes longer and loses nothing.
        _host = Open(
            _network, LoopClosureNode.DefaultName, "-p", $"sensor:={drive.Radar.Sensor}", "-p", "queue_megabytes:=256");
        (_player, _listener) = (Open(_network, "simulator"), Open(_network, "listener"));
        _node = new LoopClosureNode(_host, this);
    }

    public int Domain => _network.Domain;

    public MapFile Store => _node.Map;

    /// <summary>What the node did that its messages do not tell, for the report.</summary>
    public DetectionTally Tally { get; } = new();

    public List<ScanInstant> Scans { get; } = [];

    /// <summary>Plays the drive, and returns the graph as the listener received it.</summary>
    public KeyframeGraph Play(Action<LoopConstraint> onLoop, CancellationToken stop)
    {
        var graph = new KeyframeGraph();
        int received = 0;
        _listener.Subscribe<KeyframeMessage>("/radloc/keyframes", Qos.Latched(GraphOutput.Depth), message =>
        {
            graph.Add(message.ToKeyframe(default));
            Interlocked.Increment(ref received);
        });
        _listener.Subscribe<LoopConstraintMessage>("/radloc/loops", Qos.Latched(GraphOutput.Depth), message =>
        {
            LoopConstraint loop = message.ToLoop(default);
            graph.Add(loop);
            onLoop(loop);
            Interlocked.Increment(ref received);
        });
        _listener.Subscribe<LoopStatusMessage>("/radloc/loop_status", Qos.Latched(GraphOutput.Depth), message =>
        {
            graph.Revise(message.ToEnds(), message.Revision, message.Accepted);
            Interlocked.Increment(ref received);
        });

        While(_listener.Run, _ =>
        {
            While(_node.Run, running => Stream(_player, _host, _drive, Rate, running), stop);
            for (var waited = Stopwatch.StartNew();
                Volatile.Read(ref received) < _published && !stop.IsCancellationRequested;
                Thread.Sleep(20))
            {
                if (waited.Elapsed > Patience)
                    throw new IOException($"Only {received} of the node's {_published} messages came through on loopback.");
            }
        }, stop);
        return graph;
    }

    void IOutput.Add(Detection detection, RosFrames frames)
    {
        Tally.Add(detection);
        if (detection.Pose is { } pose) Scans.Add(new ScanInstant(pose.Anchor.Id.Session, pose.StampNs));
        _published += detection.Loops.Count + detection.Changes.Count + (detection.Keyframe is null ? 0 : 1);
    }

    public void Dispose()
    {
        _node.Dispose();
        _player.Dispose();
        _host.Dispose();
        _listener.Dispose();
    }

    /// <summary>Plays a drive from <paramref name="source"/> to the node on <paramref name="host"/>.</summary>
    public static void Stream(RosNode source, RosNode host, SimulatedDrive drive, double rate, CancellationToken stop)
    {
        var player = new Player(source, host.Settings, hasOdometry: true);
        using var search = CancellationTokenSource.CreateLinkedTokenSource(stop);
        search.CancelAfter(Patience);
        player.WaitForSubscriber(search.Token);
        if (search.IsCancellationRequested && !stop.IsCancellationRequested)
            throw new IOException("The node cannot be reached over DDS. Check that the firewall allows UDP on 127.0.0.1.");
        player.Play(drive.Read(host.Settings), rate, stop);
    }

    /// <summary>Keeps a worker running for as long as the body does. If the worker fails, the body is stopped.</summary>
    public static void While(Action<CancellationToken> worker, Action<CancellationToken> body, CancellationToken stop)
    {
        using var done = CancellationTokenSource.CreateLinkedTokenSource(stop);
        Task running = Task.Factory.StartNew(
            () => Then(worker, done), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        try
        {
            Then(body, done);
        }
        finally
        {
            running.GetAwaiter().GetResult();
        }

        static void Then(Action<CancellationToken> action, CancellationTokenSource done)
        {
            try
            {
                action(done.Token);
            }
            finally
            {
                done.Cancel();
            }
        }
    }

    public static RosNode Open(DdsNetwork network, string name, params string[] rosArguments) =>
        RosNode.Open(RosArguments.Parse(name, rosArguments) with { LogLevel = Serilog.Events.LogEventLevel.Warning }, network);
}
