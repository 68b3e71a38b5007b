using System.Buffers.Binary;
using System.Numerics;

namespace RadLoc.Scans;

/// <summary>
/// A strong return in the radar's frame. It is stored in a little-endian 32-bit word: from the lowest bit, x and y in
/// 12 bits each, as steps of 5 cm from -102.4 m, then its grey levels above the surroundings in 8 bits.
/// </summary>
internal readonly record struct Peak(float X, float Y, float Strength)
{
    public const int PackedBytes = 4;
    public const float Reach = 102.3f;
    private const float Step = 0.05f;
    private const int Zero = 2048;

    public static int CountIn(ReadOnlySpan<byte> packed) => packed.Length / PackedBytes;

    public static Peak Unpack(ReadOnlySpan<byte> packed, int index)
    {
        uint word = BinaryPrimitives.ReadUInt32LittleEndian(packed[(index * PackedBytes)..]);
        return new Peak(((int)(word & 0xFFF) - Zero) * Step, ((int)(word >> 12 & 0xFFF) - Zero) * Step, word >> 24);
    }

    /// <summary>A vector of peaks from the index on.</summary>
    public static (Vector<float> X, Vector<float> Y, Vector<float> Strength) UnpackVector(ReadOnlySpan<byte> packed, int index)
    {
        var words = new Vector<int>(packed[(index * PackedBytes)..]);
        static Vector<float> Metres(Vector<int> bits) =>
            Vector.ConvertToSingle((bits & new Vector<int>(0xFFF)) - new Vector<int>(Zero)) * Step;
        return (Metres(words), Metres(words >>> 12), Vector.ConvertToSingle(words >>> 24));
    }

    /// <summary>Both coordinates must be within <see cref="Reach"/>.</summary>
    public void Pack(Span<byte> packed, int index)
    {
        uint x = (uint)(X / Step + (Zero + 0.5f)), y = (uint)(Y / Step + (Zero + 0.5f));
        uint strength = (uint)Math.Clamp(Strength + 0.5f, 1, 255);
        BinaryPrimitives.WriteUInt32LittleEndian(packed[(index * PackedBytes)..], x | y << 12 | strength << 24);
    }
}
