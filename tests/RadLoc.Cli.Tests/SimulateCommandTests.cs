using RadLoc.Evaluation.Simulation;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Recordings;
using RadLoc.Storage.Sensors;

namespace RadLoc.Cli.Tests;

public class SimulateCommandTests
{
    // Through the town's first corner, so that a mirrored or turned truth shows.
    private static readonly string[] Corner = ["--from", "204", "--to", "212"];

    private static IEnumerable<string[]> Formats =>
        Sensor.Names.Select(sensor => new[] { sensor, "native" })
            .Concat([["boreas-hires", "mcap"], ["mulran", "mcap"], ["oxford", "recipe"]]);

    [TestCaseSource(nameof(Formats))]
    public void What_is_written_reads_back_as_the_same_scans_and_truth_and_says_that_it_is_simulated(string sensor, string format)
    {
        using var folder = new TemporaryFolder();
        using var expected = new SimulatedDrive(
            new Scenario { Radar = SimulatedRadar.Of(Sensor.Named(sensor)), FromMetres = 204, ToMetres = 212 });

        Simulate(["--out", folder.Root, "--sensor", sensor, "--format", format, .. Corner]);

        using Drive drive =
            Inputs.Open(folder.Root, format == "mcap" ? new UserSettings().With("sensor", sensor) : new UserSettings());
        Assert.That(drive.Description, Does.StartWith("simulated").And.Contain(sensor));
        int count = 0;
        foreach (PolarScan scan in drive.Read().OfType<ScanReading>().Select(reading => reading.Scan))
        {
            PolarScan rendered = expected.Scan(count++);
            Assert.That((scan.StampNs, scan.MetresPerBin, scan.RangeOffset),
                Is.EqualTo((rendered.StampNs, rendered.MetresPerBin, rendered.RangeOffset)));
            Assert.That(scan.Spoke(100).SequenceEqual(rendered.Spoke(100)));
            Assert.That(scan.AzimuthOf(100), Is.EqualTo(rendered.AzimuthOf(100)).Within(1e-5));
            Assert.That(scan.DownChirps.ToArray(), Is.EqualTo(rendered.DownChirps.ToArray()));
        }
        Assert.That(count, Is.EqualTo(expected.Count).And.GreaterThan(3));

        long first = drive.MiddleOf(expected.StampOf(0)), last = drive.MiddleOf(expected.StampOf(count - 1));
        Pose2 step = drive.Truth!.At(first)!.Value.To(drive.Truth.At(last)!.Value),
            exact = expected.TruthAt(first).To(expected.TruthAt(last));
        if (drive.Truth.HasHeading) Assert.That(exact.To(step).Length + Math.Abs(exact.To(step).Yaw), Is.LessThan(1e-4));
        else Assert.That(step.Length, Is.EqualTo(exact.Length).Within(0.2));
    }

    [Test]
    public void A_route_and_its_odometry_on_a_clock_from_zero_stay_in_step_and_the_folder_can_be_moved()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder.At("it's a route.tum"), "0 100 50 0 0 0 0 1\n2 120 50 0 0 0 0 1\n");
        File.WriteAllText(folder.At("wheels.tum"), "0.125 0 0 0 0 0 0 1\n1.875 18 0 0 0 0 0 1\n");

        Simulate(["--out", folder.At("a"), "--route", folder.At("it's a route.tum"),
            "--odometry", folder.At("wheels.tum"), "--format", "recipe", "--day", "1"]);
        Directory.Move(folder.At("a"), folder.At("b"));
        File.Delete(folder.At("it's a route.tum"));

        using Drive drive = Inputs.Open(folder.At("b"), new UserSettings(), folder.At("b/odometry.tum"));
        long[] stamps = [.. drive.Read().OfType<ScanReading>().Select(reading => reading.Scan.StampNs)];
        Assert.That(stamps, Has.Length.EqualTo(8));
        Assert.That(drive.Truth!.At(stamps[^1]), Is.EqualTo(new Pose2(118.75, 50, 0)));
        Assert.That(drive.Odometry!.Trajectory.At(stamps[^1]), Is.EqualTo(new Pose2(18, 0, 0)));
    }

    [Test]
    public void A_recipe_keeps_its_site_day_and_vehicle()
    {
        using var folder = new TemporaryFolder();
        var vehicle = new Vehicle { HiddenRadians = Math.PI / 2, BodyMetres = 9, Bearing = -Math.PI / 2 };
        using var expected = new SimulatedDrive(Site.Named("other-aisle", 2)
            .On(1, new Scenario { Seed = 2, Radar = SimulatedRadar.Of(Sensor.Named("radiate")) with { Vehicle = vehicle } }));

        Simulate(["--out", folder.Root, "--format", "recipe", "--site", "other-aisle", "--seed", "2", "--day", "1",
            "--hidden", "90", "--body", "9", "--bearing", "-90"]);

        using SimulatedDrive drive = Recipe.TryOpen(folder.Root)!;
        Assert.That(drive.Truth, Is.EqualTo(expected.Truth));
        Assert.That(drive.Scan(3).Power.Span.SequenceEqual(expected.Scan(3).Power.Span));
    }

    [Test]
    public void The_command_line_that_it_prints_can_be_pasted()
    {
        using var parent = new TemporaryFolder();

        Radloc.Outcome outcome = Radloc.Run("simulate", "--out", parent.At("Jo's drive"), "--format", "recipe", "--to", "20");

        Assert.That(outcome.Output, Does.Contain($@"radloc eval '{parent.Root}/Jo'\''s drive' --odometry '"));
    }

    [TestCase("--weather", "hail", "one of clear, rain, snow")]
    [TestCase("--site", "moon", "orchard")]
    [TestCase("--hidden", "360", "a number from 0 to 300")]
    [TestCase("--seed", "1.5", "a whole number")]
    [TestCase("--from", "NaN", "metres along the route")]
    [TestCase("--from", "5000", "a route of 1161 m")]
    [TestCase("--route", "missing.tum", "missing.tum does not exist")]
    [TestCase("--odometry", "wheels.tum", "--route")]
    public void A_bad_flag_is_explained_and_nothing_is_written(string flag, string value, string explanation)
    {
        using var folder = new TemporaryFolder();

        var error = Assert.Throws<BadInputException>(() => Simulate(["--out", folder.At("drive"), flag, value]));

        Assert.That(error.Message, Does.Contain(explanation));
        Assert.That(Directory.EnumerateFileSystemEntries(folder.Root), Is.Empty);
    }

    [Test]
    public void A_folder_in_use_is_left_alone()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder.At("truth.tum"), "precious");

        Radloc.Outcome outcome = Radloc.Run("simulate", "--out", folder.Root);

        Assert.That((outcome.ExitCode, outcome.Output), Is.EqualTo((2, "")));
        Assert.That(Directory.GetFiles(folder.Root).Select(File.ReadAllText), Is.EqualTo(new[] { "precious" }));
    }

    private static void Simulate(string[] arguments) =>
        SimulateCommand.Create()
            .Parse(arguments)
            .Invoke(new System.CommandLine.InvocationConfiguration { EnableDefaultExceptionHandler = false });
}
