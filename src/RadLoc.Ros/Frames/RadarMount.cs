using RadLoc.Storage.Configuration;

namespace RadLoc.Ros.Frames;

/// <summary>The radar's mount as /tf_static gives it. A bag and the live node share this, so they give the same loops.</summary>
/// <param name="Pose">The scans' frame in the vehicle's.</param>
internal sealed record RadarMount(Pose3 Pose)
{
    /// <summary>As the parameter 'mount' takes it.</summary>
    public string Text => $"[{Rounded(Pose.Planar.X)}, {Rounded(Pose.Planar.Y)}, {Rounded(Pose.Planar.Yaw)}]";

    /// <summary>Null if the two are one frame, or if no fixed links join them.</summary>
    public static RadarMount? Find(TransformTree tree, string radar, string vehicle) =>
        !TransformTree.AreOneFrame(radar, vehicle) && tree.Fixed(radar, vehicle) is { Planar.Length: <= 100 } pose
            ? new RadarMount(pose)
            : null;

    /// <summary>The warning for when the user has given no mount, and no transform does.</summary>
    public static string Unlinked(string radar, string child) =>
        (child == "" ? "The odometry has no child_frame_id"
            : radar == "" ? "The scans have no frame_id"
            : $"Nothing on /tf_static links the odometry's frame '{child}' to the scans' frame '{radar}'")
        + ", so the mount starts at zero and is estimated. Until the vehicle has turned, the loops may be off. "
        + "Set mount:=[x,y,yaw], or publish the transform on /tf_static.";

    /// <summary>What the user must know of it, if anything.</summary>
    public string? WarningFor(UserSettings user)
    {
        Settings settings = user.Resolve();
        if (user.Sets("mount"))
        {
            Pose2 given = settings.Detector.Mount, difference = Pose.Planar.To(settings.Input.ZDown ? given.Mirrored() : given);
            return difference.Length > 0.05 || Math.Abs(difference.Yaw) > 0.005
                ? $"The parameter 'mount' is used, but /tf_static puts the radar at {Text}. Leave the parameter out to use that."
                : null;
        }

        // Position and heading hold either way, but a z-down frame may be Navtech's convention or a radar on its head.
        return Pose.IsUpsideDown && !settings.Input.ZDown && !user.Sets("clockwise")
            ? "/tf_static has the radar's frame upside down. Set clockwise:=false if the radar is too, else clockwise:=true."
            : null;
    }

    private static double Rounded(double value) => Math.Round(value, 5) + 0.0; // The sum turns -0 into 0.
}
