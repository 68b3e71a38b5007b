using CSparse;
using CSparse.Double;
using CSparse.Ordering;

namespace RadLoc.Graph;

/// <summary>
/// A sparse, symmetric, positive definite matrix of 3 x 3 blocks, and its Cholesky factor. CSparse orders the blocks. Its own
/// factorisation works number by number, which is several times slower.
/// </summary>
internal sealed class BlockMatrix
{
    /// <summary>A very long chain is too limp for doubles. No pivot falls below this share of its diagonal entry.</summary>
    private const double LeastPivot = 1e-14;

    // In the order of elimination. Column k holds the blocks above the diagonal, and last the one on it.
    private readonly int[] _ranks, _starts, _rows;
    private readonly Block3[] _blocks;

    // The factor below the diagonal: the columns that each row has, and the rows and blocks that each column has.
    private readonly List<int> _rowStarts = [0], _rowColumns = [];
    private readonly int[] _columnStarts;
    private int[] _factorRows = [];
    private Block3[] _factor = [], _inverseRoots = [];

    /// <param name="count">Of block rows.</param>
    /// <param name="factors">Each ties its variables to each other.</param>
    /// <param name="mostWork">Block products for each row, beyond which the matrix is not to be factorised.</param>
    public BlockMatrix(int count, IEnumerable<Factor> factors, double mostWork)
    {
        List<(int, int)> pairs = [.. Enumerable.Range(0, count).Select(variable => (variable, variable))];
        foreach (Factor factor in factors)
        {
            for (int a = 1; a < factor.Variables.Length; a++)
                for (int b = 0; b < a; b++) pairs.Add((factor.Variables[a], factor.Variables[b]));
        }
        _ranks = [.. Enumerable.Range(0, count)];
        var (starts, rows) = Pattern(pairs);
        var pattern = new SparseMatrix(count, count, new double[rows.Length], rows, starts);
        int[] order = AMD.Generate(pattern, ColumnOrdering.MinimumDegreeAtPlusA);
        for (int rank = 0; rank < count; rank++) _ranks[order[rank]] = rank;
        (_starts, _rows) = Pattern(pairs);
        (_blocks, _columnStarts) = (new Block3[_rows.Length], new int[count + 1]);
        CanFactorize = TryFindFill(mostWork * count);
    }

    public bool CanFactorize { get; }

    public void Clear() => Array.Clear(_blocks);

    /// <summary>Adds to a block, and so to its mirror image.</summary>
    public void Add(int row, int column, in Block3 block)
    {
        var (first, last) = (Math.Min(_ranks[row], _ranks[column]), Math.Max(_ranks[row], _ranks[column]));
        int at = _starts[last] + _rows.AsSpan(_starts[last].._starts[last + 1]).BinarySearch(first);
        _blocks[at] += first == _ranks[row] ? block : block.Transposed;
    }

    public Pose2[] Times(Pose2[] vector)
    {
        Pose2[] x = Ranked(vector), product = new Pose2[x.Length];
        for (int column = 0; column < x.Length; column++)
        {
            for (int at = _starts[column]; at < _starts[column + 1]; at++)
            {
                int row = _rows[at];
                product[row] = product[row].Plus(_blocks[at] * x[column]);
                if (row != column) product[column] = product[column].Plus(_blocks[at].TransposedTimes(x[row]));
            }
        }
        return Array.ConvertAll(_ranks, rank => product[rank]);
    }

    /// <summary>Row by row: each is a sparse triangular solve with the rows before it.</summary>
    public void Factorize(CancellationToken stop)
    {
        if (_inverseRoots.Length == 0)
            (_factorRows, _factor, _inverseRoots) =
                (new int[_rowColumns.Count], new Block3[_rowColumns.Count], new Block3[_ranks.Length]);
        int[] ends = [.. _columnStarts];
        var work = new Block3[_ranks.Length];
        for (int k = 0; k < work.Length; k++)
        {
            stop.ThrowIfCancellationRequested();
            for (int at = _starts[k]; at < _starts[k + 1] - 1; at++) work[_rows[at]] = _blocks[at];
            Block3 diagonal = _blocks[_starts[k + 1] - 1], rest = diagonal;
            for (int at = _rowStarts[k]; at < _rowStarts[k + 1]; at++)
            {
                int column = _rowColumns[at], end = ends[column]++;
                Block3 solved = _inverseRoots[column] * work[column];
                for (int p = _columnStarts[column]; p < end; p++) work[_factorRows[p]] -= _factor[p] * solved;
                (_factorRows[end], _factor[end], work[column]) = (k, solved.Transposed, default);
                rest -= _factor[end] * solved;
            }
            _inverseRoots[k] =
                rest.InverseRoot(default(Pose2).Plus(new(diagonal.X[0], diagonal.Y[1], diagonal.Z[2]), LeastPivot));
        }
    }

    public Pose2[] Solve(Pose2[] vector)
    {
        Pose2[] x = Ranked(vector);
        for (int k = 0; k < x.Length; k++)
        {
            x[k] = _inverseRoots[k] * x[k];
            for (int p = _columnStarts[k]; p < _columnStarts[k + 1]; p++)
                x[_factorRows[p]] = x[_factorRows[p]].Plus(_factor[p] * x[k], -1);
        }
        for (int k = x.Length - 1; k >= 0; k--)
        {
            for (int p = _columnStarts[k]; p < _columnStarts[k + 1]; p++)
                x[k] = x[k].Plus(_factor[p].TransposedTimes(x[_factorRows[p]]), -1);
            x[k] = _inverseRoots[k].TransposedTimes(x[k]);
        }
        return Array.ConvertAll(_ranks, rank => x[rank]);
    }

    private Pose2[] Ranked(Pose2[] vector)
    {
        var ranked = new Pose2[vector.Length];
        for (int i = 0; i < vector.Length; i++) ranked[_ranks[i]] = vector[i];
        return ranked;
    }

    private (int[] Starts, int[] Rows) Pattern(List<(int A, int B)> pairs)
    {
        long count = _ranks.Length;
        long[] keys =
            [.. pairs.Select(at => Math.Max(_ranks[at.A], _ranks[at.B]) * count + Math.Min(_ranks[at.A], _ranks[at.B]))];
        Array.Sort(keys);
        var (starts, rows) = (new int[count + 1], new List<int>(keys.Length));
        for (int i = 0; i < keys.Length; i++)
        {
            if (i == 0 || keys[i] != keys[i - 1]) rows.Add((int)(keys[i] % count));
            starts[keys[i] / count + 1] = rows.Count;
        }
        return (starts, [.. rows]);
    }

    /// <summary>A row of the factor has the columns on the way from each of its blocks up the elimination tree.</summary>
    private bool TryFindFill(double work)
    {
        int[] parents = new int[_ranks.Length], seenBy = new int[_ranks.Length];
        for (int k = 0; k < _ranks.Length && work >= 0; k++)
        {
            seenBy[k] = k;
            for (int at = _starts[k]; at < _starts[k + 1]; at++)
            {
                for (int column = _rows[at]; seenBy[column] != k; column = parents[column])
                {
                    if (parents[column] == 0) parents[column] = k;
                    (seenBy[column], work) = (k, work - ++_columnStarts[column + 1]);
                    _rowColumns.Add(column);
                }
            }
            _rowColumns.Sort(_rowStarts[k], _rowColumns.Count - _rowStarts[k], null);
            _rowStarts.Add(_rowColumns.Count);
        }
        for (int k = 0; k < _ranks.Length; k++) _columnStarts[k + 1] += _columnStarts[k];
        return work >= 0;
    }
}
