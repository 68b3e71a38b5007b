namespace RadLoc.Odometry;

/// <summary>
/// Converts between the odometry's own frames and ours. The detector and the map always have z up, so that maps from
/// different robots fit together. Hosts convert on the way in and on the way out.
/// </summary>
internal readonly record struct OdometryFrames(bool ParentZDown, bool ChildZDown)
{
    /// <summary>A pose shows only whether its two frames disagree, so the child's side is a setting.</summary>
    public static OdometryFrames Of(Pose3 sample, bool childZDown) => new(childZDown != sample.IsUpsideDown, childZDown);

    public Pose2 ToZUp(Pose3 parentFromChild) => ParentZDown ? parentFromChild.Planar.Mirrored() : parentFromChild.Planar;

    public Pose3 FromZUp(Pose2 parentFromChild) =>
        Pose3.From(ParentZDown ? parentFromChild.Mirrored() : parentFromChild, upsideDown: ParentZDown != ChildZDown);

    /// <summary>Converts a pose between two child frames. It is the same step either way.</summary>
    public Pose2 Relative(Pose2 childFromChild) => ChildZDown ? childFromChild.Mirrored() : childFromChild;

    public Covariance3 Relative(Covariance3 covariance) => ChildZDown ? covariance.Mirrored() : covariance;
}
