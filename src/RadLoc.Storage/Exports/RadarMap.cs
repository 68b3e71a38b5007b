using RadLoc.Places;
using RadLoc.Scans;
using RadLoc.Storage.Images;

namespace RadLoc.Storage.Exports;

/// <summary>The keyframes' peaks drawn from above, with x to the right and y up.</summary>
/// <param name="Image">Top row first.</param>
/// <param name="OriginX">The left edge, in metres.</param>
/// <param name="OriginY">The bottom edge, in metres.</param>
/// <param name="MetresPerPixel">As asked for, or coarser where the picture would be too large.</param>
internal sealed record RadarMap(GreyImage Image, double OriginX, double OriginY, double MetresPerPixel)
{
    public const int LargestSide = 8000;

    // Further out the beam is metres wide, and only blurs what nearer keyframes saw sharply.
    public const double Reach = 60;

    /// <summary>Bright on black, by the summed strength of the returns.</summary>
    public static RadarMap Draw(
        IKeyframeStore store, IReadOnlyList<(int Row, Pose2 Pose)> keyframes, double metresPerPixel, int maxSide = LargestSide)
    {
        var grid = Grid.Around(keyframes, metresPerPixel, maxSide, ScaleOf(store, keyframes));
        var sums = new float[grid.Width * grid.Height];
        foreach (var (radar, peaks) in Sweeps(store, keyframes, Reach * grid.Scale))
            foreach (Peak peak in peaks) grid.Add(sums, radar * new Pose2(peak.X, peak.Y, 0), peak.Strength);

        float[] lit = Array.FindAll(sums, sum => sum > 0);
        Array.Sort(lit);
        float white = lit.Length == 0 ? 1 : lit[(int)(0.98 * lit.Length)];
        return grid.Picture(Array.ConvertAll(sums, sum => (byte)(255 * MathF.Sqrt(Math.Min(1, sum / white)))));
    }

    /// <summary>One, but for a radar that never sees a scene as small as a street, such as a ship's.</summary>
    public static double ScaleOf(IKeyframeStore store, IReadOnlyList<(int Row, Pose2 Pose)> keyframes)
    {
        const int Samples = 16, WidestStreet = 2;
        float least = keyframes.Where((_, i) => i % (1 + keyframes.Count / Samples) == 0)
            .Select(at => store.Read(at.Row).Scale).DefaultIfEmpty().Min();
        return least > WidestStreet ? least : 1;
    }

    private static IEnumerable<(Pose2 Radar, IEnumerable<Peak> Peaks)> Sweeps(
        IKeyframeStore store, IEnumerable<(int Row, Pose2 Pose)> keyframes, double reach) =>
        from keyframe in keyframes
        let place = store.Read(keyframe.Row)
        let peaks = Enumerable.Range(0, Peak.CountIn(place.Peaks)).Select(index => Peak.Unpack(place.Peaks, index))
        select (keyframe.Pose * place.Mount, peaks.Where(peak => peak.X * peak.X + peak.Y * peak.Y <= reach * reach));

    /// <summary>The part of the plane that a picture of these keyframes shows, and its pixels.</summary>
    internal sealed record Grid(double Left, double Bottom, double MetresPerPixel, int Width, int Height)
    {
        /// <summary>It multiplies the reach, the pixels and all other lengths that are given for a street.</summary>
        public double Scale { get; private init; } = 1;

        public static Grid Around(
            IEnumerable<(int Row, Pose2 Pose)> keyframes, double metresPerPixel, int maxSide, double scale = 1)
        {
            Pose2[] poses = [.. keyframes.Select(keyframe => keyframe.Pose).DefaultIfEmpty()];
            double reach = Reach * scale;
            double left = Math.Floor(poses.Min(pose => pose.X) - reach), bottom = Math.Floor(poses.Min(pose => pose.Y) - reach);
            double width = poses.Max(pose => pose.X) + reach - left, height = poses.Max(pose => pose.Y) + reach - bottom;
            double step = Math.Max(metresPerPixel * scale, Math.Ceiling(100 * Math.Max(width, height) / maxSide) / 100);
            return new Grid(left, bottom, step, (int)Math.Ceiling(width / step), (int)Math.Ceiling(height / step))
            {
                Scale = scale,
            };
        }

        public void Add(float[] cells, Pose2 point, float amount)
        {
            double column = (point.X - Left) / MetresPerPixel, up = (point.Y - Bottom) / MetresPerPixel;
            if (column >= 0 && column < Width && up >= 0 && up < Height)
                cells[(Height - 1 - (int)up) * Width + (int)column] += amount;
        }

        public RadarMap Picture(byte[] pixels) => new(new GreyImage(pixels, Width, Height, Width), Left, Bottom, MetresPerPixel);
    }
}
