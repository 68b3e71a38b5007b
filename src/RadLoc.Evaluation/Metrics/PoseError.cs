namespace RadLoc.Evaluation.Metrics;

/// <summary>How far one relative pose is from another.</summary>
internal readonly record struct PoseError(double Metres, double Degrees)
{
    public static PoseError Between(Pose2 expected, Pose2 measured)
    {
        Pose2 error = expected.To(measured);
        return new PoseError(error.Length, Math.Abs(double.RadiansToDegrees(error.Yaw)));
    }

    public bool IsWithin(double metres, double degrees) => Metres <= metres && Degrees <= degrees;
}
