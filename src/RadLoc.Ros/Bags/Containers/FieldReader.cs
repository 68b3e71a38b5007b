using System.Buffers.Binary;
using System.Text;

namespace RadLoc.Ros.Bags.Containers;

/// <summary>
/// Takes the packed little-endian fields of a container's record. Throws <see cref="InvalidDataException"/> past its end.
/// </summary>
internal struct FieldReader(ReadOnlyMemory<byte> bytes)
{
    public ReadOnlyMemory<byte> Rest { get; private set; } = bytes;

    public readonly bool AtEnd => Rest.IsEmpty;

    public byte U8() => Bytes(1).Span[0];

    public ushort U16() => BinaryPrimitives.ReadUInt16LittleEndian(Bytes(2).Span);

    public uint U32() => BinaryPrimitives.ReadUInt32LittleEndian(Bytes(4).Span);

    public long I64() => BinaryPrimitives.ReadInt64LittleEndian(Bytes(8).Span);

    /// <summary>Bytes that follow their 32-bit length.</summary>
    public ReadOnlyMemory<byte> Block() => Bytes(U32());

    public string Text() => Encoding.UTF8.GetString(Block().Span);

    public ReadOnlyMemory<byte> Bytes(long count)
    {
        if (count < 0 || count > Rest.Length) throw new InvalidDataException("a field runs past the end of its record");
        ReadOnlyMemory<byte> taken = Rest[..(int)count];
        Rest = Rest[(int)count..];
        return taken;
    }
}
