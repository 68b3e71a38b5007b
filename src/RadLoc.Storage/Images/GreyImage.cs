namespace RadLoc.Storage.Images;

/// <summary>Eight-bit pixels that someone else owns, row by row, <paramref name="Stride"/> bytes apart.</summary>
internal readonly record struct GreyImage(ReadOnlyMemory<byte> Pixels, int Width, int Height, int Stride)
{
    /// <summary>Twenty times the largest scan of any known radar.</summary>
    public const int MaxPixels = 64 << 20;

    public ReadOnlySpan<byte> Row(int index) => Pixels.Span.Slice(index * Stride, Width);
}
