using RadLoc.Odometry;
using RadLoc.Registration;

namespace RadLoc.Calibration;

/// <summary>
/// Measures the Doppler coefficient from the scans alone. The shift moves a target along the line of sight, so two sweeps that
/// see it from different bearings put it in different places, in a way that no pose between them can mend.
/// </summary>
internal sealed class DopplerEstimator
{
    private const double SlowestMetresASecond = 2, ShortestBaselineMetres = 3;
    private const int FewestPairs = 6, MostPairs = 300;

    /// <summary>Seconds. What a scene can feign however many scans there are, as bright spots slide along its surfaces.</summary>
    private const double SystematicSigma = 0.003;

    /// <summary>With a view to one side only, that does not cancel. This much is added for a whole turn that is hidden.</summary>
    private const double HiddenSigma = 0.04;

    /// <summary>Seconds. A Newton step that is any longer tells only which way to go.</summary>
    private const double LongestStep = 0.04;

    private readonly Queue<(double Used, double Found, double Weight)> _pairs = [];
    private int _offered;

    /// <summary>Null until the vehicle has driven some way.</summary>
    public (double Beta, double Sigma)? Estimate { get; private set; }

    /// <summary>Until then, sweeps that are far apart are too unlike for a Newton step.</summary>
    public bool IsSettled => _pairs.Count >= 3 * FewestPairs && Estimate?.Sigma < 0.006;

    /// <summary>Compares the map's newest sweep with the one before.</summary>
    public void Add(LocalMap map, ulong hiddenSectors)
    {
        // Once the estimate rests on many pairs, a few more are enough to keep it fresh.
        if (map.References.Length < 2 || (_pairs.Count > MostPairs / 3 && ++_offered % 4 != 0)) return;
        Reference older = map.References[^2], newer = map.References[^1];
        Pose2 step = newer.Pose.To(older.Pose);
        if (step.Length < ShortestBaselineMetres || map.VelocityOf(^1).Speed < SlowestMetresASecond) return;
        if (NewtonStep(newer.Grid, map.VelocityOf(^1), older.Grid, map.VelocityOf(^2), step) is not var (change, weight)) return;

        if (_pairs.Count == MostPairs) _pairs.Dequeue();
        _pairs.Enqueue((map.DopplerBeta, map.DopplerBeta + Math.Clamp(change, -LongestStep, LongestStep), weight));
        if (_pairs.Count >= FewestPairs)
            Estimate = Combine(Estimate?.Beta ?? map.DopplerBeta, ulong.PopCount(hiddenSectors) / 64.0);
    }

    /// <summary>A weighted mean. A Newton step is the less exact the longer it is, and traffic makes a few pairs wild.</summary>
    private (double, double) Combine(double beta, double hiddenShare)
    {
        double sigma = 0;
        for (int pass = 0; pass < 3; pass++)
        {
            double total = 0, sum = 0, squares = 0, squaredWeights = 0;
            foreach (var (used, found, curvature) in _pairs)
            {
                double weight = curvature / (1 + Math.Pow((used - beta) / 0.015, 2)) / (1 + Math.Pow((found - beta) / 0.06, 2));
                (total, sum, squaredWeights) = (total + weight, sum + weight * found, squaredWeights + weight * weight);
                squares += Math.Pow(weight * (found - beta), 2);
            }

            // Successive pairs share a sweep and most of their scene, which doubles the variance of their mean.
            (beta, sigma) = (sum / total, Math.Sqrt(2 * (squares + squaredWeights * 0.0001)) / total);
        }
        return (beta, double.Hypot(sigma, SystematicSigma + HiddenSigma * hiddenShare));
    }

    /// <summary>
    /// The change of the coefficient that maximises the overlap of two sweeps while their pose follows, and the curvature there.
    /// </summary>
    private static (double Change, double Curvature)? NewtonStep(
        SurfaceGrid newer, Twist2 newerVelocity, SurfaceGrid older, Twist2 olderVelocity, Pose2 newerFromOlder)
    {
        var (sin, cos) = Math.SinCos(newerFromOlder.Yaw);
        Span<int> near = stackalloc int[SurfaceGrid.MaxAround];
        Span<double> gradient = stackalloc double[4], hessian = stackalloc double[16];
        foreach (Blob own in older.Blobs)
        {
            double x = cos * own.X - sin * own.Y, y = sin * own.X + cos * own.Y, shift = ShiftOf(own, olderVelocity);
            double ownXX = cos * cos * own.XX - 2 * sin * cos * own.XY + sin * sin * own.YY, ownYY = own.XX + own.YY - ownXX;
            double ownXY = sin * cos * (own.XX - own.YY) + (cos * cos - sin * sin) * own.XY;
            foreach (int index in near[..newer.Around((float)(x + newerFromOlder.X), (float)(y + newerFromOlder.Y), near)])
            {
                Blob other = newer.Blobs[index];
                double xx = ownXX + other.XX, xy = ownXY + other.XY, yy = ownYY + other.YY, scale = 1 / (xx * yy - xy * xy);
                (xx, xy, yy) = (yy * scale, -xy * scale, xx * scale);
                double ex = x + newerFromOlder.X - other.X, ey = y + newerFromOlder.Y - other.Y;
                double fx = xx * ex + xy * ey, fy = xy * ex + yy * ey, squared = ex * fx + ey * fy;
                if (squared > 16) continue;

                // How the gap between the two changes with x, y, yaw and the coefficient.
                double otherShift = ShiftOf(other, newerVelocity), weight = own.Mass * other.Mass * Math.Exp(-squared / 2);
                ReadOnlySpan<double> jx = [1, 0, -y, shift * x - otherShift * other.X];
                ReadOnlySpan<double> jy = [0, 1, x, shift * y - otherShift * other.Y];
                for (int i = 0; i < 4; i++)
                {
                    double pull = jx[i] * fx + jy[i] * fy;
                    double gx = xx * jx[i] + xy * jy[i] - pull * fx, gy = xy * jx[i] + yy * jy[i] - pull * fy;
                    gradient[i] += weight * pull;
                    for (int j = i; j < 4; j++) hessian[4 * i + j] += weight * (gx * jx[j] + gy * jy[j]);
                }
            }
        }

        var pose = new Covariance3(hessian[0], hessian[1], hessian[2], hessian[5], hessian[6], hessian[10]);
        if (!pose.IsPositiveDefinite) return null;
        Pose2 follows = pose.Inverse().Times(new Pose2(hessian[3], hessian[7], hessian[11]));
        double curvature = hessian[15] - follows.X * hessian[3] - follows.Y * hessian[7] - follows.Yaw * hessian[11];
        double slope = gradient[3] - follows.X * gradient[0] - follows.Y * gradient[1] - follows.Yaw * gradient[2];
        return curvature > 0 ? (-slope / curvature, curvature) : null;
    }

    /// <summary>The share of its range by which a blob moves outwards for each second of the coefficient.</summary>
    private static double ShiftOf(Blob blob, Twist2 velocity) =>
        (velocity.X * blob.X + velocity.Y * blob.Y) / Math.Max(blob.X * blob.X + blob.Y * blob.Y, 1);
}
