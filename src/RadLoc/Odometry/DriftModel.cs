namespace RadLoc.Odometry;

/// <summary>How far odometry is trusted.</summary>
internal static class DriftModel
{
    // Radar odometry errs by about this much with each match of scans, at any speed. Longer steps add up as a random walk.
    private const double SigmaMetres = 0.05, SigmaRadians = 0.002, LongestMatchMetres = 6;

    /// <summary>
    /// The covariance of the step between two samples: from their own where they give one, and modelled otherwise.
    /// </summary>
    public static Covariance3 Between(OdometrySample from, OdometrySample to)
    {
        Pose2 step = from.Pose.To(to.Pose);
        if (to.Covariance.IsPositiveDefinite)
        {
            // A covariance that never changes is meant for each step. One that grows has the steps so far in it.
            if (to.Covariance == from.Covariance) return to.Covariance;
            Covariance3 growth = to.Covariance.Plus(from.Covariance.Carried(from.Pose, step).Times(-1)).Rotated(-from.Pose.Yaw);
            if (growth.IsPositiveDefinite) return growth;
        }
        return Covariance3.FromSigmas(SigmaMetres, SigmaRadians).Times(Math.Max(1, step.Length / LongestMatchMetres));
    }
}
