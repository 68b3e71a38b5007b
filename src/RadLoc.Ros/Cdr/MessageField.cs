using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;

namespace RadLoc.Ros.Cdr;

/// <summary>What a field holds one or more of. The values are ROS's own, from type_description_interfaces/FieldType.</summary>
internal enum FieldKind
{
    Nested = 1,
    Int8 = 2,
    Uint8 = 3,
    Int16 = 4,
    Uint16 = 5,
    Int32 = 6,
    Uint32 = 7,
    Int64 = 8,
    Uint64 = 9,
    Float32 = 10,
    Float64 = 11,
    Bool = 15,
    Byte = 16,
    String = 17,
}

/// <summary>How many a field holds. ROS adds these values to a <see cref="FieldKind"/>.</summary>
internal enum FieldCount
{
    One = 0,
    Fixed = 48,
    Bounded = 96,
    Unbounded = 144,
}

/// <summary>One field of a message, and how to read and write it.</summary>
internal sealed record MessageField(
    FieldKind Kind, int LeastBytesEach, Func<CdrReader, object> Read, Action<CdrWriter, object> Write)
{
    private static readonly Dictionary<Type, Func<FieldCount, int, MessageField>> Numbers = new()
    {
        [typeof(sbyte)] = Number<sbyte>(FieldKind.Int8),
        [typeof(byte)] = Number<byte>(FieldKind.Uint8),
        [typeof(short)] = Number<short>(FieldKind.Int16),
        [typeof(ushort)] = Number<ushort>(FieldKind.Uint16),
        [typeof(int)] = Number<int>(FieldKind.Int32),
        [typeof(uint)] = Number<uint>(FieldKind.Uint32),
        [typeof(long)] = Number<long>(FieldKind.Int64),
        [typeof(ulong)] = Number<ulong>(FieldKind.Uint64),
        [typeof(float)] = Number<float>(FieldKind.Float32),
        [typeof(double)] = Number<double>(FieldKind.Float64),
    };

    /// <summary>What ROS puts into a message that has no fields.</summary>
    public static MessageField Filler { get; } = Single(typeof(byte)) with { Name = "structure_needs_at_least_one_member" };

    public string Name { get; private init; } = "";

    public FieldCount Count { get; private init; }

    /// <summary>The length of a fixed array, or the bound of a bounded sequence.</summary>
    public int Capacity { get; private init; }

    public MessageType? Nested { get; private init; }

    public int LeastBytes =>
        Count switch { FieldCount.One => LeastBytesEach, FieldCount.Fixed => Capacity * LeastBytesEach, _ => 4 };

    public static MessageField Of(ParameterInfo parameter)
    {
        FieldAttribute shape = parameter.GetCustomAttribute<FieldAttribute>() ?? new();
        MessageField field = parameter.ParameterType.IsArray
            ? Many(parameter.ParameterType, shape)
            : Single(parameter.ParameterType);
        string name = JsonNamingPolicy.SnakeCaseLower.ConvertName(parameter.Name!);
        return field with { Name = name, Kind = shape.Octet ? FieldKind.Byte : field.Kind };
    }

    private static MessageField Single(Type type)
    {
        if (Numbers.TryGetValue(type, out var number)) return number(FieldCount.One, 0);
        if (type == typeof(bool)) return new(FieldKind.Bool, 1, cdr => cdr.ReadBool(), (cdr, value) => cdr.Write((bool)value));
        if (type == typeof(string))
            return new(FieldKind.String, 4, cdr => cdr.ReadString(), (cdr, value) => cdr.WriteString((string)value));
        if (type == typeof(ReadOnlyMemory<byte>))
        {
            return new(
                FieldKind.Uint8, 1, cdr => cdr.ReadBytes(), (cdr, value) => cdr.WriteSequence(((ReadOnlyMemory<byte>)value).Span))
            { Count = FieldCount.Unbounded };
        }
        if (type == typeof(Guid))
        {
            return new(
                FieldKind.Uint8, 1,
                cdr => new Guid(cdr.ReadArray<byte>(16), bigEndian: true),
                (cdr, value) => cdr.WriteArray<byte>(((Guid)value).ToByteArray(bigEndian: true)))
            { Count = FieldCount.Fixed, Capacity = 16 };
        }
        var nested = MessageType.Of(type);
        return new(FieldKind.Nested, nested.LeastBytes, nested.Read, nested.Write) { Nested = nested };
    }

    private static MessageField Many(Type arrayType, FieldAttribute shape)
    {
        Type type = arrayType.GetElementType()!;
        FieldCount count = shape.Length > 0 ? FieldCount.Fixed : shape.AtMost > 0 ? FieldCount.Bounded : FieldCount.Unbounded;
        MessageField field = Numbers.TryGetValue(type, out var number) ? number(count, shape.Length) : OneByOne(Single(type));
        return field with { Count = count, Capacity = shape.Length + shape.AtMost };

        MessageField OneByOne(MessageField item) => item with
        {
            Read = cdr =>
            {
                var items = Array.CreateInstanceFromArrayType(
                    arrayType, shape.Length > 0 ? shape.Length : cdr.ReadCount(item.LeastBytes));
                for (int i = 0; i < items.Length; i++) items.SetValue(item.Read(cdr), i);
                return items;
            },
            Write = (cdr, items) =>
            {
                if (shape.Length == 0) cdr.Write(((Array)items).Length);
                foreach (object value in (Array)items) item.Write(cdr, value);
            },
        };
    }

    private static Func<FieldCount, int, MessageField> Number<T>(FieldKind kind)
        where T : unmanaged => (count, length) => count switch
    {
        FieldCount.One => new(kind, Unsafe.SizeOf<T>(), cdr => cdr.Read<T>(), (cdr, value) => cdr.Write((T)value)),
        FieldCount.Fixed => new(
            kind, Unsafe.SizeOf<T>(), cdr => cdr.ReadArray<T>(length),
                (cdr, value) => cdr.WriteArray<T>(((T[])value).AsSpan(0, length))),
        _ => new(kind, Unsafe.SizeOf<T>(), cdr => cdr.ReadSequence<T>(), (cdr, value) => cdr.WriteSequence<T>((T[])value)),
    };
}
