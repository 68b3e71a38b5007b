using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Nodes.Health;
using RadLoc.Ros.Nodes.Inputs;
using RadLoc.Ros.Nodes.Outputs;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Maps;

namespace RadLoc.Ros.Nodes;

/// <summary>Scans and odometry in, keyframes and loops out. This only wires the parts together.</summary>
internal sealed class LoopClosureNode : IDisposable
{
    public const string DefaultName = "radloc";

    private readonly RosNode _node;
    private readonly MapFile _map;
    private readonly FleetLink? _fleet;
    private readonly LiveDetector _detector;
    private readonly GraphOutput _graph;
    private readonly RadarInput _radar;
    private readonly Diagnostics _diagnostics;

    public LoopClosureNode(RosNode node, params IOutput[] others)
    {
        _node = node;
        FleetLink.Check(node.Settings);
        _map = MapFile.Open(node.Settings);
        _fleet = node.Settings.Node.Fleet ? new FleetLink(node, _map) : null;
        _detector = new LiveDetector(node, _map, _fleet?.Member.Store ?? _map);
        _graph = new GraphOutput(node, _map, () => _detector.Frames);
        _fleet?.Member.Graph.Learnt += _graph.Add;
        var tally = new Tally();
        var log = new DetectionLog(node, _detector);
        _detector.Outputs.AddRange(
            _graph, new OdometryOutput(node), new MarkerOutput(node), new LoopImageOutput(node, _map), tally, log);
        _detector.Outputs.AddRange(new DialectOutput(node), new GridOutput(node, _map, () => _detector.Frames));
        _detector.Outputs.AddRange(others);
        if (_map.IsReadOnly) _detector.Outputs.Add(new LocalizationOutput(node, _map));
        node.OnParametersSet(_detector.Tune);

        // Inputs come last: a player starts as soon as it sees them.
        if (_map.IsReadOnly) node.Subscribe<PoseWithCovarianceStamped>("initialpose", Qos.Default, _detector.SetInitialPose);
        if (node.Settings.Input.UseGnss) node.Subscribe<NavSatFix>("fix", new Qos(100, Reliable: false), Receive);
        node.ServeCommand("~/new_session", StartSession);
        node.ServeTrigger("~/save_map", SaveMap);
        var odometry = new OdometryInput(node, _detector);
        _radar = new RadarInput(node, _detector);
        EndOfInput.Watch(node, _radar.Scans, odometry, Finish);
        _diagnostics = new Diagnostics(node, _radar.Scans, odometry, tally, log);
        if (_map.Count > 0)
            node.Log.Information(
                "Opened {Map}: {Keyframes} keyframes in {Sessions} sessions.", _map.Name, _map.Count, _map.Sessions.Count);
    }

    /// <summary>For the worker, or for anyone once <see cref="Run"/> has returned.</summary>
    public MapFile Map => _map;

    /// <summary>When told to stop, it works off the queue, publishes the last loops and saves the map's poses.</summary>
    public void Run(CancellationToken stop)
    {
        // replay.launch.py starts its player on these words.
        _node.Log.Information("Listening for scans on {Topic}.", _radar.Scans.Current!.Topic);
        _node.Run(stop);
        Finish();
        _graph.Dispose();
        _diagnostics.Finish();
        if (_node.Settings.Map.Path != "" && !_map.IsReadOnly) _map.Optimize();
        _fleet?.Finish();
    }

    public void Dispose()
    {
        _graph.Dispose();
        _detector.Dispose();
        _fleet?.Dispose();
        _map.Dispose();
    }

    private void Receive(NavSatFix message)
    {
        if (message.ToFix() is { } fix) _detector.Add(fix);
    }

    private string StartSession()
    {
        _detector.StartSession();
        return "The next keyframe starts a new session.";
    }

    private string SaveMap()
    {
        if (_map.IsReadOnly) throw new BadInputException("The node is localising, and leaves the map as it is.");
        if (_node.Settings.Map.Path == "") throw new BadInputException("The map is temporary. Start the node with map:=FILE.");
        _map.Optimize(reconsider: false);
        return $"Saved {_map.Name}: {_map.Count} keyframes in {_map.Sessions.Count} sessions, with optimised poses.";
    }

    private void Finish()
    {
        _radar.Finish();
        _detector.Flush();
    }
}
