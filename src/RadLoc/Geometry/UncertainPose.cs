namespace RadLoc;

/// <summary>A pose with its covariance, propagated to first order. The factors of a product count as independent.</summary>
internal readonly record struct UncertainPose(Pose2 Pose, Covariance3 Covariance)
{
    public static implicit operator UncertainPose(Pose2 exact) => new(exact, default);

    public static UncertainPose operator *(UncertainPose a, UncertainPose b) =>
        new(a.Pose * b.Pose, a.Covariance.Carried(a.Pose, b.Pose).Plus(b.Covariance.Rotated(a.Pose.Yaw)));

    public UncertainPose Inverse()
    {
        Pose2 inverse = Pose.Inverse();
        return new UncertainPose(inverse, Covariance.Carried(Pose, inverse).Rotated(inverse.Yaw));
    }
}
