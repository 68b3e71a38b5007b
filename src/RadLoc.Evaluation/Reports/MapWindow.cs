namespace RadLoc.Evaluation.Reports;

/// <summary>The rectangle of the map that a figure shows, in metres.</summary>
internal readonly record struct MapWindow(double Left, double Top, double Width, double Height)
{
    /// <summary>Holds all the positions, and is neither tall nor very flat, since two stand side by side.</summary>
    public static MapWindow Around(IReadOnlyCollection<Pose2> poses, double margin)
    {
        double west = poses.Min(pose => pose.X), east = poses.Max(pose => pose.X);
        double south = poses.Min(pose => pose.Y), north = poses.Max(pose => pose.Y);
        double width = Math.Max(east - west, north - south) * 1.06 + 2 * margin;
        double height = Math.Max((north - south) * 1.06 + 2 * margin, 0.6 * width);
        return new MapWindow((west + east - width) / 2, (south + north + height) / 2, width, height);
    }

    /// <summary>
    /// Metres right of and down from the top left corner. Browsers draw in floats, which cannot hold UTM coordinates.
    /// </summary>
    public (double X, double Y) At(Pose2 pose) => (pose.X - Left, Top - pose.Y);
}
