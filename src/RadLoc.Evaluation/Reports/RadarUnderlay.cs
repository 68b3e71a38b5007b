using OpenCvSharp;
using RadLoc.Places;
using RadLoc.Scans;

namespace RadLoc.Evaluation.Reports;

/// <summary>The keyframes' peaks at given poses, as a picture that a page can hold.</summary>
internal static class RadarUnderlay
{
    private const int MostKeyframes = 2500;

    // Sixteen greys bound the PNG at half a byte a pixel, however noisy the scene.
    private const int Greys = 16;

    public static string DataUrl(IKeyframeStore store, int[] rows, IReadOnlyList<Pose2> poses, MapWindow window, int pixels)
    {
        double perMetre = Math.Min(pixels / window.Width, 2.5);
        int width = (int)Math.Round(window.Width * perMetre), height = (int)Math.Round(window.Height * perMetre);
        float[] sums = new float[width * height];
        foreach (int row in Svg.Thinned(rows, MostKeyframes))
        {
            Place place = store.Read(row);
            Pose2 radar = poses[row] * place.Mount;
            for (int i = 0; i < Peak.CountIn(place.Peaks); i++)
            {
                Peak peak = Peak.Unpack(place.Peaks, i);
                var (x, y) = window.At(radar * new Pose2(peak.X, peak.Y, 0));
                int column = (int)Math.Floor(x / window.Width * width), line = (int)Math.Floor(y / window.Height * height);
                if ((uint)column < width && (uint)line < height) sums[line * width + column] += peak.Strength;
            }
        }

        float[] lit = [.. sums.Where(sum => sum > 0).Order()];
        float white = lit.Length == 0 ? 1 : lit[(int)(0.97 * lit.Length)];
        byte[] greys = [.. sums.Select(sum => (byte)(255 / (Greys - 1) * (int)((Greys - 1) * Math.Pow(Math.Min(sum / white, 1), 0.7))))];
        using Mat image = Mat.FromPixelData(height, width, MatType.CV_8UC1, greys);
        return $"data:image/png;base64,{Convert.ToBase64String(image.ImEncode(".png", [(int)ImwriteFlags.PngCompression, 6]))}";
    }
}
