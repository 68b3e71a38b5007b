using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace RadLoc.Storage.Images;

/// <summary>Swaps the rows and columns of an image, in tiles of 16 by 16 pixels.</summary>
internal static class Transposition
{
    private const int Tile = 16;

    /// <summary>The result lives in <paramref name="buffer"/>, which grows if it must. Both sides must be at least 16.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static GreyImage Of(GreyImage image, ref byte[] buffer)
    {
        (int width, int height, int stride) = (image.Width, image.Height, image.Stride);
        if (buffer.Length < width * height) buffer = new byte[width * height];
        ReadOnlySpan<byte> source = image.Pixels.Span;
        Span<byte> target = buffer;
        Span<Vector128<byte>> a = stackalloc Vector128<byte>[Tile], b = stackalloc Vector128<byte>[Tile];

        for (int column = 0; column < width; column += Tile)
        {
            for (int row = 0; row < height; row += Tile)
            {
                // The last tile of each side overlaps the one before it, so there is no ragged edge.
                int x = Math.Min(column, width - Tile), y = Math.Min(row, height - Tile);
                for (int i = 0; i < Tile; i++) a[i] = Vector128.Create(source.Slice((y + i) * stride + x, Tile));
                Riffle(a, b);
                Riffle(b, a);
                Riffle(a, b);
                Riffle(b, a);
                for (int i = 0; i < Tile; i++) a[i].CopyTo(target.Slice((x + i) * height + y, Tile));
            }
        }
        return new GreyImage(buffer, height, width, height);
    }

    /// <summary>A perfect shuffle of a tile's 256 bytes rotates their 8-bit index by one, so four swap row and column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Riffle(ReadOnlySpan<Vector128<byte>> from, Span<Vector128<byte>> to)
    {
        for (int i = 0; i < Tile / 2; i++) (to[2 * i], to[2 * i + 1]) = Interleave(from[i], from[i + Tile / 2]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector128<byte> Low, Vector128<byte> High) Interleave(Vector128<byte> even, Vector128<byte> odd) =>
        Sse2.IsSupported ? (Sse2.UnpackLow(even, odd), Sse2.UnpackHigh(even, odd))
        : AdvSimd.Arm64.IsSupported ? (AdvSimd.Arm64.ZipLow(even, odd), AdvSimd.Arm64.ZipHigh(even, odd))
        : ((Vector128.WidenLower(even) | Vector128.WidenLower(odd) << 8).AsByte(),
            (Vector128.WidenUpper(even) | Vector128.WidenUpper(odd) << 8).AsByte());
}
