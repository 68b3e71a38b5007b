using System.Runtime.CompilerServices;

namespace RadLoc.Scans;

/// <summary>
/// How large the scene is beside a street, as a power of two: a quarter in a corridor, and more than one for a radar whose bins
/// are metres long. Every grid, range and distance that is about the scene is given for a street, and multiplied by this.
/// </summary>
internal sealed class SceneScale
{
    /// <summary>The side of a pixel of a scan's image in a street. No scale makes it finer than the radar's cells.</summary>
    public const float PixelMetres = 0.8f;

    public const float Finest = 0.25f, Coarsest = 256;

    /// <summary>At the right scale, this share of the strong echoes lies within so many metres of a street.</summary>
    private const float Share = 0.9f, WithinMetres = 60;

    /// <summary>In octaves. The scale grows as soon as the scene does, and shrinks once the scene is smaller by this.</summary>
    private const float Hysteresis = 0.3f;

    private const float Smoothing = 0.3f;

    private float? _octaves;

    public float Value { get; private set; } = 1;

    /// <summary>The finest scale of a radar with cells of this length.</summary>
    public static float FinestFor(double cellMetres) => Math.Max(Finest, Above((float)Math.Log2(cellMetres / PixelMetres)));

    public static bool IsValid(float scale) => scale is >= Finest and <= Coarsest;

    public static byte ToByte(float scale) => (byte)MathF.ILogB(scale);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float FromByte(byte exponent) => BitConverter.Int32BitsToSingle((127 + (sbyte)exponent) << 23);

    /// <summary>Follows the echoes of the next scan, within the scales that its radar allows.</summary>
    public void Follow(List<Echo> echoes, float finest, float coarsest)
    {
        Span<int> counts = stackalloc int[128];
        float metresPerCount = Peak.Reach * coarsest / counts.Length;
        int strong = 0, at = 0;
        foreach (Echo echo in echoes)
        {
            if (!echo.IsStrong) continue;
            counts[Math.Clamp((int)(echo.Range / metresPerCount), 0, counts.Length - 1)]++;
            strong++;
        }
        if (strong >= Sweep.FewestStrongEchoes)
        {
            for (int nearer = 0; nearer < Share * strong;) nearer += counts[at++];
            float seen = MathF.Log2(at * metresPerCount / WithinMetres), octaves = float.Lerp(_octaves ?? seen, seen, Smoothing);
            Value = Math.Clamp(Value, Above(octaves), Above(octaves + Hysteresis));
            _octaves = octaves;
        }
        Value = Math.Clamp(Value, finest, coarsest);
    }

    private static float Above(float octaves) => MathF.ScaleB(1, (int)MathF.Ceiling(octaves));
}
