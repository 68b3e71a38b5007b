using CSparse;
using CSparse.Double;
using CSparse.Double.Factorization;
using CSparse.Ordering;

namespace RadLoc.Graph;

/// <summary>
/// The linearised least-squares problem of a set of edges, in 3 x 3 blocks, and its sparse Cholesky factor.
/// An edge's error is taken along the map's axes, as <c>to - from * measured</c>, which is linear in the positions.
/// </summary>
internal sealed class NormalEquations
{
    private readonly Edge[] _edges;
    private readonly PositionFactor[] _priors;
    private readonly int[] _origins;

    /// <summary>The origins of the parts that priors hold in place.</summary>
    private readonly HashSet<int> _held;

    // The upper triangle. Block column v lists its block rows in order, so its last one is v itself.
    private readonly int[] _blockStarts;
    private readonly int[] _blockRows;
    private readonly int[] _ordering;
    private readonly SparseMatrix _hessian;
    private SparseCholesky? _factor;

    /// <summary>The edges must all lead forward. Weights are given for them, and then for the priors.</summary>
    public NormalEquations(Edge[] edges, PositionFactor[] priors, int[] origins)
    {
        (_edges, _priors, _origins) = (edges, priors, origins);
        _held = [.. priors.Select(prior => origins[prior.Vertex])];
        int count = origins.Length;
        long[] blocks = [.. edges.Select(edge => (long)edge.To * count + edge.From),
            .. origins.Select((_, v) => (long)v * count + v)];
        Array.Sort(blocks);
        blocks = [.. blocks.Where((block, i) => i == 0 || block != blocks[i - 1])];
        _blockRows = Array.ConvertAll(blocks, block => (int)(block % count));
        _blockStarts = new int[count + 1];
        for (int i = 0; i < blocks.Length; i++) _blockStarts[blocks[i] / count + 1] = i + 1;

        // Ordering the blocks is nine times less work than ordering their entries, and no worse.
        var pattern = new SparseMatrix(count, count, new double[blocks.Length], _blockRows, _blockStarts);
        int[] order = AMD.Generate(pattern, ColumnOrdering.MinimumDegreeAtPlusA);
        _ordering = [.. Enumerable.Range(0, 3 * count).Select(i => 3 * order[i / 3] + i % 3)];
        _hessian = EmptyHessian();
    }

    /// <summary>The Gauss-Newton step from these poses, as x, y and yaw for each.</summary>
    public double[] Step(Pose2[] poses, double[] weights)
    {
        Array.Clear(_hessian.Values);
        var pull = new double[3 * poses.Length];
        for (int i = 0; i < _edges.Length; i++)
        {
            Edge edge = _edges[i];
            Pose2 from = poses[edge.From], to = poses[edge.To], expected = from * edge.Pose;
            Covariance3 information = edge.Covariance.Rotated(from.Yaw).Inverse().Times(weights[i]);
            var error = new Pose2(to.X - expected.X, to.Y - expected.Y, Pose2.Wrap(to.Yaw - expected.Yaw));
            // The true end gives the exact Jacobian. But while it is far from its place, its long lever would turn
            // the graph where it should shift it.
            Pose2 end = error.Length < 1 ? to : expected;
            AddEdge(edge, information, end.X - from.X, end.Y - from.Y);
            AddForce(pull, edge, information.Times(error), from, end);
        }
        for (int i = 0; i < _priors.Length; i++) AddPrior(pull, _priors[i], poses[_priors[i].Vertex], weights[_edges.Length + i]);
        Factorize();
        return Solve(pull);
    }

    /// <summary>
    /// One draw of how far the poses of the last <see cref="Step"/> may be from the truth, given the edges' noise.
    /// </summary>
    public double[] DrawError(Pose2[] poses, double[] weights, Random random)
    {
        var pull = new double[3 * poses.Length];
        for (int i = 0; i < _edges.Length; i++)
        {
            Edge edge = _edges[i];
            Pose2 from = poses[edge.From];
            Covariance3 information = edge.Covariance.Rotated(from.Yaw).Inverse().Times(weights[i]);
            AddForce(pull, edge, Draw(information, random), from, poses[edge.To]);
        }
        return Solve(pull);
    }

    /// <summary>A vector with this covariance: its Cholesky factor times random signs.</summary>
    private static Pose2 Draw(Covariance3 m, Random random)
    {
        if (!m.IsPositiveDefinite) return default;
        int signs = random.Next(8);
        double u = (signs & 1) * 2 - 1, v = (signs & 2) - 1, w = (signs & 4) / 2 - 1;
        double l11 = Math.Sqrt(m.XX), l21 = m.XY / l11, l31 = m.XYaw / l11;
        double l22 = Math.Sqrt(m.YY - l21 * l21), l32 = (m.YYaw - l21 * l31) / l22;
        double l33 = Math.Sqrt(Math.Max(0, m.YawYaw - l31 * l31 - l32 * l32));
        return new Pose2(l11 * u, l21 * u + l22 * v, l31 * u + l32 * v + l33 * w);
    }

    private static void AddForce(double[] pull, Edge edge, Pose2 force, Pose2 from, Pose2 end)
    {
        double torque = (end.X - from.X) * force.Y - (end.Y - from.Y) * force.X;
        pull[3 * edge.From] += force.X;
        pull[3 * edge.From + 1] += force.Y;
        pull[3 * edge.From + 2] += force.Yaw + torque;
        pull[3 * edge.To] -= force.X;
        pull[3 * edge.To + 1] -= force.Y;
        pull[3 * edge.To + 2] -= force.Yaw;
    }

    private void AddEdge(Edge edge, Covariance3 m, double leverX, double leverY)
    {
        // Turning the edge's start moves its expected end by (-leverY, leverX, 1).
        Pose2 turn = m.Times(new Pose2(-leverY, leverX, 1));
        double turnTurn = -leverY * turn.X + leverX * turn.Y + turn.Yaw;
        AddBlock(edge.From, edge.From, [m.XX, m.XY, turn.X, m.XY, m.YY, turn.Y, turn.X, turn.Y, turnTurn]);
        AddBlock(edge.From, edge.To, [-m.XX, -m.XY, -m.XYaw, -m.XY, -m.YY, -m.YYaw, -turn.X, -turn.Y, -turn.Yaw]);
        AddBlock(edge.To, edge.To, [m.XX, m.XY, m.XYaw, m.XY, m.YY, m.YYaw, m.XYaw, m.YYaw, m.YawYaw]);
    }

    private void AddPrior(double[] pull, PositionFactor prior, Pose2 pose, double weight)
    {
        Pose2 point = pose * prior.Point;
        double w = weight / (prior.Sigma * prior.Sigma), turnX = pose.Y - point.Y, turnY = point.X - pose.X;
        double forceX = w * (prior.Position.X - point.X), forceY = w * (prior.Position.Y - point.Y);
        AddBlock(prior.Vertex, prior.Vertex,
            [w, 0, w * turnX, 0, w, w * turnY, w * turnX, w * turnY, w * (turnX * turnX + turnY * turnY)]);
        pull[3 * prior.Vertex] += forceX;
        pull[3 * prior.Vertex + 1] += forceY;
        pull[3 * prior.Vertex + 2] += turnX * forceX + turnY * forceY;
    }

    private void AddBlock(int row, int column, ReadOnlySpan<double> rowByRow)
    {
        int first = _blockStarts[column];
        int block = Array.BinarySearch(_blockRows, first, _blockStarts[column + 1] - first, row) - first;
        for (int c = 0; c < 3; c++)
        {
            int at = _hessian.ColumnPointers[3 * column + c] + 3 * block;
            for (int r = 0; r < (row == column ? c + 1 : 3); r++) _hessian.Values[at + r] += rowByRow[3 * r + c];
        }
    }

    private SparseMatrix EmptyHessian()
    {
        int size = 3 * _origins.Length, entries = 9 * _blockRows.Length - size, at = 0;
        int[] rows = new int[entries], starts = new int[size + 1];
        for (int column = 0; column < size; column++)
        {
            for (int block = _blockStarts[column / 3]; block < _blockStarts[column / 3 + 1]; block++)
                for (int row = 3 * _blockRows[block]; row <= Math.Min(3 * _blockRows[block] + 2, column); row++) rows[at++] = row;
            starts[column + 1] = at;
        }
        return new SparseMatrix(size, size, new double[entries], rows, starts);
    }

    private void Factorize()
    {
        // The edges say nothing of where a linked group lies as a whole, so any spring on its origin will hold it.
        for (int i = 0; i < 3 * _origins.Length; i++)
            if (_origins[i / 3] == i / 3 && !_held.Contains(i / 3)) Diagonal(i) += Diagonal(i) + 1;

        // A very long chain is too limp for doubles to factorise. A trace of damping stiffens it.
        _factor = null;
        for (double damping = 1e-14; _factor is null && damping < 1; damping *= 1e3)
        {
            try
            {
                _factor = SparseCholesky.Create(_hessian, _ordering);
            }
            catch (Exception error) when (error.GetType() == typeof(Exception))
            {
                // CSparse has no type of its own for "not positive definite".
                for (int i = 0; i < 3 * _origins.Length; i++) Diagonal(i) *= 1 + damping;
            }
        }
    }

    /// <summary>Zero if the covariances were too extreme to factorise, which leaves the poses where they are.</summary>
    private double[] Solve(double[] pull)
    {
        var step = new double[pull.Length];
        _factor?.Solve(pull, step);
        return step;
    }

    private ref double Diagonal(int index) => ref _hessian.Values[_hessian.ColumnPointers[index + 1] - 1];
}
