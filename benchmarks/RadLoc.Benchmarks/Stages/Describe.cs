using BenchmarkDotNet.Attributes;
using RadLoc.Benchmarks.Baseline;
using RadLoc.Benchmarks.Inputs;
using RadLoc.Evaluation.Baselines;
using RadLoc.Places;
using RadLoc.Registration;
using RadLoc.Scans;

namespace RadLoc.Benchmarks.Stages;

public class Describe : IDisposable
{
    private readonly AuthorsDescriptor _authors = new();
    private readonly BandDescriber _bands = new(new DetectorOptions()),
        _alongRange = new(new DetectorOptions { Cfar = BandCfar.Range });
    private readonly Registrar _registrar = new();
    private readonly List<Echo> _echoes = [];
    private Describer _describer = null!;
    private PolarScan _scan = null!;
    private byte[] _copy = [];

    [Params("oxford", "mulran")]
    public string Sensor { get; set; } = "";

    [GlobalSetup]
    public void Load()
    {
        _scan = RealScans.Of(Sensor)[0];
        (_copy, _describer) = (_scan.Power.ToArray(), new SpectrumDescriber(new DetectorOptions(), _registrar));
    }

    [Benchmark]
    public float[] Authors() => _authors.Describe(_scan);

    [Benchmark]
    public object AuthorsFeatures() => CenFeatures.Of(_scan);

    [Benchmark]
    public void Copy() => _scan.Power.CopyTo(_copy);

    [Benchmark]
    public float[] Bands() => _bands.Describe(_scan);

    [Benchmark]
    public float[] BandsWithRangeCfar() => _alongRange.Describe(_scan);

    [Benchmark]
    public object BandsPeaksAndSignature() =>
        _describer.Describe(_describer.Reduce(_scan, _echoes), new SweepMotion(new Twist2(8, 0, 0.1)), null!);

    [GlobalCleanup]
    public void Dispose()
    {
        _registrar.Dispose();
        GC.SuppressFinalize(this);
    }
}
