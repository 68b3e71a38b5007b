using RadLoc.Localization;
using RadLoc.Odometry;
using RadLoc.Places;
using RadLoc.Ros.Frames;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Nodes.Inputs;
using RadLoc.Ros.Nodes.Outputs;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Recordings;

namespace RadLoc.Ros.Nodes;

/// <summary>
/// The detector between a node's inputs and its outputs, under settings that messages may still change. For the worker only.
/// </summary>
/// <param name="node">Has the settings.</param>
/// <param name="tf">Has the robot's frames.</param>
/// <param name="map">Records them.</param>
/// <param name="store">What the detector sees of the map.</param>
internal sealed class LiveDetector(RosNode node, LiveTf tf, MapFile map, IKeyframeStore store) : IDisposable
{
    private const int RecentSamples = 2000;

    private readonly Dictionary<string, string> _implied = [];
    private readonly Queue<OdometrySample> _recentPoses = new(RecentSamples);
    private readonly Queue<GyroSample> _recentRates = [];
    private readonly StaticMount _mount = new(node, tf);
    private readonly GyroAxis _gyro = new(tf.Tree, text => node.Log.Warning("{Warning}", text));
    private LoopDetector _detector = new(node.Settings.Detector, store, Guid.NewGuid);
    private RosFrames? _external;
    private PoseWithCovariance? _initialPose;
    private string? _radarFrame;
    private bool _usesBuiltIn, _hasGivenInitialPose, _hasDetected;

    public List<IOutput> Outputs { get; } = [];

    /// <summary>The topic that the odometry last came on.</summary>
    public string? OdometryTopic { get; private set; }

    public bool HasGyro => _recentRates.Count > 0;

    /// <summary>The frame of the motion by the scans alone, where <c>odom_frame</c> is that of another motion.</summary>
    public string ScansFrame => $"{Names.OdomFrame}_radar";

    /// <summary>
    /// The frames of the odometry in use. The built-in one moves the radar's own frame, unless it is told the vehicle's.
    /// </summary>
    public RosFrames Frames => !_usesBuiltIn && _external is not null
        ? _external
        : new RosFrames(
            tf.Tree.HasMovingChild(Names.OdomFrame) ? ScansFrame : Names.OdomFrame,
            node.Settings.Detector.GivesMount || Names.BaseFrame != NodeOptions.UsualBaseFrame ? Vehicle : _radarFrame ?? "radar",
            new(ZDown, ZDown));

    private NodeOptions Names => node.Settings.Node;

    private string Vehicle => _external?.ChildFrameId ?? Names.BaseFrame;

    private bool ZDown => node.Settings.Input.ZDown;

    public void Add(PolarScan scan, string frameId)
    {
        if (frameId != "") _radarFrame = frameId;
        TakeMount();
        if (_external is not null) _mount.CheckLink(_external.ChildFrameId, _radarFrame ?? "");
        GiveInitialPose();
        DetectAndPublish(() => _detector.Add(scan));
    }

    public void Add(OdometryReading reading, string topic)
    {
        OdometryFrames axes = _external?.FrameId == reading.FrameId ? _external.Axes : OdometryFrames.Of(reading.Pose, ZDown);
        (_external, OdometryTopic) = (new RosFrames(reading.FrameId, reading.ChildFrameId, axes), topic);
        TakeMount();
        OdometrySample sample = reading.ToSample(axes);
        Remember(sample, _recentPoses);
        DetectAndPublish(() => _detector.Add(sample));
    }

    public void Add(ImuMessage message)
    {
        if (message.Header.StampNs == 0)
            throw new BadInputException("Its stamp is zero. Have the IMU's driver stamp each message on the scans' clock.");
        GyroSample sample = _gyro.SampleOf(message, ZDown, Vehicle, Frames.ChildFrameId);
        Remember(sample, _recentRates);
        DetectAndPublish(() => _detector.Add(sample));
    }

    /// <summary>
    /// Applies parameters that a message implies, unless the user set them. If the detector's change, a new session starts.
    /// </summary>
    public void Imply(IReadOnlyDictionary<string, string> parameters)
    {
        Dictionary<string, string> implied = new(_implied);
        foreach (var (name, value) in parameters) implied[name] = value;
        if (_mount.Text is { } mount) implied["mount"] = mount;
        Settings settings = node.Arguments.Settings.Resolve(implied);
        foreach (var (name, value) in parameters) _implied[name] = value;

        bool changesDetector = settings.Detector != node.Settings.Detector;
        // A first scan that still waits for its odometry is dropped. It would make a session of its own, under the wrong
        // settings.
        if (changesDetector && _hasDetected) Flush();
        node.Settings = settings;
        if (!changesDetector) return;

        _detector.Dispose();
        node.Warnings.EndAll();
        map.Options = settings.Detector;
        _detector = new LoopDetector(settings.Detector, store, Guid.NewGuid);
        foreach (OdometrySample sample in _recentPoses) _detector.Add(sample);
        foreach (GyroSample sample in _recentRates) _detector.Add(sample);
    }

    public void Add(NavSatFix message)
    {
        if (message.ToFix(tf.Tree, Frames.ChildFrameId, ZDown) is { } fix) _detector.Add(fix);
    }

    /// <summary>Follows the parameters that a client has set. The map records them with its next session.</summary>
    public void Tune()
    {
        _detector.Tune(node.Settings.Detector);
        map.Options = node.Settings.Detector;
    }

    /// <summary>Takes a pose in the map's frame, for the next scan.</summary>
    public void SetInitialPose(PoseWithCovarianceStamped message)
    {
        string frame = node.Settings.Map.Frame;
        if (message.Header.FrameId.TrimStart('/') is not "" and var given && given != frame)
            throw new BadInputException($"It is in the frame '{given}', not '{frame}'. Set RViz's fixed frame to '{frame}'.");
        Pose3 pose = message.Pose.Pose.ToPose3();
        if (!pose.IsValid || !InitialPose.IsValid(pose.Planar, message.Pose.PlanarCovariance))
            throw new BadInputException("Its pose or covariance is not finite or is out of range. Check its publisher.");
        (_initialPose, _hasGivenInitialPose) = (message.Pose, false);
        node.Log.Information("Seeking the vehicle near x {X:0.0}, y {Y:0.0}.", pose.Planar.X, pose.Planar.Y);
    }

    /// <summary>The scans that have arrived stay in the session that ends.</summary>
    public void StartSession()
    {
        Flush();
        _detector.StartSession();
    }

    /// <summary>Stops waiting for the odometry of the last scans.</summary>
    public void Flush() => DetectAndPublish(_detector.Flush);

    public void Dispose() => _detector.Dispose();

    /// <summary>Until a scan has used it, since the first messages may change the detector and the frames.</summary>
    private void GiveInitialPose()
    {
        if (_initialPose is not { PlanarCovariance: var covariance }) return;
        OdometryFrames axes = Frames.Axes;
        _detector.SetInitialPose(axes.ToZUp(_initialPose.Pose.ToPose3()), axes.ParentZDown ? covariance.Mirrored() : covariance);
        _hasGivenInitialPose = true;
    }

    private void TakeMount()
    {
        if (_radarFrame is not null && _mount.Follow(Vehicle, _radarFrame)) Imply(_implied.ToDictionary());
    }

    /// <summary>A detector that is made anew needs the motion around its first scan.</summary>
    private static void Remember<T>(T sample, Queue<T> recent)
    {
        if (recent.Count == RecentSamples) recent.Dequeue();
        recent.Enqueue(sample);
    }

    private void DetectAndPublish(Func<IReadOnlyList<Detection>> detect)
    {
        IReadOnlyList<Detection> detections;
        try
        {
            detections = detect();
        }
        catch (BadInputException error)
        {
            // The map is at fault, not the message, so skipping the message would not help.
            throw new IOException(error.Message, error);
        }

        foreach (Detection detection in detections)
        {
            _hasDetected = true;
            if (_hasGivenInitialPose && detection.Pose is not null) _initialPose = null;
            _usesBuiltIn = detection.Pose?.FromBuiltInOdometry ?? _usesBuiltIn;
            RosFrames frames = Frames;
            foreach (IOutput output in Outputs) output.Add(detection, frames);
        }
    }
}
