using OpenCvSharp;

namespace RadLoc.Storage.Images;

/// <summary>Draws a scan from above as it was understood, with x up and y to the left.</summary>
internal static class ScanPicture
{
    private const int Side = 1000;
    private const double Reach = 100;
    private const double PixelsPerMetre = Side / 2 / Reach;

    private static readonly Scalar[] PathColours = [new(0, 170, 255), new(255, 200, 0)];

    /// <summary>A PNG. The paths are in the radar's frame: one that leaves the road shows a mirrored or turned set-up.</summary>
    public static byte[] Draw(PolarScan scan, IEnumerable<(string Name, Pose2[] Poses)> paths)
    {
        using Mat grey = Mat.FromPixelData(Side, Side, MatType.CV_8UC1, FromAbove(scan));
        using Mat picture = grey.CvtColor(ColorConversionCodes.GRAY2BGR);
        for (int metres = 25; metres <= Reach; metres += 25)
        {
            picture.Circle(At(0, 0), (int)(metres * PixelsPerMetre), Scalar.All(90), 1, LineTypes.AntiAlias);
            Label(picture, $"{metres} m", At(-metres + 1, -1), Scalar.All(170));
        }
        foreach ((int index, (string name, Pose2[] poses)) in paths.Index())
        {
            Scalar colour = PathColours[index % PathColours.Length];
            picture.Polylines([poses.Select(pose => At(pose.X, pose.Y))], isClosed: false, colour, 2, LineTypes.AntiAlias);
            Label(picture, name, new Point(10, 50 + 25 * index), colour);
        }
        Axis(picture, "x, forward", At(20, 0), At(22, 9), new Scalar(60, 60, 255));
        Axis(picture, "y, left", At(0, 20), At(2, 30), new Scalar(60, 220, 60));
        Label(picture, "seen from above", new Point(10, 25), Scalar.White);
        return picture.ImEncode(".png");
    }

    private static byte[] FromAbove(PolarScan scan)
    {
        int[] spokeAt = NearestSpokes(scan, steps: 3600);
        int binsPerPixel = (int)Math.Ceiling(1 / PixelsPerMetre / scan.MetresPerBin);
        byte[] pixels = new byte[Side * Side];
        for (int i = 0; i < pixels.Length; i++)
        {
            double forward = Side / 2 - i / Side, right = i % Side - Side / 2;
            double range = double.Hypot(forward, right) / PixelsPerMetre;
            int bin = (int)((range - scan.RangeOffset) / scan.MetresPerBin) - binsPerPixel / 2;
            if (range > Reach || bin < 0 || bin + binsPerPixel > scan.Bins) continue;

            int spoke = spokeAt[(int)((Math.Atan2(right, forward) / Math.Tau + 1) * spokeAt.Length) % spokeAt.Length];
            foreach (byte power in scan.Spoke(spoke).Slice(bin, binsPerPixel)) pixels[i] = Math.Max(pixels[i], power);
        }

        // Most of a scan is noise, and each radar has its own level of it.
        byte[] lit = [.. pixels.Where(power => power > 0).Order()];
        (int dark, int bright) = lit.Length == 0 ? (0, 1) : (lit[lit.Length / 3], lit[(int)(lit.Length * 0.998)]);
        return [.. pixels.Select(power => (byte)Math.Clamp((power - dark) * 255 / Math.Max(1, bright - dark), 0, 255))];
    }

    private static int[] NearestSpokes(PolarScan scan, int steps) =>
    [
        .. Enumerable.Range(0, steps).Select(step => Enumerable.Range(0, scan.Spokes)
            .MinBy(spoke => Math.Abs(Pose2.Wrap(scan.AzimuthOf(spoke) - Math.Tau * (step + 0.5) / steps)))),
    ];

    private static void Axis(Mat picture, string name, Point tip, Point label, Scalar colour)
    {
        Cv2.ArrowedLine(picture, At(0, 0), tip, colour, 2, LineTypes.AntiAlias);
        Label(picture, name, label, colour);
    }

    private static void Label(Mat picture, string text, Point at, Scalar colour) =>
        picture.PutText(text, at, HersheyFonts.HersheySimplex, 0.6, colour, 1, LineTypes.AntiAlias);

    private static Point At(double x, double y) =>
        new(Side / 2 - Math.Clamp(y, -1e4, 1e4) * PixelsPerMetre, Side / 2 - Math.Clamp(x, -1e4, 1e4) * PixelsPerMetre);
}
