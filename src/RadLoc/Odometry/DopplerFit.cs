using System.Runtime.Intrinsics;
using RadLoc.Registration;
using Lanes = System.Runtime.Intrinsics.Vector256<float>;

namespace RadLoc.Odometry;

/// <summary>
/// Measures the Doppler coefficient from the scans alone. The shift moves a target along the line of sight, so two sweeps that
/// see it from different bearings put it in different places, in a way that no pose between them can mend.
/// </summary>
internal sealed class DopplerFit
{
    private const double SlowestMetresASecond = 2, ShortestBaselineMetres = 3;

    /// <summary>Seconds. A Newton step that is any longer tells only which way to go.</summary>
    private const double LongestStep = 0.04;

    /// <summary>From the curvature to a variance. Successive pairs share a sweep and most of their scene.</summary>
    private const double VarianceScale = 1, LeastSigma = 0.012;

    private readonly BlobPairs _blobs = new();

    /// <summary>What two aligned sweeps say of the coefficient, given the one that they were de-skewed with.</summary>
    public (double Beta, double Sigma)? Of(
        SurfaceGrid newer, Twist2 newerVelocity, SurfaceGrid older, Twist2 olderVelocity, Pose2 newerFromOlder, double beta) =>
        newerFromOlder.Length >= ShortestBaselineMetres && newerVelocity.Speed >= SlowestMetresASecond
        && NewtonStep(newer, newerVelocity, older, olderVelocity, newerFromOlder) is var (change, curvature)
            ? (beta + Math.Clamp(change, -LongestStep, LongestStep),
                Math.Sqrt(VarianceScale / curvature + LeastSigma * LeastSigma))
            : null;

    /// <summary>
    /// The change of the coefficient that maximises the overlap of two sweeps while their pose follows, and the curvature there.
    /// </summary>
    private (double Change, double Curvature)? NewtonStep(
        SurfaceGrid newer, Twist2 newerVelocity, SurfaceGrid older, Twist2 olderVelocity, Pose2 newerFromOlder)
    {
        // Lengths are in the newer grid's cells.
        double cell = newer.Scale;
        Pose2 turned = newerFromOlder with { X = 0, Y = 0 } * new Pose2(olderVelocity.X / cell, olderVelocity.Y / cell, 0);
        Span<Lanes> slopes = stackalloc Lanes[4], curvatures = stackalloc Lanes[16];
        foreach (ref readonly PairBlock pair in _blobs.Of([new Reference(older, newerFromOlder)], newer, default))
        {
            Lanes x = pair.ReferenceX - Vector256.Create((float)(newerFromOlder.X / cell)), ex = pair.ReferenceX - pair.QueryX;
            Lanes y = pair.ReferenceY - Vector256.Create((float)(newerFromOlder.Y / cell)), ey = pair.ReferenceY - pair.QueryY;
            Lanes fx = pair.XX * ex + pair.XY * ey, fy = pair.XY * ex + pair.YY * ey;
            Lanes weight = pair.Weight * Bell(ex * fx + ey * fy);

            // How the gap between the two changes with x, y, yaw and the coefficient.
            Lanes shift = ShiftOf(x, y, turned.X, turned.Y);
            Lanes otherShift = ShiftOf(pair.QueryX, pair.QueryY, newerVelocity.X / cell, newerVelocity.Y / cell);
            ReadOnlySpan<Lanes> jx = [Lanes.One, Lanes.Zero, -y, shift * x - otherShift * pair.QueryX];
            ReadOnlySpan<Lanes> jy = [Lanes.Zero, Lanes.One, x, shift * y - otherShift * pair.QueryY];
            for (int i = 0; i < 4; i++)
            {
                Lanes pull = jx[i] * fx + jy[i] * fy;
                Lanes gx = pair.XX * jx[i] + pair.XY * jy[i] - pull * fx, gy = pair.XY * jx[i] + pair.YY * jy[i] - pull * fy;
                slopes[i] += weight * pull;
                for (int j = i; j < 4; j++) curvatures[4 * i + j] += weight * (gx * jx[j] + gy * jy[j]);
            }
        }

        double[] gradient = [.. slopes.ToArray().Select(LaneBlock.SumOf)];
        double[] hessian = [.. curvatures.ToArray().Select(LaneBlock.SumOf)];
        var pose = new Covariance3(hessian[0], hessian[1], hessian[2], hessian[5], hessian[6], hessian[10]);
        if (!pose.IsPositiveDefinite) return null;
        Pose2 follows = pose.Inverse().Times(new Pose2(hessian[3], hessian[7], hessian[11]));
        double curvature = hessian[15] - follows.X * hessian[3] - follows.Y * hessian[7] - follows.Yaw * hessian[11];
        double slope = gradient[3] - follows.X * gradient[0] - follows.Y * gradient[1] - follows.Yaw * gradient[2];
        return curvature > 0 ? (-slope / curvature, curvature) : null;
    }

    /// <summary>The share of its range by which a blob moves outwards for each second of the coefficient.</summary>
    private static Lanes ShiftOf(Lanes x, Lanes y, double velocityX, double velocityY) =>
        ((float)velocityX * x + (float)velocityY * y) / Vector256.MaxNative(x * x + y * y, Lanes.One);

    /// <summary>A Gaussian to four sigmas, as a limit of powers. The library's exponential differs between processors.</summary>
    private static Lanes Bell(Lanes squaredSigmas)
    {
        const int Squarings = 10;
        Lanes bell = Lanes.One - squaredSigmas * (0.5f / (1 << Squarings));
        bell &= Vector256.LessThanOrEqual(squaredSigmas, Vector256.Create(16f));
        for (int i = 0; i < Squarings; i++) bell *= bell;
        return bell;
    }
}
