using System.Collections.Immutable;
using RadLoc.Ros.Bags.Containers;
using RadLoc.Ros.Cdr;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Radar;

namespace RadLoc.Ros.Bags;

/// <summary>
/// What the first messages of a bag say about all of it. The settings must be known before the first scan is read, and a
/// driver's configuration can come seconds after that scan. Faults are passed over here, and reported when the bag is read.
/// </summary>
internal sealed class BagPreview
{
    /// <summary>Enough for the spokes of two whole turns after a partial one.</summary>
    private const int MaxMessages = 2500;

    private const double MaxDeliveryNs = 3e9;

    private readonly Bag _bag;

    public BagPreview(Bag bag, BagTopic scans, BagTopic? configuration, BagTopic? odometry)
    {
        _bag = bag;
        RadarDecoder decoder = new();
        Configuration = First(configuration, message =>
        {
            decoder.Decode(message.Topic.Type, message.Data, message.Topic.IsRos1);
            return message.Data.ToArray();
        }).FirstOrDefault();
        RawSweep[] sweeps = [.. First(scans, message => decoder.Decode(scans.Type, message.Data, scans.IsRos1)).Take(2)];
        OdometryMessage[] poses = [.. First(odometry, message => message.As<OdometryMessage>()).Take(2)];

        // A single zero is where a simulated clock starts.
        OdometryIsUnstamped = poses is [{ Header.StampNs: 0 }, { Header.StampNs: 0 }];
        ScansAreUnstamped = sweeps is [{ Header.StampNs: 0 }, { Header.StampNs: 0 } second]
            && (second.Times is null || IsFarFromOdometry(second.Times.LastNs, scans, odometry, poses));
        Implied = decoder.Implied;
        if (sweeps is not [{ Header.FrameId: var radar }, ..] || poses is not [{ ChildFrameId: var body }, ..]) return;
        if (!StaticTransforms.AreOneFrame(radar, body) && (Mount = FindMount(radar, body)) is null)
            Unlinked = StaticTransforms.Unlinked(radar, body);
    }

    public ImmutableDictionary<string, string> Implied { get; }

    /// <summary>The first usable message of the driver's configuration.</summary>
    public byte[]? Configuration { get; }

    /// <summary>Whether neither their stamps nor their spokes' times are of use.</summary>
    public bool ScansAreUnstamped { get; }

    public bool OdometryIsUnstamped { get; }

    /// <summary>The radar's frame in the odometry's child frame, if /tf_static joins them.</summary>
    public Pose3? Mount { get; }

    /// <summary>A warning, if the two frames differ and nothing joins them.</summary>
    public string? Unlinked { get; }

    /// <summary>Whether the radar's own clock was never set, so that the recorder's is nearer to the odometry's.</summary>
    private bool IsFarFromOdometry(long radarNs, BagTopic scans, BagTopic? odometry, OdometryMessage[] poses)
    {
        if (poses is not [var pose, ..]) return false;
        double odometryAhead = OdometryIsUnstamped ? 0 : (double)pose.Header.StampNs - _bag.Read(odometry!).First().RecordedNs;
        return Math.Abs((double)radarNs - _bag.Read(scans).First().RecordedNs - odometryAhead) > MaxDeliveryNs;
    }

    private Pose3? FindMount(string radar, string body)
    {
        StaticTransforms tree = new();
        IEnumerable<BagTopic> topics = _bag.Topics.Keys.Where(topic =>
            topic.Name.Split('/')[^1] == "tf_static" && topic.Type == MessageType.Of<TfMessage>().Name);
        foreach (TfMessage links in topics.SelectMany(topic => First(topic, message => message.As<TfMessage>())))
        {
            tree.Add(links);
            if (tree.PoseOf(radar, body) is { IsValid: true } mount) return mount;
        }
        return null;
    }

    private IEnumerable<T> First<T>(BagTopic? topic, Func<BagMessage, T?> decode) where T : class
    {
        return topic is null ? [] : _bag.Read(topic).Take(Math.Min(MaxMessages, _bag.Topics[topic])).Select(Decoded).OfType<T>();

        T? Decoded(BagMessage message)
        {
            try
            {
                return decode(message);
            }
            catch (BadInputException)
            {
                return null;
            }
        }
    }
}
