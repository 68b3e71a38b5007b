using System.Runtime.InteropServices;
using OpenCvSharp;

namespace RadLoc.Storage.Images;

/// <summary>Reads JPEG, and scans that were saved again in colour, with a palette or in 16 bits. Writes PNG.</summary>
internal static class OpenCvCodec
{
    /// <summary>JPEG's rounding parts the channels of a grey picture by a few levels.</summary>
    private const int GreyTolerance = 8;

    /// <summary>Null if the file is damaged. The buffer grows if it must.</summary>
    public static GreyImage? Decode(ReadOnlySpan<byte> encoded, string source, ref byte[] pixels)
    {
        try
        {
            using Mat decoded = Cv2.ImDecode(encoded, ImreadModes.Unchanged);
            if (decoded.Empty()) return null;
            using Mat grey = decoded.ExtractChannel(0);
            if (decoded.Channels() >= 3) RefuseColour(decoded, grey, source);
            if (grey.Depth() == MatType.CV_16U) Narrow(grey, source);

            int size = grey.Cols * grey.Rows;
            if (pixels.Length < size) pixels = new byte[size];
            Marshal.Copy(grey.Data, pixels, 0, size);
            return new GreyImage(pixels, grey.Cols, grey.Rows, grey.Cols);
        }
        catch (OpenCVException)
        {
            return null;
        }
    }

    public static byte[] EncodePng(GreyImage image)
    {
        using Mat grey = new(image.Height, image.Width, MatType.CV_8UC1);
        for (int row = 0; row < image.Height; row++) image.Row(row).CopyTo(grey.AsSpan<byte>()[(row * image.Width)..]);
        return grey.ImEncode(".png");
    }

    private static void RefuseColour(Mat decoded, Mat blue, string source)
    {
        using Mat green = decoded.ExtractChannel(1), red = decoded.ExtractChannel(2);
        double apart = Math.Max(Cv2.Norm(blue, green, NormTypes.INF), Cv2.Norm(blue, red, NormTypes.INF));
        if (apart > GreyTolerance * (decoded.Depth() == MatType.CV_16U ? 257 : 1))
            throw new BadInputException($"{source} is in colour, so its pixels are not received power. Use the grey original.");
    }

    /// <summary>Programs widen a byte by keeping it, shifting it or repeating it. Each comes back exactly.</summary>
    private static void Narrow(Mat grey, string source)
    {
        double brightest = Cv2.Norm(grey, NormTypes.INF);
        if (brightest is > 255 and < 4096)
            throw new BadInputException(
                $"{source} has 16-bit values up to {brightest}, which fill neither 8 bits nor 16. Scale them to 0 to 255.");
        if (brightest > 255) grey.ConvertTo(grey, MatType.CV_8U, 1 / 256.0, -127.5 / 256);
        else grey.ConvertTo(grey, MatType.CV_8U);
    }
}
