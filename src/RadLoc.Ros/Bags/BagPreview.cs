using System.Collections.Immutable;
using RadLoc.Ros.Bags.Containers;
using RadLoc.Ros.Frames;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Radar;
using RadLoc.Storage.Configuration;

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
    private readonly TransformStamped[] _fixedLinks;

    public BagPreview(Bag bag, BagTopic scans, BagTopic? configuration, BagTopic? odometry, NodeOptions frames)
    {
        _bag = bag;
        _fixedLinks = [.. TopicChoice.Transforms(bag, "tf_static", scans).SelectMany(LinksOn)];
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
        Radar = sweeps.FirstOrDefault()?.Header.FrameId;
        Vehicle = poses.FirstOrDefault()?.ChildFrameId ?? frames.BaseFrame;
    }

    public ImmutableDictionary<string, string> Implied { get; }

    /// <summary>The first usable message of the driver's configuration.</summary>
    public byte[]? Configuration { get; }

    /// <summary>Whether neither their stamps nor their spokes' times are of use.</summary>
    public bool ScansAreUnstamped { get; }

    public bool OdometryIsUnstamped { get; }

    /// <summary>The scans' frame, if one could be read.</summary>
    public string? Radar { get; }

    /// <summary>The odometry's child frame, or else <c>base_frame</c>.</summary>
    public string Vehicle { get; }

    /// <summary>A new tree with the bag's fixed links.</summary>
    public TransformTree FixedFrames()
    {
        TransformTree tree = new();
        foreach (TransformStamped link in _fixedLinks) tree.Add(link, isFixed: true);
        return tree;
    }

    /// <summary>Whether a topic of moving links has the vehicle in the odometry's frame.</summary>
    public bool HasOdometry(BagTopic tf, NodeOptions frames)
    {
        TransformTree tree = FixedFrames();
        return LinksOn(tf).Any(link => tree.AddMoving(link, frames.OdomFrame, frames.BaseFrame) is not null);
    }

    /// <summary>Whether the radar's own clock was never set, so that the recorder's is nearer to the odometry's.</summary>
    private bool IsFarFromOdometry(long radarNs, BagTopic scans, BagTopic? odometry, OdometryMessage[] poses)
    {
        if (poses is not [var pose, ..]) return false;
        double odometryAhead = OdometryIsUnstamped ? 0 : (double)pose.Header.StampNs - _bag.Read(odometry!).First().RecordedNs;
        return Math.Abs((double)radarNs - _bag.Read(scans).First().RecordedNs - odometryAhead) > MaxDeliveryNs;
    }

    private IEnumerable<TransformStamped> LinksOn(BagTopic topic) =>
        First(topic, message => message.As<TfMessage>()).SelectMany(message => message.Transforms);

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
