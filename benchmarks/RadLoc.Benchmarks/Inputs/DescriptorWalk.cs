using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace RadLoc.Benchmarks.Inputs;

/// <summary>
/// An endless drive's descriptors, spread like those of a real one: a random walk with the same mean, the same covariance,
/// and, along each principal axis, the same likeness from one keyframe to the next.
/// </summary>
internal sealed class DescriptorWalk
{
    private readonly Random _random = new(1);
    private readonly float[] _mean, _memory, _state;
    private readonly float[][] _axes;

    public DescriptorWalk(IEnumerable<IEnumerable<float>> drive)
    {
        Matrix<double> rows = Matrix<double>.Build.DenseOfRows(drive.Select(row => row.Select(value => (double)value)));
        Vector<double> mean = rows.ColumnSums() / rows.RowCount;
        rows.MapIndexedInplace((_, column, value) => value - mean[column]);
        Vector<double>[] axes =
            [.. rows.TransposeThisAndMultiply(rows).Evd(Symmetricity.Symmetric).EigenVectors.EnumerateColumns()];
        Vector<double>[] along = [.. axes.Select(axis => rows * axis)];

        _mean = [.. mean.Select(value => (float)value)];
        _axes =
            [.. axes.Zip(along, (axis, values) => (axis * values.StandardDeviation()).Select(value => (float)value).ToArray())];
        _memory = [.. along.Select(values => (float)Correlation.Pearson(values.Skip(1), values.SkipLast(1)))];
        _state = new float[axes.Length];
    }

    public float[] Next()
    {
        float[] descriptor = [.. _mean];
        for (int k = 0; k < _state.Length; k++)
        {
            _state[k] = _memory[k] * _state[k] + MathF.Sqrt(1 - _memory[k] * _memory[k]) * (float)Normal.Sample(_random, 0, 1);
            System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(_axes[k], _state[k], descriptor, descriptor);
        }
        return descriptor;
    }
}
