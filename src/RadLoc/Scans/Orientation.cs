using System.Numerics.Tensors;

namespace RadLoc.Scans;

/// <summary>Recognises an image whose spokes are in its columns, where a <see cref="PolarScan"/> has them in rows.</summary>
internal static class Orientation
{
    /// <summary>
    /// Such an image is taller than wide, as a Navtech has more bins than spokes. It fades from its first rows to its last, as
    /// power does with range. And its first and last columns, which are neighbours, are more alike than its first and last rows.
    /// </summary>
    public static bool LooksTransposed(PolarScan scan)
    {
        const float Chance = 0.1f;
        if (scan.Spokes <= scan.Bins) return false;
        float[] Row(int row) => Array.ConvertAll(scan.Spoke(row).ToArray(), level => (float)level);
        float[] Column(int column) => [.. Enumerable.Range(0, scan.Spokes).Select(row => (float)scan.Spoke(row)[column])];
        return Fading(Row, scan.Spokes) > Math.Max(0, Fading(Column, scan.Bins) / 2)
            && Likeness(Column(0), Column(scan.Bins - 1)) > Likeness(Row(0), Row(scan.Spokes - 1)) - Chance;
    }

    /// <summary>By how much the first quarter of some lines is brighter than the last, going by a few of each.</summary>
    private static float Fading(Func<int, float[]> line, int count) =>
        Enumerable.Range(0, 8).Select(i => i * count / 32).Average(at => line(at).Average() - line(count - 1 - at).Average());

    private static float Likeness(float[] a, float[] b)
    {
        TensorPrimitives.Subtract(a, a.Average(), a);
        TensorPrimitives.Subtract(b, b.Average(), b);
        return TensorPrimitives.Dot(a, b) / (TensorPrimitives.Norm(a) * TensorPrimitives.Norm(b) + 1);
    }
}
