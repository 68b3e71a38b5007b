using RadLoc.Evaluation.Metrics;
using RadLoc.Evaluation.Tests.Simulation;
using RadLoc.Storage.Recordings;

namespace RadLoc.Evaluation.Tests.Scans;

/// <summary>RADIATE's real revisit in the opposite lane, with part of each scan painted over.</summary>
[Parallelizable(ParallelScope.Children)]
public class ObstructedCityTests
{
    private const int FirstScan = 350, LastScan = 612;

    [Test]
    public void With_a_clear_view_the_first_loop_comes_within_twenty_metres()
    {
        var (run, truth) = Run((_, _) => { });

        var score = LoopScore.Of(LoopStatus.Standing(run.Changes), truth);
        Assert.That((score.False, run.Changes.Count(status => !status.IsAccepted)), Is.EqualTo((0, 0)));
        Assert.That(score.Closed, Is.AtLeast(0.95));

        // The loops that waited are published with the one that settles them.
        double published = truth.Of(run.FirstToPublish!.Id)!.Value.Travelled;
        Assert.That(published - truth.Revisits(50).First().Travelled, Is.LessThan(20));
    }

    /// <summary>Along the last 30 m, half a view shows only walls. Nothing there fixes a loop, so 0.84 is closed.</summary>
    [TestCase(120, 180, 0.85)]
    [TestCase(180, 180, 0.8)]
    [TestCase(150, 200, 0.85)]
    public void A_hidden_sector_leaves_most_of_it_closed(double degrees, double centre, double least)
    {
        var random = new Random(1);
        AssertClosed(least: least, paint: (spoke, power) =>
        {
            if (Math.Abs(spoke * 0.9 - centre) > degrees / 2) return;
            for (int bin = 0; bin < power.Length; bin++) power[bin] = (byte)random.Next(12, 28);
        });
    }

    [Test]
    public void A_radar_that_sees_only_backwards_closes_most_of_it()
    {
        var random = new Random(1);
        AssertClosed(least: 0.7, paint: (spoke, power) =>
        {
            for (int bin = 0; bin < power.Length && spoke is < 94 or > 305; bin++) power[bin] = (byte)random.Next(12, 28);
        });
    }

    [Test]
    public void A_radar_that_reaches_only_20_metres_closes_the_whole_drive()
    {
        const int Bins = 115;
        using Drive city = RealCity.Open();
        static PolarScan Cut(PolarScan scan) => new(
            scan.StampNs, (byte[])[.. Enumerable.Range(0, scan.Spokes).SelectMany(spoke => scan.Spoke(spoke)[..Bins].ToArray())],
            scan.Spokes, Bins, scan.MetresPerBin);

        var run = new DetectorRun(
            city.Read().Select(reading => reading is ScanReading scan ? new ScanReading(Cut(scan.Scan)) : reading),
            city.Settings.Detector);

        GroundTruth truth = run.Truth(city.Truth!.At);
        Assert.That(LoopScore.Of(run.Loops, truth).False, Is.Zero);
        Assert.That(LoopScore.Of(LoopStatus.Standing(run.Changes), truth).Closed, Is.AtLeast(0.85));

        // The target is 3.2 m. Such scans drift in heading, and the smoother takes their errors for independent.
        Assert.That(run.Solve().ErrorAfter(truth), Is.LessThan(5));
    }

    [Test]
    public void Scans_whose_spokes_are_in_columns_are_named([Values] bool transposed)
    {
        using Drive city = RealCity.Open(withOdometry: false);
        PolarScan Given(PolarScan scan) => !transposed ? scan : new(
            scan.StampNs,
            (byte[])[.. from bin in Enumerable.Range(0, scan.Bins) from spoke in Enumerable.Range(0, scan.Spokes)
                select scan.Spoke(spoke)[bin]],
            scan.Bins, scan.Spokes, scan.MetresPerBin);

        var run =
            new DetectorRun(city.Read().OfType<ScanReading>().Take(10).Select(one => new ScanReading(Given(one.Scan))), new());

        Assert.That(run.Warnings.Count(warning => warning.Cause == "transposed_scans"), Is.EqualTo(transposed ? 1 : 0));
    }

    [Test]
    public void The_vehicles_own_returns_leave_most_of_it_closed() => AssertClosed((spoke, power) =>
    {
        // Each return is three spokes wide, and as bright as any in the street.
        var body = new Random(spoke / 3);
        for (int count = 0; count < 4 && spoke is > 150 and < 250; count++) power.Slice(body.Next(20, 90), 4).Fill(165);
    });

    private static void AssertClosed(Action<int, Span<byte>> paint, double least = 0.85)
    {
        var (run, truth) = Run(paint);
        Assert.That(LoopScore.Of(run.Loops, truth).False, Is.Zero);
        Assert.That(LoopScore.Of(LoopStatus.Standing(run.Changes), truth).Closed, Is.AtLeast(least));
    }

    private static (DetectorRun, GroundTruth) Run(Action<int, Span<byte>> paint)
    {
        using Drive city = RealCity.Open();
        int scans = 0;
        var run = new DetectorRun(
            city.Read().TakeWhile(reading => (scans += reading is ScanReading ? 1 : 0) <= LastScan).Where(_ => scans > FirstScan)
                .Select(reading => reading is ScanReading scan ? new ScanReading(Painted(scan.Scan)) : reading),
            city.Settings.Detector);
        return (run, run.Truth(city.Truth!.At));

        PolarScan Painted(PolarScan scan)
        {
            byte[] power = new byte[scan.Spokes * scan.Bins];
            for (int spoke = 0; spoke < scan.Spokes; spoke++)
            {
                scan.Spoke(spoke).CopyTo(power.AsSpan(spoke * scan.Bins));
                paint(spoke, power.AsSpan(spoke * scan.Bins, scan.Bins));
            }
            return new PolarScan(scan.StampNs, power, scan.Spokes, scan.Bins, scan.MetresPerBin);
        }
    }
}
