namespace RadLoc.Storage.Trajectories;

/// <summary>The frames and extrinsics of the datasets' own truth files. Each comes out as the radar's pose, with z up.</summary>
internal static class DatasetTruth
{
    public static readonly Pose2 MulranBaseFromRadar = new(1.50, -0.04, double.DegreesToRadians(0.9));
    public static readonly Pose2 OordGpsFromRadar = new(0.7634, 0, 0);

    /// <summary>Oxford gives both sensors in a vehicle frame with z down.</summary>
    private static readonly Pose2 OxfordInsFromRadar = new Pose2(-1.7132, 0.1181, 0.0050)
        .To(new Pose2(-0.71813, 0.12, 0)).Mirrored();

    /// <summary>Null if the file is no dataset's own. Oxford's motions must be in order.</summary>
    public static (string Name, IEnumerable<Pose2> RadarPoses)? Of(string path, TrajectoryFormat format,
        Pose2[] poses, string sensor)
    {
        string name = Path.GetFileName(path);
        return format switch
        {
            TrajectoryFormat.OxfordOdometry => ("Oxford radar odometry", Chained(poses)),
            TrajectoryFormat.OxfordIns =>
                ("Oxford INS", poses.Select(ins => ins with { Yaw = Math.PI / 2 - ins.Yaw } * OxfordInsFromRadar)),

            // The radar's z points down, but 'heading' is that of its x axis, anticlockwise from east.
            TrajectoryFormat.Boreas => ("Boreas", poses),
            TrajectoryFormat.Oord => ("OORD GPS", Headings.FromTravel(poses).Select(gps => gps * OordGpsFromRadar)),
            TrajectoryFormat.StampedMatrix when name.Contains("global_pose", StringComparison.OrdinalIgnoreCase)
                || sensor == "mulran" && poses[0].Y > 1e6 =>
                ("MulRan", poses.Select(vehicle => vehicle * MulranBaseFromRadar)),
            TrajectoryFormat.Tum when name.Contains("Navtech_gt", StringComparison.OrdinalIgnoreCase) => ("HeRCULES", poses),
            _ => null,
        };
    }

    /// <summary>Each row is the later scan in the frame of the earlier, with z down.</summary>
    private static IEnumerable<Pose2> Chained(Pose2[] motions)
    {
        Pose2 pose = default;
        foreach (Pose2 motion in motions) yield return pose *= motion.Mirrored();
    }
}
