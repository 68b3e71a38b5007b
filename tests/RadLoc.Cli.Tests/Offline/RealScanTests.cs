using System.Text.Json;

namespace RadLoc.Cli.Tests.Offline;

public sealed class RealScanTests
{
    [Test]
    public void The_two_forms_of_one_MulRan_scan_register_at_zero_offset()
    {
        JsonElement found = Register("mulran/polar/000000.png", "mulran/polar_oxford_form/000000.png");
        Assert.That(found.GetProperty("accepted").GetBoolean());
        Assert.That(new[] { "x", "y" }.Select(name => found.GetProperty(name).GetDouble()), Has.All.Zero.Within(0.01));
        Assert.That(found.GetProperty("yaw").GetDouble(), Is.Zero.Within(0.0005));
    }

    [Test]
    public void Scans_of_different_places_and_radars_are_not_accepted() =>
        Assert.That(Register("mulran/polar/000002.png", "boreas-rt/radar/1733239501983835.png")
            .GetProperty("accepted").GetBoolean(), Is.False);

    [Test]
    public void The_RADIATE_drive_closes_its_revisit_with_no_flags()
    {
        using var folder = new TemporaryFolder();
        var run = Radloc.Run("run", RealData.At("radiate-city"), "--out", folder.Root);
        Assert.That(run.Errors, Does.Not.Contain("WRN"));

        JsonElement truth = JsonDocument.Parse(File.ReadAllText(folder.At("summary.json"))).RootElement.GetProperty("truth");
        Assert.That(truth.GetProperty("false").GetInt32(), Is.Zero);
        Assert.That(truth.GetProperty("closed").GetDouble(), Is.AtLeast(0.9));
        Assert.That(truth.GetProperty("ate_after_m").GetDouble(), Is.AtMost(4.0));
    }

    [Test]
    public void The_RADIATE_drive_has_no_false_loop_with_its_odometry_and_a_short_window()
    {
        using var folder = new TemporaryFolder();
        string drive = RealData.At("radiate-city"), odometry = Path.Combine(drive, "odometry.tum");
        Radloc.Run("run", drive, "--odometry", odometry, "-p", "exclusion_distance:=30", "--out", folder.Root);

        JsonElement truth = JsonDocument.Parse(File.ReadAllText(folder.At("summary.json"))).RootElement.GetProperty("truth");
        Assert.That(truth.GetProperty("false").GetInt32(), Is.Zero);
        Assert.That(truth.GetProperty("closed").GetDouble(), Is.AtLeast(0.95));
    }

    private static JsonElement Register(string match, string query)
    {
        var outcome = Radloc.Run("register", RealData.At(match), RealData.At(query));
        Assert.That(outcome.ExitCode, Is.Zero, outcome.Errors);
        return JsonDocument.Parse(outcome.Output).RootElement;
    }
}
