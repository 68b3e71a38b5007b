namespace RadLoc.Ros.Cdr;

/// <summary>
/// Makes a positional record a ROS 2 message. Its parameters are the fields, in order, and give their names in snake case.
/// A <c>T[]</c> is a sequence, a <c>ReadOnlyMemory&lt;byte&gt;</c> a <c>uint8[]</c> that is read without a copy, and a
/// <see cref="Guid"/> a <c>uint8[16]</c>.
/// </summary>
/// <param name="name">Such as "sensor_msgs/msg/Image".</param>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Struct)]
internal sealed class MessageAttribute(string name) : Attribute
{
    public string Name => name;
}

/// <summary>Says what the C# type of a message's field cannot.</summary>
[AttributeUsage(AttributeTargets.Parameter)]
internal sealed class FieldAttribute : Attribute
{
    /// <summary>The length of a fixed array.</summary>
    public int Length { get; init; }

    /// <summary>The bound of a bounded sequence.</summary>
    public int AtMost { get; init; }

    /// <summary>Whether ROS calls it <c>byte</c>, not <c>uint8</c>. Only the type's hash tells them apart.</summary>
    public bool Octet { get; init; }
}
