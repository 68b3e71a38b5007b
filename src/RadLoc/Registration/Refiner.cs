namespace RadLoc.Registration;

/// <summary>A scan to fit against, and its pose in the frame that the answer is wanted in.</summary>
internal readonly record struct Reference(SurfaceGrid Grid, Pose2 Pose);

/// <summary>
/// Robust point-to-distribution fit. Each scan's points are fitted to the other's distributions, which cancels the bias
/// that one direction has alone.
/// </summary>
internal static class Refiner
{
    private const int MaxIterations = 12;

    // The Cauchy kernel's squared Mahalanobis scale. It starts wide, to pull in a rough guess, and halves each iteration.
    private const float FirstScale = 16, OutlierScale = 2;

    /// <summary>Reweighted steps fall short, and longer ones converge in fewer iterations.</summary>
    private const double Overshoot = 1.4;

    /// <summary>A step that moves a point 30 m away by less than this ends the fit.</summary>
    private const double SettledMetres = 0.003;

    /// <summary>Neighbouring cells share their errors and each counts twice, so the fit alone would be too sure of itself.</summary>
    private const double Inflation = 4;

    /// <summary>Keeps the equations solvable where the scene leaves a direction free.</summary>
    private static readonly Covariance3 Damping = Covariance3.FromSigmas(2, 0.1).Inverse();

    public static UncertainPose Refine(ReadOnlySpan<Reference> references, SurfaceGrid query, Pose2 guess)
    {
        Pose2 pose = guess;
        Covariance3 hessian = Damping;
        float scale = FirstScale;
        for (int iteration = 0; iteration < MaxIterations; iteration++)
        {
            // The unknown is a small step of the query, in its own frame.
            hessian = Damping;
            Pose2 gradient = default;
            foreach (Reference reference in references)
            {
                Pose2 relative = reference.Pose.To(pose);
                var (forward, pull) = Linearise(query, reference.Grid, relative, relative, scale);
                var (backward, push) = Linearise(reference.Grid, query, relative.Inverse(), default, scale);
                Pose2 turned = new Pose2(0, 0, -relative.Yaw) * (pull with { Yaw = 0 });
                hessian = hessian.Plus(forward.Rotated(-relative.Yaw)).Plus(backward);
                gradient = new Pose2(gradient.X + turned.X - push.X, gradient.Y + turned.Y - push.Y, gradient.Yaw + pull.Yaw - push.Yaw);
            }
            Pose2 step = hessian.Inverse().Times(-Overshoot).Times(gradient);
            pose *= step;
            if (scale == OutlierScale && step.Length + 30 * Math.Abs(step.Yaw) < SettledMetres) break;
            scale = Math.Max(OutlierScale, scale / 2);
        }
        return new UncertainPose(pose, hessian.Inverse().Times(Inflation * references.Length).Rotated(pose.Yaw));
    }

    /// <summary>The normal equations for moving the points about <paramref name="pivot"/>, along the surfaces' axes.</summary>
    private static (Covariance3 Hessian, Pose2 Gradient) Linearise(
        SurfaceGrid points, SurfaceGrid surfaces, Pose2 surfacesFromPoints, Pose2 pivot, float scale)
    {
        var (sin, cos) = MathF.SinCos((float)surfacesFromPoints.Yaw);
        float shiftX = (float)surfacesFromPoints.X, shiftY = (float)surfacesFromPoints.Y, pivotX = (float)pivot.X, pivotY = (float)pivot.Y;
        float xx = 0, xy = 0, xa = 0, yy = 0, ya = 0, aa = 0, gx = 0, gy = 0, ga = 0;
        ReadOnlySpan<Surfel> targets = surfaces.Surfels;
        foreach (ref readonly Surfel point in points.Surfels)
        {
            float x = cos * point.X - sin * point.Y + shiftX, y = sin * point.X + cos * point.Y + shiftY;
            int index = surfaces.Near(x, y);
            if (index < 0) continue;
            ref readonly Surfel target = ref targets[index];
            float ex = x - target.MeanX, ey = y - target.MeanY;
            float fx = target.XX * ex + target.XY * ey, fy = target.XY * ex + target.YY * ey;
            float weight = point.Weight * target.Weight * scale / (scale + ex * fx + ey * fy);
            float leverX = pivotY - y, leverY = x - pivotX;
            float tx = weight * (target.XX * leverX + target.XY * leverY), ty = weight * (target.XY * leverX + target.YY * leverY);
            xx += weight * target.XX;
            xy += weight * target.XY;
            yy += weight * target.YY;
            xa += tx;
            ya += ty;
            aa += tx * leverX + ty * leverY;
            gx += weight * fx;
            gy += weight * fy;
            ga += weight * (fx * leverX + fy * leverY);
        }
        return (new Covariance3(xx, xy, xa, yy, ya, aa), new Pose2(gx, gy, ga));
    }
}
