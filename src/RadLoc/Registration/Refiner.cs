using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static RadLoc.Registration.LaneBlock;
using Lanes = System.Runtime.Intrinsics.Vector256<float>;

namespace RadLoc.Registration;

/// <summary>A scan to fit against, and its pose in the frame that the answer is wanted in.</summary>
internal readonly record struct Reference(SurfaceGrid Grid, Pose2 Pose);

/// <summary>
/// Takes each scan as a mixture of normal distributions, one a cell, and maximises the overlap of the mixtures by Newton's
/// method. Nothing is matched one to one, so the fit is smooth, unbiased, and indifferent to what only one scan shows.
/// </summary>
internal sealed class Refiner
{
    private const int MaxRounds = 3, MaxIterations = 8;

    // In cells. Steps are measured by how far they move a point at the range of the lever.
    private const double Lever = 30, Settled = 0.003, LongestStep = 0.6, Regather = 0.25;

    /// <summary>
    /// From the curvature of the overlap to a covariance. Set so that 95 % of simulated errors are in the 95 % ellipsoid.
    /// </summary>
    private const double CovarianceScale = 0.32;

    /// <summary>Keeps the equations solvable where the scene leaves a direction free.</summary>
    private static readonly Covariance3 Damping = Covariance3.FromSigmas(2, 0.1).Inverse();

    private readonly BlobPairs _pairs = new();

    public UncertainPose Refine(ReadOnlySpan<Reference> references, BlobCloud query, Pose2 guess)
    {
        Covariance3 curvature = Damping;
        for (int round = 0; round < MaxRounds; round++)
        {
            ReadOnlySpan<PairBlock> pairs = _pairs.Of(references, query, guess);
            Pose2 moved = default;
            for (int iteration = 0; iteration < MaxIterations; iteration++)
            {
                (Pose2 step, curvature) = Step(pairs, moved);
                double share = Math.Min(1, LongestStep / Size(step));
                moved = new Pose2(moved.X + share * step.X, moved.Y + share * step.Y, moved.Yaw + share * step.Yaw);
                if (Size(step) < Settled) break;
            }
            guess *= new Pose2(moved.X * query.Scale, moved.Y * query.Scale, moved.Yaw);
            if (Size(moved) < Regather) break;
        }
        var (xx, xy, xYaw, yy, yYaw, yawYaw) = curvature.Inverse().Times(CovarianceScale * references.Length).Rotated(guess.Yaw);
        double cell = query.Scale, area = cell * cell;
        return new UncertainPose(guess, new Covariance3(xx * area, xy * area, xYaw * cell, yy * area, yYaw * cell, yawYaw));
    }

    private static double Size(Pose2 step) => step.Length + Lever * Math.Abs(step.Yaw);

    /// <summary>
    /// A pair scores (1 - d²/16)^8 at Mahalanobis distance d, which is close to a Gaussian and ends at four sigmas. The second
    /// derivative has a part that pulls pairs together, less a part by which the pairs along a wall pull against each other.
    /// </summary>
    private static (Pose2 Step, Covariance3 Curvature) Step(ReadOnlySpan<PairBlock> pairs, Pose2 moved)
    {
        var (sin, cos) = MathF.SinCos((float)moved.Yaw);
        Lanes shiftX = Vector256.Create((float)moved.X), shiftY = Vector256.Create((float)moved.Y);
        Lanes gx = default, gy = default, ga = default;
        Sums pull = default, slack = default;
        foreach (ref readonly PairBlock pair in pairs)
        {
            Lanes x = cos * pair.QueryX - sin * pair.QueryY, y = sin * pair.QueryX + cos * pair.QueryY;
            Lanes ex = x + shiftX - pair.ReferenceX, ey = y + shiftY - pair.ReferenceY, xx = pair.XX, xy = pair.XY, yy = pair.YY;
            Lanes fx = xx * ex + xy * ey, fy = xy * ex + yy * ey, fa = fy * x - fx * y,
                tx = xy * x - xx * y, ty = yy * x - xy * y;
            Lanes near = Vector256.MaxNative(Lanes.One - (ex * fx + ey * fy) * (1f / 16), Lanes.Zero), cubed = near * near * near;
            Lanes sixth = pair.Weight * cubed * cubed, seventh = sixth * near;
            (gx, gy, ga) = (gx + seventh * fx, gy + seventh * fy, ga + seventh * fa);
            pull.Add(seventh, xx, xy, tx, yy, ty, ty * x - tx * y);
            slack.Add(sixth * (7f / 8), fx * fx, fx * fy, fx * fa, fy * fy, fy * fa, fa * fa);
        }

        // Away from the maximum the whole second derivative points the wrong way, so as much of the slack is used as is safe.
        Covariance3 pulling = pull.Total.Plus(Damping), slackening = slack.Total;
        double share = 1;
        while (share > 0 && !pulling.Times(0.85).Plus(slackening.Times(-share)).IsPositiveDefinite) share -= 0.125;
        Covariance3 curvature = pulling.Plus(slackening.Times(-share));
        return (curvature.Inverse().Times(new Pose2(-SumOf(gx), -SumOf(gy), -SumOf(ga))), curvature);
    }

    private struct Sums
    {
        private Lanes _xx, _xy, _xa, _yy, _ya, _aa;

        public readonly Covariance3 Total => new(SumOf(_xx), SumOf(_xy), SumOf(_xa), SumOf(_yy), SumOf(_ya), SumOf(_aa));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(Lanes weight, Lanes xx, Lanes xy, Lanes xa, Lanes yy, Lanes ya, Lanes aa)
        {
            (_xx, _xy, _xa) = (_xx + weight * xx, _xy + weight * xy, _xa + weight * xa);
            (_yy, _ya, _aa) = (_yy + weight * yy, _ya + weight * ya, _aa + weight * aa);
        }
    }
}
