using System.Collections.Concurrent;
using System.Reflection;

namespace RadLoc.Ros.Cdr;

/// <summary>
/// The layout of a record that has a <see cref="MessageAttribute"/>. Its serialisation, its type hash and the shape that
/// DDS is told all follow from this, so they cannot disagree.
/// </summary>
internal sealed class MessageType
{
    private static readonly ConcurrentDictionary<Type, MessageType> Known = new();

    private readonly ConstructorInfo _constructor;
    private readonly PropertyInfo[] _properties;

    private MessageType(Type record)
    {
        Name = record.GetCustomAttribute<MessageAttribute>()?.Name ?? throw new ArgumentException($"{record} is no ROS message.");
        _constructor = record.GetConstructors().Single();
        ParameterInfo[] parameters = _constructor.GetParameters();
        _properties = [.. parameters.Select(parameter => record.GetProperty(parameter.Name!)!)];
        Fields = parameters.Length == 0 ? [MessageField.Filler] : [.. parameters.Select(MessageField.Of)];
        LeastBytes = Fields.Sum(field => field.LeastBytes);
    }

    /// <summary>Such as "sensor_msgs/msg/Image".</summary>
    public string Name { get; }

    public IReadOnlyList<MessageField> Fields { get; }

    /// <summary>No message of this type is shorter.</summary>
    public int LeastBytes { get; }

    public static MessageType Of<T>() => Of(typeof(T));

    public static MessageType Of(Type record) => Known.GetOrAdd(record, type => new MessageType(type));

    public object Read(CdrReader cdr)
    {
        if (cdr.IsRos1 && Name == "std_msgs/msg/Header") cdr.Read<uint>(); // ROS 2 dropped this sequence number.
        object[] values = new object[Fields.Count];
        for (int i = 0; i < values.Length; i++) values[i] = Fields[i].Read(cdr);
        return _constructor.Invoke(_properties.Length == 0 ? [] : values);
    }

    public void Write(CdrWriter cdr, object message)
    {
        if (_properties.Length == 0) cdr.Write<byte>(0);
        for (int i = 0; i < _properties.Length; i++) Fields[i].Write(cdr, _properties[i].GetValue(message)!);
    }
}

/// <summary>Turns message records into bytes and back.</summary>
internal static class Serialization
{
    /// <summary>Byte arrays in the result are slices of <paramref name="message"/>.</summary>
    /// <exception cref="BadInputException">The bytes are not such a message.</exception>
    public static T Decode<T>(ReadOnlyMemory<byte> message) => new CdrReader(message).ReadMessage<T>();

    public static byte[] Encode<T>(T message) where T : notnull
    {
        var cdr = new CdrWriter();
        cdr.WriteMessage(message);
        return cdr.Written.ToArray();
    }

    public static T ReadMessage<T>(this CdrReader cdr) => (T)MessageType.Of<T>().Read(cdr);

    public static void WriteMessage<T>(this CdrWriter cdr, T message) where T : notnull =>
        MessageType.Of<T>().Write(cdr, message);
}
