using OpenCvSharp;
using RadLoc.Places;
using RadLoc.Storage.Exports;

namespace RadLoc.Evaluation.Reports;

/// <summary>The radar map, as a picture that a page can hold.</summary>
internal static class RadarUnderlay
{
    private const int MostKeyframes = 2500;
    public const double FinestMetres = 0.4;

    // Sixteen greys bound the PNG at about half a byte a pixel, however noisy the scene.
    private const int GreyStep = 17;

    public static Html Draw(IKeyframeStore store, (int Row, Pose2 Pose)[] keyframes, MapWindow window, int pixels)
    {
        var ((image, left, bottom, metresPerPixel), png) = Picture(store, keyframes, pixels);
        double width = image.Width * metresPerPixel, height = image.Height * metresPerPixel;
        var (x, y) = window.At(new Pose2(left, bottom + height, 0));
        return $"""<image x="{x}" y="{y}" width="{width}" height="{height}" href="data:image/png;base64,{png}"/>""";
    }

    /// <summary>The picture, and its PNG file in base 64.</summary>
    public static (RadarMap Map, string Png) Picture(IKeyframeStore store, (int Row, Pose2 Pose)[] keyframes, int pixels)
    {
        var map = RadarMap.Draw(store, [.. Svg.Thinned(keyframes, MostKeyframes)], FinestMetres, pixels);
        byte[] greys = Array.ConvertAll(map.Image.Pixels.ToArray(), grey => (byte)(grey / GreyStep * GreyStep));
        using Mat picture = Mat.FromPixelData(map.Image.Height, map.Image.Width, MatType.CV_8UC1, greys);
        return (map, Convert.ToBase64String(picture.ImEncode(".png", [(int)ImwriteFlags.PngCompression, 6])));
    }
}
