using System.Globalization;
using System.Text.Json;
using RadLoc.Evaluation.Simulation;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Maps;

namespace RadLoc.Cli.Tests.Offline;

/// <summary>A simulated vehicle that nobody has measured, in bags that say nothing of it.</summary>
public sealed class CalibrateCommandTests
{
    private TemporaryFolder _folder;

    [OneTimeSetUp]
    public void Simulate()
    {
        _folder = new TemporaryFolder();
        string[] vehicle = ["--format", "mcap", "--mount", "1.5,0.4,0.05", "--time-offset", "0.08", "--doppler-beta", "0.03"];
        foreach (var (name, day, from, to) in new[] { ("straight", "0", "30", "130"), ("corners", "1", "30", "390") })
        {
            Radloc.Outcome made =
                Radloc.Run(["simulate", .. vehicle, "--day", day, "--from", from, "--to", to, "--out", _folder.At(name)]);
            Assert.That(made.ExitCode, Is.Zero, made.Errors);
        }
    }

    [OneTimeTearDown]
    public void Delete() => _folder.Dispose();

    [Test]
    public void It_prints_a_parameter_file()
    {
        DetectorOptions found = Calibrate("corners", out Radloc.Outcome run);

        Assert.That(run.Errors, Does.Not.Contain("WRN"));
        Assert.That(found.Mount.To(new Pose2(1.5, 0.4, 0.05)), Has.Property("X").InRange(-0.15, 0.15)
            .And.Property("Y").InRange(-0.15, 0.15).And.Property("Yaw").InRange(-0.005, 0.005));
        Assert.That(found.TimeOffset, Is.EqualTo(0.08).Within(0.01));
        Assert.That(found.DopplerBeta, Is.EqualTo(0.03).Within(0.01));
        Assert.That(run.Output.Split('\n'), Has.Exactly(3).Contains("# sigma"));
    }

    [Test]
    public void What_a_straight_drive_cannot_determine_is_named_and_left_unset()
    {
        DetectorOptions found = Calibrate("straight", out Radloc.Outcome run);

        Assert.That(run.Errors, Does.Contain("cannot determine mount x, mount y, time_offset"));
        Assert.That((found.GivesMount, found.GivesTimeOffset, found.GivesDopplerBeta), Is.EqualTo((false, false, true)));
    }

    [Test]
    public void Run_applies_the_final_estimate_to_the_loops_before_the_first_turn_and_online_does_not()
    {
        string[] known = ["-p", "mount:=[1.5,0.4,0.05]", "-p", "time_offset:=0.08", "-p", "doppler_beta:=0.03"];
        Run("straight", "hindsight", known);
        File.Copy(_folder.At("hindsight.radloc"), _folder.At("online.radloc"));

        JsonElement calibration = Run("corners", "hindsight").GetProperty("calibration");
        Run("corners", "online", "--online");

        Assert.That(calibration.GetProperty("time_offset").GetDouble(), Is.EqualTo(0.08).Within(0.01));
        Assert.That(calibration.GetProperty("undetermined").GetArrayLength(), Is.Zero);
        var (early, late) = (Loops("online"), Loops("hindsight"));
        Assert.That(late, Has.Count.GreaterThan(15).And.Count.EqualTo(early.Count));
        Assert.That(late.Select(loop => loop.Metres), Has.All.LessThan(0.4));
        Assert.That(late.Select(loop => loop.Sigma), Has.All.LessThan(0.3));
        Assert.That(early.Select(loop => loop.Metres), Has.All.GreaterThan(1));
        Assert.That(early.Select(loop => loop.Sigma), Has.All.GreaterThan(1.5));
    }

    private DetectorOptions Calibrate(string drive, out Radloc.Outcome run)
    {
        run = Radloc.Run("calibrate", _folder.At(drive), "--sensor", "radiate");
        Assert.That(run.ExitCode, Is.Zero, run.Errors);
        File.WriteAllText(_folder.At($"{drive}.yaml"), run.Output);
        return new UserSettings().WithFile(_folder.At($"{drive}.yaml")).Resolve().Detector;
    }

    private JsonElement Run(string drive, string name, params string[] more)
    {
        Radloc.Outcome run = Radloc.Run(
            ["run", _folder.At(drive), "--sensor", "radiate", "--map", _folder.At($"{name}.radloc"), "--out", _folder.At(name),
                .. more]);
        Assert.That((run.ExitCode, run.Errors.Contains("WRN", StringComparison.Ordinal)), Is.EqualTo((0, false)), run.Errors);
        return JsonDocument.Parse(File.ReadAllText(_folder.At($"{name}/summary.json"))).RootElement;
    }

    /// <summary>Each loop's error and sigma, as the map has it. loops.csv must have the same.</summary>
    private List<(double Metres, double Sigma)> Loops(string name)
    {
        using MapFile map = MapFile.OpenToRead(_folder.At($"{name}.radloc"));
        List<LoopConstraint> loops = [.. map.ReadStandingLoops()];
        string[][] table = [.. File.ReadLines(_folder.At($"{name}/loops.csv")).Select(line => line.Split(','))];
        Assert.That(
            table[1..].Select(row => double.Parse(row[Array.IndexOf(table[0], "x")], CultureInfo.InvariantCulture)),
            Is.EqualTo(loops.Select(loop => loop.Pose.X)).Within(1e-3));

        Route route = Town.Route();
        Pose2 Truth(KeyframeId id) => route.At(Town.StartNs + (id.StampNs - Town.StartNs) % 86_400_000_000_000);
        return loops.ConvertAll(loop =>
            (Truth(loop.Match).To(Truth(loop.Query)).To(loop.Pose).Length, loop.Covariance.WorstSigma));
    }
}
