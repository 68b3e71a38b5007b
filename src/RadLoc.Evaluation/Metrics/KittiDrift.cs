namespace RadLoc.Evaluation.Metrics;

/// <summary>Odometry's mean error over all stretches of 100, 200, ... 800 m, as the KITTI benchmark takes it.</summary>
/// <param name="Percent">Of the stretch's length.</param>
/// <param name="DegreesPer100Metres">In the heading.</param>
/// <param name="Stretches">How many were measured.</param>
internal readonly record struct KittiDrift(double Percent, double DegreesPer100Metres, int Stretches)
{
    private const int PosesBetweenStarts = 10;

    /// <summary>Null if no session is 100 m long.</summary>
    /// <param name="sessions">For each, the poses in the order driven, each with its truth.</param>
    public static KittiDrift? Of(IEnumerable<IReadOnlyList<(Pose2 Pose, Pose2 Truth)>> sessions)
    {
        List<(double Share, double RadiansPerMetre)> errors = [];
        foreach (var poses in sessions)
        {
            double[] path = new double[poses.Count];
            for (int i = 1; i < path.Length; i++) path[i] = path[i - 1] + poses[i - 1].Truth.To(poses[i].Truth).Length;
            for (int first = 0; first < path.Length; first += PosesBetweenStarts)
            {
                for (int metres = 100, last = first; metres <= 800; metres += 100)
                {
                    while (last < path.Length && path[last] < path[first] + metres) last++;
                    if (last == path.Length) break;
                    Pose2 error = poses[first].Truth.To(poses[last].Truth).To(poses[first].Pose.To(poses[last].Pose));
                    errors.Add((error.Length / metres, Math.Abs(error.Yaw) / metres));
                }
            }
        }
        return errors.Count == 0
            ? null
            : new KittiDrift(
                100 * errors.Average(error => error.Share),
                100 * double.RadiansToDegrees(errors.Average(error => error.RadiansPerMetre)),
                errors.Count);
    }
}
