using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using RadLoc.Places;

namespace RadLoc.Evaluation.Baselines;

/// <summary>
/// Generalized ICP (Segal, Haehnel and Thrun, RSS 2009) in the plane. Each point is a short line along its neighbours, and a
/// pair's error is weighted by both lines.
/// </summary>
internal static class Gicp
{
    private const int Neighbours = 10, StepsPerGate = 12;
    private const float VoxelMetres = 0.6f, Thinness = 1e-2f;

    /// <summary>Pairs further apart are left out. The first gate covers the 10 m that the places may be apart.</summary>
    private static readonly float[] GatesMetres = [10, 4, 1.5f];

    /// <summary>The query's pose in the match's frame.</summary>
    public static Pose2 Register(Vector2[] matchPoints, Vector2[] queryPoints, Pose2 guess)
    {
        Cloud match = new(matchPoints), query = new(queryPoints);
        foreach (float gate in GatesMetres)
        {
            for (int i = 0; i < StepsPerGate; i++)
            {
                Pose2 step = Step(match, query, guess, gate);
                guess = step * guess;
                if (step.Length < 0.01 && Math.Abs(step.Yaw) < 2e-4) break;
            }
        }
        return guess;
    }

    /// <summary>One of Gauss-Newton, in the match's frame.</summary>
    private static Pose2 Step(Cloud match, Cloud query, Pose2 pose, float gate)
    {
        Matrix3x2 move = Matrix3x2.CreateRotation((float)pose.Yaw) * Matrix3x2.CreateTranslation((float)pose.X, (float)pose.Y);
        double[,] normal = { { 1e-6, 0, 0 }, { 0, 1e-6, 0 }, { 0, 0, 1e-6 } };
        double[] gradient = new double[3];
        for (int i = 0; i < query.Points.Length; i++)
        {
            Vector2 point = Vector2.Transform(query.Points[i], move);
            if (match.Nearest(point, 1) is not [var pair] || pair.Distance > gate) continue;

            // The inverse of the sum of the two lines' covariances.
            Vector2 a = match.Directions[pair.Row], b = Vector2.TransformNormal(query.Directions[i], move);
            double xx = a.X * a.X + b.X * b.X + 2 * Thinness, yy = a.Y * a.Y + b.Y * b.Y + 2 * Thinness;
            double xy = a.X * a.Y + b.X * b.Y, determinant = xx * yy - xy * xy;
            double Weighted(Vector2 u, Vector2 v) => (u.X * (yy * v.X - xy * v.Y) + u.Y * (xx * v.Y - xy * v.X)) / determinant;

            ReadOnlySpan<Vector2> jacobian = [Vector2.UnitX, Vector2.UnitY, new(-point.Y, point.X)];
            for (int row = 0; row < 3; row++)
            {
                gradient[row] += Weighted(jacobian[row], match.Points[pair.Row] - point);
                for (int column = 0; column < 3; column++) normal[row, column] += Weighted(jacobian[row], jacobian[column]);
            }
        }
        var step = CreateMatrix.DenseOfArray(normal).Solve(CreateVector.Dense(gradient));
        return new Pose2(step[0], step[1], step[2]);
    }

    private sealed class Cloud
    {
        private readonly KdTree _tree = new(2);

        public Cloud(Vector2[] points)
        {
            Points = [.. points.GroupBy(point => Vector2.Round(point / VoxelMetres))
                .Select(voxel => voxel.Aggregate(Vector2.Add) / voxel.Count())];
            foreach (Vector2 point in Points) _tree.Add([point.X, point.Y]);
            Directions = Array.ConvertAll(Points, DirectionAround);
        }

        public Vector2[] Points { get; }

        public Vector2[] Directions { get; }

        public Neighbour[] Nearest(Vector2 point, int count) => _tree.Search([point.X, point.Y], Points.Length, count);

        private Vector2 DirectionAround(Vector2 point)
        {
            Vector2[] near = Array.ConvertAll(Nearest(point, Neighbours), found => Points[found.Row]);
            Vector2 mean = near.Aggregate(Vector2.Add) / near.Length;
            Vector2 twice = near.Select(other => other - mean)
                .Aggregate(Vector2.Zero, (sum, d) => sum + new Vector2(d.X * d.X - d.Y * d.Y, 2 * d.X * d.Y));
            var (sin, cos) = MathF.SinCos(MathF.Atan2(twice.Y, twice.X) / 2);
            return new Vector2(cos, sin);
        }
    }
}
