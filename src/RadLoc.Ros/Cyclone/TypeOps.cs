using RadLoc.Ros.Cdr;
using RadLoc.Ros.Transport;

namespace RadLoc.Ros.Cyclone;

/// <summary>
/// Describes a message to Cyclone in the instructions of dds_opcodes.h. Cyclone marks every sample that it receives as being
/// in our byte order, but swaps only the fields that it was told of. It never builds the C struct, so all offsets are 0.
/// </summary>
internal static class TypeOps
{
    private const uint Field = 0x01 << 24, Return = 0;
    private const uint OneByte = 1, Text = 5, Sequence = 7, FixedArray = 8, Struct = 10;

    /// <summary>Lets any bytes through unchanged.</summary>
    public static uint[] Opaque => [Field | OneByte << 16, 0, Return];

    public static uint[] Of(TopicType type) => type.Layout is null ? Opaque : Of(type.Layout);

    public static uint[] Of(MessageType type) => [.. type.Fields.SelectMany(Of), Return];

    private static IEnumerable<uint> Of(MessageField field)
    {
        uint item = field.Kind == FieldKind.String ? Text : OneByte + uint.Log2((uint)field.LeastBytesEach);
        return (field.Count, field.Nested) switch
        {
            (FieldCount.One, null) => [Field | item << 16, 0],
            (FieldCount.Fixed, null) => [Field | FixedArray << 16 | item << 8, 0, (uint)field.Capacity],
            (_, null) => [Field | Sequence << 16 | item << 8, 0],
            (FieldCount.One or FieldCount.Fixed, { } nested) =>
                Enumerable.Repeat(nested.Fields.SelectMany(Of), Math.Max(1, field.Capacity)).SelectMany(ops => ops),
            (_, { } nested) => SequenceOf(Of(nested)),
        };
    }

    private static uint[] SequenceOf(uint[] item) =>
        [Field | Sequence << 16 | Struct << 8, 0, 8, (uint)(4 + item.Length) << 16 | 4, .. item];
}
