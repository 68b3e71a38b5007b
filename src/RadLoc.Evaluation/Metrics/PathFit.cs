using System.Numerics;
using MathNet.Numerics.Statistics;
using RadLoc.Storage.Trajectories;

namespace RadLoc.Evaluation.Metrics;

/// <summary>
/// How well a truth follows a run, piece by piece. Each piece is aligned alone and is short, so the odometry's drift and its
/// occasional faults hardly count.
/// </summary>
/// <param name="Pieces">How many of them the truth covers.</param>
/// <param name="Scale">The truth's lengths over the run's.</param>
/// <param name="Misfit">What remains at that scale, as a share of the pieces' size.</param>
/// <param name="MirroredMisfit">The same for the truth's mirror image.</param>
/// <param name="HeadingErrors">The truth's headings less the run's, in radians.</param>
internal sealed record PathFit(int Pieces, double Scale, double Misfit, double MirroredMisfit, double[] HeadingErrors)
{
    /// <summary>A piece that fits no better than this is simply wrong, and counts no more for being worse.</summary>
    public const double WorstMisfit = 0.5;

    private const int MostPieces = 40, PointsInAPiece = 16;
    private const double ShortestPiece = 10, ShortPiece = 60, LongPiece = 240;

    /// <summary>Overlapping pieces of two lengths: the short show the timing, and the long the gentle bends.</summary>
    public static StampedPose[][] PiecesOf(IEnumerable<ScanPose> run)
    {
        StampedPose[][] sessions =
        [
            .. run.GroupBy(scan => scan.Anchor.Id.Session, scan => new StampedPose(scan.StampNs, scan.Reckoned))
                .Select(session => session.ToArray()),
        ];
        double whole = sessions.Sum(poses => poses.Zip(poses.Skip(1), (a, b) => a.Pose.To(b.Pose).Length).Sum());
        return [.. new[] { Math.Clamp(whole / 4, ShortestPiece, ShortPiece), LongPiece }
            .SelectMany(metres => Spread(sessions.SelectMany(poses => Cut(poses, metres)).ToList(), MostPieces))
            .Select(piece => Spread(piece, PointsInAPiece))];
    }

    /// <summary>Null if the truth covers none of the pieces.</summary>
    /// <param name="pieces">Of the run.</param>
    /// <param name="truth">In any unit.</param>
    /// <param name="aheadNs">By how much the truth's clock is ahead.</param>
    public static PathFit? Of(StampedPose[][] pieces, Trajectory truth, long aheadNs)
    {
        List<(double Run, double Truth, double Direct, double Mirrored)> sums = [];
        List<double> headingErrors = [];
        foreach (StampedPose[] piece in pieces)
        {
            Pose2[] known = [.. piece.Select(point => truth.At(point.StampNs + aheadNs)).OfType<Pose2>()];
            if (known.Length < piece.Length) continue;

            Complex[] ours = Centred(piece.Select(point => point.Pose)), theirs = Centred(known);
            Complex direct = 0, mirrored = 0;
            foreach (var (a, b) in ours.Zip(theirs)) (direct, mirrored) = (direct + Complex.Conjugate(a) * b, mirrored + a * b);
            sums.Add((Squares(ours), Squares(theirs), direct.Magnitude, mirrored.Magnitude));
            headingErrors.AddRange(piece.Zip(known, (point, pose) => Pose2.Wrap(pose.Yaw - point.Pose.Yaw - direct.Phase)));
        }
        if (sums is []) return null;

        double scale = Math.Max(1e-12, sums.Select(sum => Math.Sqrt(sum.Truth / sum.Run)).Median());
        double Misfit(bool isMirrored) => Math.Sqrt(sums.Average(sum => Math.Clamp(
            1 + (sum.Truth / scale - 2 * (isMirrored ? sum.Mirrored : sum.Direct)) / scale / sum.Run,
            0, WorstMisfit * WorstMisfit)));
        return new PathFit(sums.Count, scale, Misfit(isMirrored: false), Misfit(isMirrored: true), [.. headingErrors]);
    }

    private static IEnumerable<ArraySegment<StampedPose>> Cut(StampedPose[] poses, double metres)
    {
        double travelled = 0;
        for (int start = 0, half = 0, end = 1; end < poses.Length; end++)
        {
            travelled += poses[end - 1].Pose.To(poses[end].Pose).Length;
            if (travelled < metres / 2) continue;

            // Jitter at a standstill adds up to a path, but has no shape.
            ArraySegment<StampedPose> piece = new(poses, start, end - start + 1);
            if (half > 0 && piece.Any(point => piece[0].Pose.To(point.Pose).Length > metres / 5)) yield return piece;
            (start, half, travelled) = (half, end, 0);
        }
    }

    private static T[] Spread<T>(IReadOnlyList<T> items, int most) => items.Count <= most
        ? [.. items]
        : [.. Enumerable.Range(0, most).Select(i => items[(int)((long)i * (items.Count - 1) / (most - 1))])];

    private static Complex[] Centred(IEnumerable<Pose2> poses)
    {
        Complex[] points = [.. poses.Select(pose => new Complex(pose.X, pose.Y))];
        Complex centre = points.Aggregate(Complex.Add) / points.Length;
        return Array.ConvertAll(points, point => point - centre);
    }

    private static double Squares(Complex[] points) =>
        points.Sum(point => point.Real * point.Real + point.Imaginary * point.Imaginary);
}
