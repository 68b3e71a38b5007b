using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.NoEmit;
using Perfolizer.Horology;

namespace RadLoc.Benchmarks.Stages;

/// <summary>Runs the stages' benchmarks, each class once, and turns their medians into ratios.</summary>
internal sealed class StageTargets
{
    private static readonly string[] Sensors = ["oxford", "mulran"];

    private readonly Dictionary<Type, Summary> _summaries = [];

    public IEnumerable<Row> Describing() => Sensors.SelectMany(sensor =>
    {
        double Seconds(string method) => Median<Describe>(method, sensor);
        string work = $"Range-band descriptor, {sensor}";
        return new[]
        {
            Row.Faster(work, 20, "the baseline", Seconds(nameof(Describe.Authors)), Seconds(nameof(Describe.Bands))),
            Row.Within(work, 5, "a copy of the scan", Seconds(nameof(Describe.Copy)), Seconds(nameof(Describe.Bands))),
            Row.Within(
                $"The paper's range CFAR, {sensor}", 10, "a copy of the scan",
                Seconds(nameof(Describe.Copy)), Seconds(nameof(Describe.BandsWithRangeCfar))),
        };
    });

    public IEnumerable<Row> Registering() => Sensors.Select(sensor => Row.Faster(
        $"Registering a pair, {sensor}",
        15,
        "the baseline",
        Median<Register>(nameof(Register.Authors), sensor),
        Median<Register>(nameof(Register.Ours), sensor)));

    public IEnumerable<Row> Searching()
    {
        var (coarse, signature) = Search.Agreement;
        double both = Median<Search>(nameof(Search.BothShortlists)),
            registration = Median<Register>(nameof(Register.Ours), "oxford");
        yield return Row.Faster(
            "Coarse search, 1,000,000 places", 10, "a linear scan",
            Median<Search>(nameof(Search.LinearScan)), Median<Search>(nameof(Search.Coarse)));
        yield return new Row("Coarse search, 1,000,000 places", "exact", $"{coarse:P1} of the exact candidates", coarse == 1);
        yield return Row.Within("Both shortlists, 1,000,000 places", 3, "a registration", registration, both);
        yield return new Row(
            "Both shortlists, 1,000,000 places", "99 % of the ten nearest",
            $"{Math.Min(coarse, signature):P1}", Math.Min(coarse, signature) >= 0.99);
    }

    private double Median<T>(string method, string? sensor = null)
    {
        if (!_summaries.TryGetValue(typeof(T), out Summary? summary)) _summaries[typeof(T)] = summary = Measure<T>();
        BenchmarkReport report = summary.Reports.Single(report =>
            report.BenchmarkCase.Descriptor.WorkloadMethod.Name == method
            && (sensor is null || sensor.Equals(report.BenchmarkCase.Parameters["Sensor"])));
        return (report.ResultStatistics ?? throw new InvalidOperationException($"{typeof(T).Name}.{method} failed."))
            .Median * 1e-9;
    }

    private static Summary Measure<T>()
    {
        // In this process, so that the large inputs are made once. The warm-up is long enough for the JIT's last tier.
        Job job = Job.Default.WithToolchain(new InProcessNoEmitToolchain(TimeSpan.FromMinutes(10), logOutput: true))
            .WithIterationTime(TimeInterval.FromMilliseconds(100)).WithWarmupCount(6).WithIterationCount(9).WithUnrollFactor(1)
            .WithGcForce(false).WithEvaluateOverhead(false);
        Summary summary = BenchmarkRunner.Run<T>(ManualConfig.CreateEmpty().AddJob(job).AddLogger(NullLogger.Instance)
            .AddColumnProvider(DefaultColumnProviders.Instance)
            .WithArtifactsPath(Path.Combine(AppContext.BaseDirectory, "logs")));
        foreach (BenchmarkReport report in summary.Reports)
        {
            string name = $"{typeof(T).Name}.{report.BenchmarkCase.Descriptor.WorkloadMethod.Name} "
                + $"{report.BenchmarkCase.Parameters.DisplayInfo}";
            Console.Error.WriteLine($"{name}: {Row.Time((report.ResultStatistics?.Median ?? double.NaN) * 1e-9)}");
        }
        return summary;
    }
}
