using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace RadLoc.Scans;

/// <summary>
/// A strong return in the radar's frame. It is stored in a little-endian 32-bit word: from the lowest bit, x and y in
/// 12 bits each, as steps of 5 cm from -102.4 m, then its grey levels above the surroundings in 8 bits.
/// </summary>
internal readonly record struct Peak(float X, float Y, float Strength)
{
    public const int PackedBytes = 4;
    public const float Reach = 102.3f;
    public const float Step = 0.05f;
    private const int Zero = 2048;

    public static int CountIn(ReadOnlySpan<byte> packed) => packed.Length / PackedBytes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Peak Unpack(ReadOnlySpan<byte> packed, int index)
    {
        var (x, y, strength) = UnpackSteps(packed, index);
        return new Peak(x * Step, y * Step, strength);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (int X, int Y, int Strength) UnpackSteps(ReadOnlySpan<byte> packed, int index)
    {
        int word = BinaryPrimitives.ReadInt32LittleEndian(packed.Slice(index * PackedBytes, PackedBytes));
        return ((word & 0xFFF) - Zero, (word >> 12 & 0xFFF) - Zero, word >>> 24);
    }

    /// <summary>A vector of peaks from the index on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Vector<float> X, Vector<float> Y, Vector<float> Strength) UnpackVector(ReadOnlySpan<byte> packed, int index)
    {
        var words = new Vector<int>(packed[(index * PackedBytes)..]);
        static Vector<float> Metres(Vector<int> bits) =>
            Vector.ConvertToSingle((bits & new Vector<int>(0xFFF)) - new Vector<int>(Zero)) * Step;
        return (Metres(words), Metres(words >>> 12), Vector.ConvertToSingle(words >>> 24));
    }

    /// <summary>Both coordinates must be within <see cref="Reach"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Pack(Span<byte> packed, int index)
    {
        int x = float.ConvertToIntegerNative<int>(X / Step + (Zero + 0.5f));
        int y = float.ConvertToIntegerNative<int>(Y / Step + (Zero + 0.5f));
        int strength = float.ConvertToIntegerNative<int>(float.ClampNative(Strength + 0.5f, 1, 255));
        BinaryPrimitives.WriteInt32LittleEndian(packed.Slice(index * PackedBytes, PackedBytes), x | y << 12 | strength << 24);
    }
}
