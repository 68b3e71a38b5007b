using RadLoc.Ros.Frames;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Nodes.Health;
using RadLoc.Ros.Nodes.Inputs;
using RadLoc.Ros.Nodes.Outputs;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Maps;

namespace RadLoc.Ros.Nodes;

/// <summary>Scans and odometry in, keyframes and loops out. This only wires the parts together.</summary>
internal sealed class LoopClosureNode : IManaged
{
    public const string DefaultName = "radloc";

    private readonly RosNode _node;
    private readonly MapFile _map;
    private readonly FleetLink? _fleet;
    private readonly LiveDetector _detector;
    private readonly GraphOutput _graph;
    private readonly OdometryInput _odometry;
    private readonly RadarInput _radar;
    private readonly Diagnostics _diagnostics;

    public LoopClosureNode(RosNode node, params IOutput[] others)
    {
        _node = node;
        FleetLink.Check(node.Settings);
        _map = MapFile.Open(node.Settings);
        try
        {
            var tf = new LiveTf(node);
            _fleet = node.Settings.Node.Fleet ? new FleetLink(node, _map) : null;
            _detector = new LiveDetector(node, tf, _map, _fleet?.Member.Store ?? _map);
            _graph = new GraphOutput(node, _map, () => _detector.Frames);
            _fleet?.Member.Graph.Learnt += _graph.Add;
            var tally = new Tally();
            _detector.Outputs.AddRange(
                _graph, new OdometryTransform(node, tf), new OdometryOutput(node, _detector), new MarkerOutput(node),
                new LoopImageOutput(node, _map), tally, new DetectionLog(node, _detector), new DialectOutput(node),
                new GridOutput(node, tf, _map, () => _detector.Frames));
            _detector.Outputs.AddRange(others);
            if (_map.IsReadOnly) _detector.Outputs.Add(new LocalizationOutput(node, tf, _map));
            node.OnParametersSet(_detector.Tune);
            node.ServeCommand("~/new_session", StartSession);
            node.ServeTrigger("~/save_map", SaveMap);

            // Inputs come last: a player starts as soon as it sees them.
            if (_map.IsReadOnly) node.Subscribe<PoseWithCovarianceStamped>("initialpose", Qos.Default, _detector.SetInitialPose);
            if (node.Settings.Input.UseGnss) node.SubscribeToSensor<NavSatFix>("fix", () => Reliability.Auto, _detector.Add);
            if (node.Settings.Input.UseImu) node.SubscribeToSensor<ImuMessage>("imu", () => Reliability.Auto, _detector.Add);
            _odometry = new OdometryInput(node, tf, _detector);
            _radar = new RadarInput(node, _detector);
            EndOfInput.Watch(node, _radar.Scans, _odometry, Deactivate);
            _diagnostics = new Diagnostics(node, _radar.Scans, _odometry, tally);
        }
        catch
        {
            // The process may live on and be configured again.
            _detector?.Dispose();
            _fleet?.Dispose();
            _map.Dispose();
            throw;
        }
        if (_map.Count > 0)
            node.Log.Information(
                "Opened {Map}: {Keyframes} keyframes in {Sessions} sessions.", _map.Name, _map.Count, _map.Sessions.Count);
    }

    /// <summary>For the worker, or for anyone once <see cref="Run"/> has returned.</summary>
    public MapFile Map => _map;

    /// <summary>Runs it without a lifecycle, until it is told to stop.</summary>
    public void Run(CancellationToken stop)
    {
        Activate();
        _node.Run(stop);
        Deactivate();
        Finish();
    }

    // replay.launch.py starts its player on these words.
    public void Activate() => _node.Log.Information("Listening for scans on {Topic}.", _radar.Scans.Current!.Topic);

    public void Deactivate()
    {
        _odometry.Release();
        _radar.Finish();
        _detector.Flush();
    }

    public void Finish()
    {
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
}
