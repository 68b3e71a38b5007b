namespace RadLoc.Evaluation.Metrics;

/// <summary>The absolute trajectory error (ATE): the RMS position error after the best rigid alignment in the plane.</summary>
internal static class TrajectoryError
{
    /// <summary>In metres, or null if there are no pairs.</summary>
    public static double? Of(IEnumerable<(Pose2 Estimate, Pose2 Truth)> pairs) => OfParts([pairs]);

    /// <summary>
    /// For parts of a trajectory that each have a frame of their own, and so are each aligned alone. Null unless the two largest
    /// hold nine tenths of it: any short piece can be laid on the truth, so many pieces would give a flattering figure.
    /// </summary>
    public static double? OfParts(IEnumerable<IEnumerable<(Pose2 Estimate, Pose2 Truth)>> parts)
    {
        double squares = 0;
        List<int> counts = [];
        foreach ((Pose2 Estimate, Pose2 Truth)[] pairs in parts.Select(part => part.ToArray()))
        {
            Pose2 truthFromEstimate = Align(pairs);
            squares += pairs.Sum(pair => Math.Pow(pair.Truth.To(truthFromEstimate * pair.Estimate).Length, 2));
            counts.Add(pairs.Length);
        }
        int count = counts.Sum();
        return count == 0 || counts.OrderDescending().Take(2).Sum() < 0.9 * count ? null : Math.Sqrt(squares / count);
    }

    /// <summary>
    /// The pose of the estimate's frame in the truth's that fits the positions best. It neither scales nor mirrors.
    /// </summary>
    public static Pose2 Align(IReadOnlyCollection<(Pose2 Estimate, Pose2 Truth)> pairs)
    {
        if (pairs.Count == 0) return default;
        var from = new Pose2(pairs.Average(pair => pair.Estimate.X), pairs.Average(pair => pair.Estimate.Y), 0);
        var to = new Pose2(pairs.Average(pair => pair.Truth.X), pairs.Average(pair => pair.Truth.Y), 0);
        double dot = 0, cross = 0;
        foreach (var (estimate, truth) in pairs)
        {
            Pose2 a = from.To(estimate), b = to.To(truth);
            dot += a.X * b.X + a.Y * b.Y;
            cross += a.X * b.Y - a.Y * b.X;
        }
        return (to with { Yaw = Math.Atan2(cross, dot) }) * from.Inverse();
    }
}
