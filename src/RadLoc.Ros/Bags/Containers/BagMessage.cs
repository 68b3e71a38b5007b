using RadLoc.Ros.Cdr;

namespace RadLoc.Ros.Bags.Containers;

/// <summary>A topic of a bag. The type is always spelled the ROS 2 way, as in <c>sensor_msgs/msg/Image</c>.</summary>
internal sealed record BagTopic(string Name, string Type, bool IsRos1)
{
    /// <summary>Null for a topic in a serialisation that is not ROS's, such as JSON or Protobuf.</summary>
    public static BagTopic? Of(string name, string type, string serialisation) => serialisation is "cdr" or "ros1"
        ? new BagTopic(name, Ros2Name(type), serialisation == "ros1")
        : null;

    public override string ToString() => $"{Name} ({Type})";

    private static string Ros2Name(string type) =>
        type.Split('/') is [var package, var message] ? $"{package}/msg/{message}" : type;
}

/// <summary>A serialised message and the time at which it was recorded. Its memory is valid until the next is taken.</summary>
internal readonly record struct BagMessage(BagTopic Topic, long RecordedNs, ReadOnlyMemory<byte> Data)
{
    /// <exception cref="BadInputException">The bytes are not such a message.</exception>
    public T As<T>() => new CdrReader(Data, Topic.IsRos1).ReadMessage<T>();
}
