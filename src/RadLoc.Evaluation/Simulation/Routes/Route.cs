namespace RadLoc.Evaluation.Simulation;

/// <summary>The exact path of a vehicle: circular arcs between stamped poses.</summary>
internal sealed class Route
{
    private readonly long[] _stampsNs;
    private readonly Pose2[] _poses;
    private readonly double[] _metres;

    /// <summary>Takes two or more poses with rising stamps.</summary>
    public Route(IEnumerable<OdometrySample> samples)
    {
        OdometrySample[] all = [.. samples];
        ArgumentOutOfRangeException.ThrowIfLessThan(all.Length, 2);
        _stampsNs = [.. all.Select(sample => sample.StampNs)];
        _poses = [.. all.Select(sample => sample.Pose)];
        _metres = new double[all.Length];
        for (int i = 1; i < all.Length; i++) _metres[i] = _metres[i - 1] + _poses[i - 1].To(_poses[i]).Length;
    }

    public IReadOnlyList<long> StampsNs => _stampsNs;

    public long StartNs => _stampsNs[0];

    public long EndNs => _stampsNs[^1];

    public double Metres => _metres[^1];

    /// <summary>Beyond either end, the motion there goes on.</summary>
    public Pose2 At(long stampNs)
    {
        var (i, fraction) = Locate(stampNs);
        return _poses[i].Towards(_poses[i + 1], fraction);
    }

    public double MetresAt(long stampNs)
    {
        var (i, fraction) = Locate(stampNs);
        return double.Lerp(_metres[i], _metres[i + 1], fraction);
    }

    /// <summary>The pose after so much travel.</summary>
    public Pose2 Along(double metres)
    {
        int i = StepAt(Array.BinarySearch(_metres, metres));
        double step = _metres[i + 1] - _metres[i];
        return _poses[i].Towards(_poses[i + 1], step > 0 ? Math.Clamp((metres - _metres[i]) / step, 0, 1) : 0);
    }

    private (int Step, double Fraction) Locate(long stampNs)
    {
        int i = StepAt(Array.BinarySearch(_stampsNs, stampNs));
        return (i, (double)(stampNs - _stampsNs[i]) / (_stampsNs[i + 1] - _stampsNs[i]));
    }

    private int StepAt(int found) => Math.Clamp(found >= 0 ? found : ~found - 1, 0, _poses.Length - 2);
}
