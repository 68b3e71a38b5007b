using System.Numerics;
using BenchmarkDotNet.Attributes;
using RadLoc.Benchmarks.Inputs;
using RadLoc.Evaluation.Baselines;
using RadLoc.Places;
using RadLoc.Registration;

namespace RadLoc.Benchmarks.Stages;

/// <summary>Both start from two stored sets of points, and neither reuses anything from one call to the next.</summary>
public class Register : IDisposable
{
    private readonly AuthorsRegistration _authors = new();
    private readonly Registrar _registrar = new();
    private Place _match = null!, _query = null!;
    private Vector2[][] _landmarks = [];

    [Params("oxford", "mulran")]
    public string Sensor { get; set; } = "";

    [GlobalSetup]
    public void Load()
    {
        (_match, _query) = PairOf(Sensor, _registrar);
        _landmarks = [.. ScansOf(Sensor).Select(CenFeatures.Of)];
        var (theirs, response) = _authors.Register(_landmarks[0], _landmarks[1]);
        Pose2 difference = Ours().To(theirs);
        if (response >= AuthorsRegistration.MinResponse && (difference.Length > 1.5 || Math.Abs(difference.Yaw) > 0.03))
            throw new InvalidOperationException($"The two differ by {difference}.");
    }

    [Benchmark]
    public Pose2 Authors() => _authors.Register(_landmarks[0], _landmarks[1]).Pose;

    [Benchmark]
    public Pose2 Ours()
    {
        _registrar.SetQuery([.. _query.Peaks]);
        _registrar.Rings.SetQuery(_query.Rings);
        CoarsePose coarse = _registrar.Correlate(_match.Peaks, _registrar.Rings.Compare(_match.Rings).Yaw);
        return _registrar.Refine(_match.Peaks, coarse.Pose).Pose;
    }

    [GlobalCleanup]
    public void Dispose()
    {
        _authors.Dispose();
        _registrar.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Two scans a few metres apart.</summary>
    internal static PolarScan[] ScansOf(string sensor) =>
        RealScans.Of(sensor) is var scans && sensor == "oxford" ? [scans[0], scans[2]] : scans[..2];

    private static (Place Match, Place Query) PairOf(string sensor, Registrar registrar)
    {
        PolarScan[] scans = ScansOf(sensor);
        var describer = new SpectrumDescriber(new DetectorOptions(), registrar);
        Place Described(PolarScan scan) => describer.Describe(describer.Reduce(scan, []), default, null!);
        return (Described(scans[0]), Described(scans[1]));
    }
}
