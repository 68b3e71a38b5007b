using RadLoc.Ros.Frames;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Storage.Recordings;

namespace RadLoc.Ros.Nodes.Inputs;

/// <summary>Feeds the detector with odometry from the topic, or else from tf, unless it is told to use its own.</summary>
internal sealed class OdometryInput
{
    public const string Topic = "odom";

    /// <summary>Poses from tf are held back this long, in case the topic is only slower to start.</summary>
    private const long PatienceNs = 2_000_000_000;

    private const int MostHeld = 10_000;

    private readonly LiveDetector _detector;
    private readonly List<OdometryReading> _held = [];
    private bool _topicHasSpoken;
    private long _fromTf;

    public OdometryInput(RosNode node, LiveTf tf, LiveDetector detector)
    {
        _detector = detector;
        if (node.Settings.Detector.Odometry == OdometrySource.Internal) return;
        OdometryChoice choice = new(text => node.Log.Warning("{Warning}.", text));
        Subscription = node.SubscribeToSensor<OdometryMessage>(Topic, () => node.Settings.Node.OdometryQos, message =>
        {
            OdometryReading reading = Checked(message.ToReading());
            _topicHasSpoken = true;
            _held.Clear();
            if (choice.Takes(reading)) detector.Add(reading, Subscription!.Topic);
        });
        TfTopic = node.Resolve("/tf");
        tf.VehicleMoved += reading =>
        {
            if (_topicHasSpoken) return;
            _held.Add(reading);
            if (IsFromTf || _held.Count == MostHeld || reading.StampNs - _held[0].StampNs >= PatienceNs) Release();
        };
    }

    public Subscription? Subscription { get; }

    private string TfTopic { get; } = "";

    public bool IsFromTf => !_topicHasSpoken && Interlocked.Read(ref _fromTf) > 0;

    public long Received => (Subscription?.Counts.Received ?? 0) + Interlocked.Read(ref _fromTf);

    /// <summary>Passes on the poses from tf that are held back.</summary>
    public void Release()
    {
        foreach (OdometryReading reading in _held) _detector.Add(reading, TfTopic);
        Interlocked.Add(ref _fromTf, _held.Count);
        _held.Clear();
    }

    private static OdometryReading Checked(OdometryReading reading) => reading switch
    {
        { Pose.IsValid: false } =>
            throw new BadInputException("Its pose has a NaN, an infinity or a zero quaternion. Check the odometry."),
        { StampNs: 0 } =>
            throw new BadInputException("Its stamp is zero. Have the odometry stamp each pose on the scans' clock."),
        _ => reading,
    };
}
