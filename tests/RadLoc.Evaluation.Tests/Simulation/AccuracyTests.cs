using RadLoc.Evaluation.Metrics;
using RadLoc.Evaluation.Simulation;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Sensors;

namespace RadLoc.Evaluation.Tests.Simulation;

/// <summary>The detector, with its defaults, against the simulator's exact truth.</summary>
public class AccuracyTests
{
    [Test]
    public void Opposite_lane_constraints_hold_with_end_stamps_fast_odometry_and_a_turned_mount()
    {
        LoopScore score = Score(new Scenario
        {
            Radar = new SimulatedRadar { StampAt = SweepInstant.End, Mount = new Pose2(1.5, 0, 0.6) },
            Odometry = new DriftingOdometry { RateHz = 50, PhaseSeconds = 0.007 },
        });
        PoseError[] errors = [.. score.Loops.Where(IsOpposite).Select(loop => loop.Error)];

        TestContext.Out.WriteLine(
            $"worst of {errors.Length}: {errors.Max(error => error.Metres):F2} m, {errors.Max(error => error.Degrees):F2} deg");
        Assert.That(errors, Has.Length.GreaterThan(40));
        Assert.That(errors.Max(error => error.Metres), Is.AtMost(0.3));

        // Rotation errors have a tail, so in most towns a constraint or two are further off.
        Assert.That(errors.Count(error => error.Degrees > 0.3), Is.AtMost(errors.Length / 20));
    }

    [Test]
    public void At_15_metres_a_second_both_ways_are_accurate_and_the_covariance_is_honest()
    {
        LoopScore[] towns = [.. new[] { (1, "radiate"), (2, "mulran"), (3, "boreas") }.AsParallel().AsOrdered()
            .Select(town => Score(new Scenario { Seed = town.Item1, Radar = SimulatedRadar.Of(Sensor.Named(town.Item2)) }))];

        using (Assert.EnterMultipleScope())
        {
            Assert.That(towns.Sum(town => town.False), Is.Zero);
            foreach (var way in towns.SelectMany(town => town.Loops).GroupBy(IsOpposite))
            {
                LoopScore score = towns[0] with { Loops = [.. way] };
                TestContext.Out.WriteLine($"{(way.Key ? "opposite" : "same")} way: {Line(score)}");
                Assert.That(
                    score.Loops,
                    Has.Count.GreaterThan(120).And.Count.LessThan(towns.Sum(town => town.Loops.Count) - 120));
                Assert.That(score.Accuracy.RteMetres, Is.AtMost(0.15));
                Assert.That(score.Accuracy.RreDegrees, Is.AtMost(0.2));
                Assert.That(score.InsideEllipsoid, Is.InRange(0.90, 0.99));
            }
        }
    }

    [Test]
    public void A_clear_map_and_a_snowy_one_merge_with_no_false_loop()
    {
        // Each has a terrace that the other has not seen, and the two are built alike.
        using var clear = new SimulatedDrive(new Scenario { ToMetres = 450 });
        using var snowy =
            new SimulatedDrive(new Scenario { World = clear.World, Day = 1, Weather = Weather.Snow, FromMetres = 500 });
        using MapFile clearMap = MapOf(clear), snowyMap = MapOf(snowy), merged = MapFile.Temporary(clearMap.Options);

        MergeStep step = new MapMerger(merged, [clearMap, snowyMap]).Merge().ToList()[1];

        GroundTruth truth = new GroundTruth()
            .Add(stampNs => clear.TruthAt(stampNs), clearMap.ReadKeyframes(), [])
            .Add(stampNs => snowy.TruthAt(stampNs), snowyMap.ReadKeyframes(), []);
        var score = LoopScore.Of(merged.ReadStandingLoops(), truth);
        TestContext.Out.WriteLine($"snow: {step.Kept.Count} kept of {step.Found} between the maps; in all {Line(score)}");
        Assert.That(score.False, Is.Zero);
        Assert.That(step.Kept, Has.Count.GreaterThan(80));

        static MapFile MapOf(SimulatedDrive drive)
        {
            var map = MapFile.Temporary(drive.Radar.Options);
            _ = new DetectorRun(drive.Read(new Settings()), drive.Radar.Options, map);
            return map;
        }
    }

    [Test]
    public void The_town_is_closed_in_rain() => CheckRoute(new Scenario { Seed = 4, Weather = Weather.Rain });

    [Test]
    public void A_stretch_of_a_real_route_with_its_real_odometry_is_closed()
    {
        var recipe = new Recipe
        {
            Sensor = "boreas",
            RoutePath = RealData.At("routes/boreas-01-26/truth.tum"),
            FromMetres = 3600,
            ToMetres = 4750,
        };
        CheckRoute(recipe.ToScenario(RealData.At("routes/boreas-01-26/odometry.tum")));
    }

    private static void CheckRoute(Scenario scenario)
    {
        using var drive = new SimulatedDrive(scenario);
        var run = new DetectorRun(drive.Read(new Settings()), drive.Radar.Options);
        GroundTruth truth = run.Truth(stampNs => drive.TruthAt(stampNs));
        var score = LoopScore.Of(run.Loops, truth);
        RunGraph graph = run.Solve();

        TestContext.Out.WriteLine($"{Line(score)}, closed {score.Closed:F3} of {score.Revisits}, " +
            $"ATE {graph.ErrorBefore(truth):F2} to {graph.ErrorAfter(truth):F2} m");
        Assert.That(score.False, Is.Zero);
        Assert.That(score.Closed, Is.AtLeast(0.95));
        Assert.That(graph.ErrorAfter(truth), Is.LessThan(graph.ErrorBefore(truth)!));
    }

    private static LoopScore Score(Scenario scenario)
    {
        using var drive = new SimulatedDrive(scenario);
        var run = new DetectorRun(drive.Read(new Settings()), drive.Radar.Options);
        return LoopScore.Of(run.Loops, run.Truth(stampNs => drive.TruthAt(stampNs)));
    }

    private static bool IsOpposite(ScoredLoop scored) => Math.Cos(scored.Loop.Pose.Yaw) < 0;

    private static string Line(LoopScore score) =>
        $"{score.Loops.Count} loops, {score.False} false, " +
        $"RTE {score.Accuracy.RteMetres:F3} m, RRE {score.Accuracy.RreDegrees:F3} deg, " +
        $"inside the ellipsoid {score.InsideEllipsoid:F3}";
}
