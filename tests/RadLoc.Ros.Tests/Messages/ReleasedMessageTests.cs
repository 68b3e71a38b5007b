using RadLoc.Ros.Cdr;
using RadLoc.Ros.Messages;

namespace RadLoc.Ros.Tests.Messages;

/// <summary>
/// Pins the wire form of radloc_msgs. The files are the values below as ROS 2 Humble's rclpy serialised them, on each RMW,
/// from the classes that colcon generated. Fast DDS leaves garbage in the padding.
/// </summary>
internal sealed class ReleasedMessageTests
{
    private static readonly double[] Covariance = [.. Enumerable.Range(0, 36).Select(i => i / 4.0)];
    private static readonly KeyframeIdMessage Match =
        new(new Guid("00010203-0405-0607-0809-0a0b0c0d0e0f"), 7, new RosTime(1_700_000_000, 1));
    private static readonly KeyframeIdMessage Query =
        new(new Guid("10111213-1415-1617-1819-1a1b1c1d1e1f"), 70_000, new RosTime(1_700_000_100, 999_999_999));

    [Test]
    public void Keyframe_is_serialised_as_ros_does() => AssertSameAsRos("Keyframe", new KeyframeMessage(
        new Header(Query.Stamp, "odom"), Query, "base_link", new RosTime(1_700_000_101, 125_000_000),
        new RosPose(new(120.5, -33.25, 0), new(0, 0, 0.6, 0.8)),
        new PoseWithCovariance(new RosPose(new(2, 0.125, 0), new(0, 0, 0, 1)), Covariance)));

    [Test]
    public void Loop_is_serialised_as_ros_does() => AssertSameAsRos("LoopConstraint", new LoopConstraintMessage(
        new Header(Query.Stamp, "base_link"), Match, Query,
        new PoseWithCovariance(new RosPose(new(1.5, -3.25, 0), new(0, 0, 0.8, 0.6)), Covariance), 41.5f));

    private static void AssertSameAsRos<T>(string name, T message) where T : notnull
    {
        byte[] By(string rmw) =>
            File.ReadAllBytes(Repository.At($"tests/RadLoc.Ros.Tests/Messages/SerializedByRos/{name}.{rmw}.cdr"));

        Assert.That(Serialization.Encode(message), Is.EqualTo(By("cyclonedds")));
        Assert.That(Serialization.Encode(Serialization.Decode<T>(By("fastrtps"))), Is.EqualTo(By("cyclonedds")));
    }
}
