using MathNet.Numerics.Statistics;
using RadLoc.Evaluation.Simulation;
using RadLoc.Places;
using RadLoc.Registration;
using RadLoc.Scans;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Datasets;
using RadLoc.Storage.Recordings;
using RadLoc.Storage.Sensors;

namespace RadLoc.Evaluation.Tests.Simulation;

/// <summary>Holds the simulator to being no easier than real scans, and prints the table of docs/simulator.md.</summary>
public class RealismTests
{
    [Test]
    public void True_pairs_score_no_higher_and_false_pairs_no_lower_than_on_RADIATE()
    {
        Figures real = Real("radiate-city", "odometry.tum"), simulated = Simulated("radiate", double.PositiveInfinity);

        using (Assert.EnterMultipleScope())
        {
            Assert.That(simulated.Peaks.Median(), Is.EqualTo(real.Peaks.Median()).Within(25).Percent);
            Assert.That(simulated.Near.Median(), Is.LessThanOrEqualTo(real.Near.Median()));
            Assert.That(simulated.Opposite.Median(), Is.LessThanOrEqualTo(real.Opposite.Median()));
            Assert.That(simulated.SameStreet.Percentile(99), Is.GreaterThanOrEqualTo(real.SameStreet.Percentile(99)));
            Assert.That(simulated.Elsewhere.Percentile(99), Is.GreaterThanOrEqualTo(real.Elsewhere.Percentile(99)));
        }
    }

    [Test]
    public void True_pairs_score_no_higher_than_on_Oxford()
    {
        Figures real = Real("oxford", "gt/radar_odometry.csv"), simulated = Simulated("oxford", 400);

        Assert.That(simulated.Peaks.Median(), Is.EqualTo(real.Peaks.Median()).Within(25).Percent);
        Assert.That(simulated.Near.Median(), Is.LessThanOrEqualTo(real.Near.Median()));
    }

    [Test]
    public void As_many_far_cells_are_bright_as_on_RADIATE()
    {
        using Drive real = RealCity.Open(withOdometry: false);
        using var town = new SimulatedDrive(new Scenario { Seed = 5 });

        double expected = BrightShare(real.Read().OfType<ScanReading>().Select(reading => reading.Scan));
        double share = BrightShare(Enumerable.Range(0, town.Count / 8).Select(i => town.Scan(8 * i)));

        TestContext.Out.WriteLine($"Cells beyond 40 m above 60 grey levels: real {expected:P1}, simulated {share:P1}");
        Assert.That(share, Is.EqualTo(expected).Within(25).Percent);

        static double BrightShare(IEnumerable<PolarScan> scans) => scans.Select(scan =>
        {
            int first = (int)(40 / scan.MetresPerBin), bright = 0;
            for (int spoke = 0; spoke < scan.Spokes; spoke++)
                foreach (byte grey in scan.Spoke(spoke)[first..]) bright += grey > 60 ? 1 : 0;
            return (double)bright / scan.Spokes / (scan.Bins - first);
        }).Median();
    }

    private static Figures Real(string name, string odometry)
    {
        string folder = RealData.At(name);
        using var drive = new Drive(folder, DatasetFolder.TryOpen(folder)!, new UserSettings(), Path.Combine(folder, odometry));
        return Measure($"{name}, real", new DetectorRun(drive.Read(), NoSearch(drive.Settings.Detector)), stampNs =>
            drive.Truth!.At(stampNs)!.Value);
    }

    private static Figures Simulated(string sensor, double metres)
    {
        using var drive = new SimulatedDrive(new Scenario { Radar = SimulatedRadar.Of(Sensor.Named(sensor)), ToMetres = metres });
        return Measure(
            $"{sensor}, simulated", new DetectorRun(drive.Read(new Settings()), NoSearch(drive.Radar.Options)), drive.TruthAt);
    }

    private static DetectorOptions NoSearch(DetectorOptions options) => options with { ExclusionDistance = 1e6 };

    private static Figures Measure(string title, DetectorRun run, Func<long, Pose2> truthAt)
    {
        const int MostPairs = 400;
        Place[] places = [.. run.Places];
        var pairs = places
            .SelectMany((match, i) => places.Skip(i + 1).Select(query =>
                (Match: match, Query: query, Truth: truthAt(match.Keyframe.Id.StampNs).To(truthAt(query.Keyframe.Id.StampNs)))))
            .ToArray();
        using var registrar = new Registrar();

        double[] Scores(Func<Pose2, bool> wanted)
        {
            var chosen = pairs.Where(pair => wanted(pair.Truth)).ToArray();
            return [.. chosen.Where((_, i) => i % (chosen.Length / MostPairs + 1) == 0).Select(pair =>
            {
                registrar.SetQuery(pair.Query.Peaks);
                return (double)registrar.Search(pair.Match.Peaks, pair.Match.Rings, pair.Query.Rings).Score;
            })];
        }

        var figures = new Figures(
            Peaks: [.. places.Select(place => (double)Peak.CountIn(place.Peaks))],
            Near: Scores(truth => truth.Length is > 5 and < 10 && Math.Abs(truth.Yaw) < 0.3),
            Opposite: Scores(truth => truth.Length is > 5 and < 10 && Math.Abs(truth.Yaw) > Math.PI - 0.3),
            SameStreet: Scores(truth => truth.Length is > 50 and < 80 && Math.Abs(truth.Y) < 15 && Math.Abs(truth.Yaw) < 0.3),
            Elsewhere: Scores(truth => truth.Length > 150));
        TestContext.Out.WriteLine(
            $"| {title} | {Cell(figures.Peaks, 5)} | {Cell(figures.Near, 5)} | {Cell(figures.Opposite, 5)} | " +
            $"{Cell(figures.SameStreet, 99)} | {Cell(figures.Elsewhere, 99)} |");
        return figures;

        static string Cell(double[] values, int percentile) =>
            values.Length == 0 ? "none" : $"{values.Median():F0} ({values.Percentile(percentile):F0})";
    }

    /// <summary>Peaks a keyframe, then the scores of two kinds of true pair and two kinds of false pair.</summary>
    private sealed record Figures(double[] Peaks, double[] Near, double[] Opposite, double[] SameStreet, double[] Elsewhere);
}
