using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Radar;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Sensors;

namespace RadLoc.Ros.Nodes.Inputs;

/// <summary>Feeds the detector with scans, from whichever radar messages are published.</summary>
internal sealed class RadarInput
{
    public const string ScanTopic = "radar/polar", ConfigurationTopic = "radar/configuration";

    private readonly RosNode _node;
    private readonly LiveDetector _detector;
    private readonly RadarDecoder _decoder = new();
    private readonly HashSet<(string, int, bool, string)> _logged = [];
    private readonly string _scanTopic, _configurationTopic;
    private object _implied;
    private ScanForm _form;

    public RadarInput(RosNode node, LiveDetector detector)
    {
        (_node, _detector, _implied) = (node, detector, _decoder.Implied);
        (_scanTopic, _configurationTopic) = (node.Resolve(ScanTopic), node.Resolve(ConfigurationTopic));
        Scans = new DriverTopic(
            node, ScanPublishers, publisher => SubscribeToScans(publisher.Type),
            SubscribeToScans(TopicType.Of<ImageMessage>().Name));
        _ = new DriverTopic(node, ConfigurationPublishers, SubscribeToConfiguration);
        node.Every(RosNode.GraphPeriod, () => Scans.Current!.Adjust(IsReliable, QueueBytes));
    }

    public DriverTopic Scans { get; }

    private bool IsReliable => _node.AsksReliably(_scanTopic, _node.Settings.Node.ScanQos);

    private long QueueBytes => (long)_node.Settings.Node.QueueMegabytes << 20;

    /// <summary>Passes on the sweep that no further spoke will close.</summary>
    public void Finish()
    {
        try
        {
            if (_decoder.Finish() is { } sweep) Add(sweep, "spokes");
        }
        catch (BadInputException error)
        {
            _node.Log.Warning("Skipped the last sweep. {Reason}", error.Message);
        }
    }

    private IEnumerable<RemotePublisher> ScanPublishers() =>
        _node.Transport.Publishers().Where(publisher => publisher.Topic == _scanTopic).ToArray() is var here
        && here.Any(publisher => RadarTypes.CarriesScans(publisher.Type))
            ? here.Where(publisher => RadarTypes.CarriesScans(publisher.Type))
            : here.Where(publisher => RadarTypes.IsUnknown(publisher.Type));

    /// <summary>
    /// Those on our own topic, or else the nearest in a namespace that the scans are in. Another robot's is never taken.
    /// </summary>
    private IEnumerable<RemotePublisher> ConfigurationPublishers()
    {
        RemotePublisher[] all = [.. _node.Transport.Publishers().Where(publisher => RadarTypes.IsConfiguration(publisher.Type)
            || publisher.Topic == _configurationTopic && RadarTypes.IsUnknown(publisher.Type))];
        bool IsAboveScans(string topic) => _scanTopic.StartsWith(topic[..(topic.LastIndexOf('/') + 1)], StringComparison.Ordinal);
        string? chosen = all.Any(publisher => publisher.Topic == _configurationTopic)
            ? _configurationTopic
            : RadarTypes.NearestTo(_scanTopic, all.Select(other => other.Topic).Where(RosNames.IsFull).Where(IsAboveScans));
        return all.Where(publisher => publisher.Topic == chosen);
    }

    // The QoS is the publisher's, because some drivers send their configuration only once and keep it for late subscribers.
    private Subscription SubscribeToConfiguration(RemotePublisher publisher)
    {
        _node.Log.Information("The radar's configuration comes from {Topic}.", publisher.Topic);
        var qos = new Qos(100, publisher.Reliable, publisher.TransientLocal);
        return _node.SubscribeTo(publisher.Topic, new TopicType(publisher.Type), qos, message => Take(publisher.Type, message));
    }

    private Subscription SubscribeToScans(string type)
    {
        TopicType known =
            new[] { TopicType.Of<ImageMessage>(), TopicType.Of<CompressedImageMessage>(), TopicType.Of<RadarBScanMsg>() }
            .FirstOrDefault(candidate => candidate.Name == type) ?? new TopicType(type);

        // The receiving thread empties this history as it fills. It is deep so that only our own queue drops, where it is
        // counted.
        bool mayBeSpokes = RadarTypes.KindOf(type) is RadarKind.Spoke or RadarKind.None;
        var qos = new Qos(mayBeSpokes ? 10_000 : 500, IsReliable);
        return _node.SubscribeTo(_scanTopic, known, qos, message => Take(type, message), QueueBytes);
    }

    private void Take(string type, ReadOnlyMemory<byte> message)
    {
        RawSweep? sweep = _decoder.Decode(type, message);
        if (!ReferenceEquals(_implied, _decoder.Implied)) _detector.Imply(_decoder.Implied);
        _implied = _decoder.Implied;
        if (sweep is not null) Add(sweep, type);
    }

    private void Add(RawSweep sweep, string type)
    {
        PolarScan scan = _decoder.ToScan(sweep, _node.Settings, "The image");
        if (sweep.Times?.Contradiction(sweep.Header.StampNs, _node.Settings) is { } contradiction)
            _node.Log.Warning("{Contradiction}.", contradiction);
        if (_decoder.Form != _form) LogForm(type);
        _detector.Add(scan, sweep.Header.FrameId);
    }

    // The number of spokes wavers with some drivers, and is no news.
    private void LogForm(string type)
    {
        const int MostLines = 20;
        _form = _decoder.Form;
        string radar = _node.Settings.DescribeRadar();
        if (_logged.Count < MostLines && _logged.Add((type, _form.Bins, _form.SpokesInRows, radar)))
            _node.Log.Information("Scans on {Topic}: {Type}, {Form}; {Radar}.", _scanTopic, type, _form.ToString(), radar);
    }
}
