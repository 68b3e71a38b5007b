using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace RadLoc.Calibration;

/// <summary>
/// A small normal distribution, held as its information matrix with the pull on each variable as a last column. Pivoting on a
/// variable (Goodnight's sweep operator) marginalises it out of the rest. After all have had their turn, the matrix holds the
/// covariance and the last column the mean.
/// </summary>
internal sealed class Gaussian(int capacity)
{
    private readonly double[] _cells = new double[capacity * (capacity + 1)];

    public int Count { get; private set; }

    public ref double this[int row, int column] => ref _cells[row * (Count + 1) + column];

    /// <summary>The pull on a variable, or its mean once the matrix is a covariance.</summary>
    public ref double this[int row] => ref this[row, Count];

    public double Sigma(int variable) => Math.Sqrt(this[variable, variable]);

    public void Clear(int count) => _cells.AsSpan(0, (Count = count) * (count + 1)).Clear();

    /// <summary>Of a covariance: becomes the marginal of another's first variables.</summary>
    public void CopyFrom(Gaussian other, int count)
    {
        Count = count;
        for (int row = 0; row < count; row++)
        {
            other.Row(row)[..count].CopyTo(Row(row));
            this[row] = other[row];
        }
    }

    public void Pivot(int variable)
    {
        Span<double> pivot = Row(variable);
        double inverse = 1 / pivot[variable];
        pivot[variable] = 1;
        TensorPrimitives.Multiply(pivot, inverse, pivot);
        for (int row = 0; row < Count; row++)
        {
            double factor = this[row, variable];
            if (row == variable || factor == 0) continue;
            this[row, variable] = 0;
            Subtract(row, pivot, factor);
        }
    }

    /// <summary>On a covariance: takes in that a variable was measured at this value.</summary>
    public void Observe(int variable, double value, double variance)
    {
        Update(variable, value, variance);
        if (variance > 0) return;

        // Rounding would leave an exact value with a variance that may be negative.
        for (int other = 0; other < Count; other++) this[variable, other] = this[other, variable] = 0;
        this[variable] = value;
    }

    /// <summary>On an information matrix: lets a variable wander by this variance.</summary>
    public void Loosen(int variable, double variance) => Update(variable, 0, 1 / variance);

    /// <summary>The two are one formula, with the matrix and its inverse in each other's place.</summary>
    private void Update(int variable, double value, double added)
    {
        Span<double> pivot = stackalloc double[Count + 1];
        Row(variable).CopyTo(pivot);
        pivot[Count] -= value;
        double total = pivot[variable] + added;
        for (int row = 0; row < Count && total > 0; row++)
            if (pivot[row] != 0) Subtract(row, pivot, pivot[row] / total);
    }

    /// <summary>The rows are too short for the library's loop, which aligns them first.</summary>
    private void Subtract(int row, ReadOnlySpan<double> other, double times)
    {
        Span<double> own = Row(row);
        ReadOnlySpan<Vector<double>> theirs = MemoryMarshal.Cast<double, Vector<double>>(other);
        Span<Vector<double>> ours = MemoryMarshal.Cast<double, Vector<double>>(own)[..theirs.Length];
        for (int i = 0; i < theirs.Length; i++) ours[i] -= theirs[i] * times;
        for (int i = theirs.Length * Vector<double>.Count; i < own.Length; i++) own[i] -= other[i] * times;
    }

    private Span<double> Row(int row) => _cells.AsSpan(row * (Count + 1), Count + 1);
}
