using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Recordings;

namespace RadLoc.Ros.Nodes.Inputs;

/// <summary>Feeds the detector with odometry, unless it is told to use its own.</summary>
internal sealed class OdometryInput
{
    public const string Topic = "odom";

    public OdometryInput(RosNode node, LiveDetector detector)
    {
        if (node.Settings.Detector.Odometry == OdometrySource.Internal) return;
        bool IsReliable() => node.Settings.Node.OdometryQos == Reliability.Reliable;
        var qos = new Qos(10_000, IsReliable());
        OdometryChoice choice = new(text => node.Log.Warning("{Warning}.", text));
        Subscription = node.Subscribe<OdometryMessage>(Topic, qos, message =>
        {
            OdometryReading reading = Checked(message.ToReading());
            if (choice.Takes(reading)) detector.Add(reading);
        });
        node.OnParametersSet(() => Subscription.Adjust(IsReliable()));
    }

    public Subscription? Subscription { get; }

    public long Received => Subscription?.Counts.Received ?? 0;

    private static OdometryReading Checked(OdometryReading reading) => reading switch
    {
        { Pose.IsValid: false } =>
            throw new BadInputException("Its pose has a NaN, an infinity or a zero quaternion. Check the odometry."),
        { StampNs: 0 } =>
            throw new BadInputException("Its stamp is zero. Have the odometry stamp each pose on the scans' clock."),
        _ => reading,
    };
}
