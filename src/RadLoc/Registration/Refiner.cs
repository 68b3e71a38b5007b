using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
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

    // Steps are measured by how far they move a point at this range.
    private const double LeverMetres = 30, SettledMetres = 0.003, LongestStepMetres = 0.6, RegatherMetres = 0.1;

    /// <summary>
    /// From the curvature of the overlap to a covariance. Set so that 95 % of simulated errors are in the 95 % ellipsoid.
    /// </summary>
    private const double CovarianceScale = 0.32;

    /// <summary>Keeps the equations solvable where the scene leaves a direction free.</summary>
    private static readonly Covariance3 Damping = Covariance3.FromSigmas(2, 0.1).Inverse();

    // Pairs of nearby cells, in blocks that hold each field for one vector of pairs. The width is fixed, so that sums are
    // taken in the same order on every processor.
    private const int Width = 8, Fields = 8;
    private float[] _pairs = [];
    private int _count;

    public UncertainPose Refine(ReadOnlySpan<Reference> references, SurfaceGrid query, Pose2 guess)
    {
        Covariance3 curvature = Damping;
        for (int round = 0; round < MaxRounds; round++)
        {
            _count = 0;
            foreach (Reference reference in references) Gather(reference.Grid, guess.To(reference.Pose), query);
            while (_count % Width != 0) Append(default, default, 0);

            Pose2 moved = default;
            for (int iteration = 0; iteration < MaxIterations; iteration++)
            {
                (Pose2 step, curvature) = Step(moved);
                double share = Math.Min(1, LongestStepMetres / Size(step));
                moved = new Pose2(moved.X + share * step.X, moved.Y + share * step.Y, moved.Yaw + share * step.Yaw);
                if (Size(step) < SettledMetres) break;
            }
            guess *= moved;
            if (Size(moved) < RegatherMetres) break;
        }
        return new UncertainPose(guess, curvature.Inverse().Times(CovarianceScale * references.Length).Rotated(guess.Yaw));
    }

    private static double Size(Pose2 step) => step.Length + LeverMetres * Math.Abs(step.Yaw);

    private void Gather(SurfaceGrid reference, Pose2 queryFromReference, SurfaceGrid query)
    {
        var (sin, cos) = MathF.SinCos((float)queryFromReference.Yaw);
        float shiftX = (float)queryFromReference.X, shiftY = (float)queryFromReference.Y;
        Span<int> near = stackalloc int[SurfaceGrid.MaxAround];
        ReadOnlySpan<Blob> blobs = query.Blobs;
        foreach (ref readonly Blob own in reference.Blobs)
        {
            float x = cos * own.X - sin * own.Y + shiftX, y = sin * own.X + cos * own.Y + shiftY;
            int found = query.Around(x, y, near);
            if (found == 0) continue;
            float xx = cos * cos * own.XX - 2 * sin * cos * own.XY + sin * sin * own.YY;
            var turned = new Blob(
                x, y, xx, sin * cos * (own.XX - own.YY) + (cos * cos - sin * sin) * own.XY, own.XX + own.YY - xx, own.Mass);
            foreach (int index in near[..found]) Append(turned, blobs[index], own.Mass * blobs[index].Mass);
        }
    }

    private void Append(in Blob fixedBlob, in Blob moving, float weight)
    {
        int first = _count / Width * Width * Fields + _count % Width;
        if (first >= _pairs.Length) Array.Resize(ref _pairs, Math.Max(2 * _pairs.Length, 8192 * Fields));
        Span<float> pair = _pairs.AsSpan(first, (Fields - 1) * Width + 1);
        float xx = fixedBlob.XX + moving.XX, xy = fixedBlob.XY + moving.XY, yy = fixedBlob.YY + moving.YY,
            scale = 1 / (xx * yy - xy * xy + 1e-9f);
        (pair[0], pair[Width], pair[2 * Width], pair[3 * Width]) = (fixedBlob.X, fixedBlob.Y, moving.X, moving.Y);
        (pair[4 * Width], pair[5 * Width], pair[6 * Width], pair[7 * Width]) = (yy * scale, -xy * scale, xx * scale, weight);
        _count++;
    }

    /// <summary>
    /// A pair scores (1 - d²/16)^8 at Mahalanobis distance d, which is close to a Gaussian and ends at four sigmas. The second
    /// derivative has a part that pulls pairs together, less a part by which the pairs along a wall pull against each other.
    /// </summary>
    private (Pose2 Step, Covariance3 Curvature) Step(Pose2 moved)
    {
        var (sin, cos) = MathF.SinCos((float)moved.Yaw);
        Lanes shiftX = Vector256.Create((float)moved.X), shiftY = Vector256.Create((float)moved.Y);
        Lanes gx = default, gy = default, ga = default;
        Sums pull = default, slack = default;
        for (var block = MemoryMarshal.Cast<float, Lanes>(_pairs.AsSpan(0, _count * Fields));
            block.Length >= Fields;
            block = block[Fields..])
        {
            Lanes x = cos * block[2] - sin * block[3], y = sin * block[2] + cos * block[3],
                xx = block[4], xy = block[5], yy = block[6];
            Lanes ex = x + shiftX - block[0], ey = y + shiftY - block[1];
            Lanes fx = xx * ex + xy * ey, fy = xy * ex + yy * ey, fa = fy * x - fx * y,
                tx = xy * x - xx * y, ty = yy * x - xy * y;
            Lanes near = Vector256.MaxNative(Lanes.One - (ex * fx + ey * fy) * (1f / 16), Lanes.Zero), cubed = near * near * near;
            Lanes sixth = block[7] * cubed * cubed, seventh = sixth * near;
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

    private static double SumOf(Lanes lanes)
    {
        double total = 0;
        for (int lane = 0; lane < Width; lane++) total += lanes[lane];
        return total;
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
