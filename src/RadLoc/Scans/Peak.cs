using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace RadLoc.Scans;

/// <summary>
/// A strong return in the radar's frame. It is stored in a little-endian 32-bit word: from the lowest bit, x and y in
/// 12 bits each, as steps of 5 cm from -102.4 m, then its <see cref="Echo.Strength"/> in 8 bits. One signed byte may follow a
/// scan's words. It is the binary logarithm of their <see cref="SceneScale"/>, by which those lengths are multiplied.
/// </summary>
internal readonly record struct Peak(float X, float Y, float Strength)
{
    public const int PackedBytes = 4, MostBytes = EchoFinder.MaxEchoes * PackedBytes + 1;

    /// <summary>Metres at a scale of one.</summary>
    public const float Reach = 102.3f, Step = 0.05f;

    private const int Zero = 2048;

    public static int CountIn(ReadOnlySpan<byte> packed) => packed.Length / PackedBytes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float ScaleOf(ReadOnlySpan<byte> packed) =>
        packed.Length % PackedBytes == 0 ? 1 : SceneScale.FromByte(packed[^1]);

    public static bool IsValid(ReadOnlySpan<byte> packed) =>
        packed.Length % PackedBytes <= 1 && SceneScale.IsValid(ScaleOf(packed));

    /// <summary>Ends a buffer after so many peaks, which were packed at this scale. Returns the part that they fill.</summary>
    public static Span<byte> Finish(Span<byte> buffer, int count, float scale)
    {
        if (scale == 1) return buffer[..(count * PackedBytes)];
        buffer[count * PackedBytes] = SceneScale.ToByte(scale);
        return buffer[..(count * PackedBytes + 1)];
    }

    /// <summary>The same peaks at another scale, as far as that reaches.</summary>
    public static ReadOnlySpan<byte> Rescaled(ReadOnlySpan<byte> packed, float scale)
    {
        if (ScaleOf(packed) == scale) return packed;
        byte[] rescaled = new byte[packed.Length + 1];
        int count = 0;
        for (int i = 0; i < CountIn(packed); i++) count += Unpack(packed, i).Pack(rescaled, count, scale) ? 1 : 0;
        return Finish(rescaled, count, scale);
    }

    /// <summary>In metres.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Peak Unpack(ReadOnlySpan<byte> packed, int index)
    {
        var (x, y, strength) = UnpackSteps(packed, index);
        float step = Step * ScaleOf(packed);
        return new Peak(x * step, y * step, strength);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (int X, int Y, int Strength) UnpackSteps(ReadOnlySpan<byte> packed, int index)
    {
        int word = BinaryPrimitives.ReadInt32LittleEndian(packed.Slice(index * PackedBytes, PackedBytes));
        return ((word & 0xFFF) - Zero, (word >> 12 & 0xFFF) - Zero, word >>> 24);
    }

    /// <summary>A vector of peaks from the index on, in metres divided by their scale.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Vector<float> X, Vector<float> Y, Vector<float> Strength) UnpackVector(ReadOnlySpan<byte> packed, int index)
    {
        var words = new Vector<int>(packed[(index * PackedBytes)..]);
        static Vector<float> Length(Vector<int> bits) =>
            Vector.ConvertToSingle((bits & new Vector<int>(0xFFF)) - new Vector<int>(Zero)) * Step;
        return (Length(words), Length(words >>> 12), Vector.ConvertToSingle(words >>> 24));
    }

    /// <summary>Returns false, and writes nothing, if it is out of reach at this scale.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Pack(Span<byte> packed, int index, float scale = 1)
    {
        if (!(MathF.Abs(X) < Reach * scale && MathF.Abs(Y) < Reach * scale)) return false;
        int x = float.ConvertToIntegerNative<int>(X / (Step * scale) + (Zero + 0.5f));
        int y = float.ConvertToIntegerNative<int>(Y / (Step * scale) + (Zero + 0.5f));
        int strength = float.ConvertToIntegerNative<int>(float.ClampNative(Strength + 0.5f, 1, 255));
        BinaryPrimitives.WriteInt32LittleEndian(packed.Slice(index * PackedBytes, PackedBytes), x | y << 12 | strength << 24);
        return true;
    }
}
