using System.Text.RegularExpressions;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Sensors;

namespace RadLoc.Cli.Tests.Shipping;

internal sealed partial class ConfigFileTests
{
    private static IEnumerable<string> Names =>
        Directory.GetFiles(Repository.At("config"), "*.yaml").Select(file => Path.GetFileNameWithoutExtension(file));

    [TestCaseSource(nameof(Names))]
    public void File_loads_with_its_commented_settings_switched_on(string name)
    {
        using var folder = new TemporaryFolder();
        string text = File.ReadAllText(PathOf(name));
        File.WriteAllText(folder.At("all.yaml"), CommentedSetting().Replace(text, "    $1: $2"));

        UserSettings settings = new UserSettings().WithFile(folder.At("all.yaml"), "/robot/radloc");

        Assert.That(
            CommentedSetting().Matches(text).Select(setting => setting.Groups[1].Value).Append("stamp_at"),
            Has.All.Matches<string>(settings.Sets));
    }

    [TestCaseSource(typeof(Sensor), nameof(Sensor.Names))]
    public void Sensor_has_a_file_that_agrees_with_its_preset(string sensor)
    {
        Settings fromFile = new UserSettings().WithFile(PathOf(sensor), "/radloc").Resolve(),
            preset = new UserSettings().With("sensor", sensor).Resolve();

        Assert.That(
            Parameter.All.Select(parameter => parameter.TextIn(fromFile)),
            Is.EqualTo(Parameter.All.Select(parameter => parameter.TextIn(preset))));
    }

    [TestCase("navtech-sdk-image", SweepInstant.End)]
    [TestCase("navtech-sdk-ros1", SweepInstant.End)]
    [TestCase("navtech-sdk-spokes", SweepInstant.Start)]
    [TestCase("dr-pogo", SweepInstant.Middle)]
    public void Driver_has_a_file_that_names_the_instant_it_stamps(string driver, SweepInstant instant) =>
        Assert.That(new UserSettings().WithFile(PathOf(driver), "/radloc").Resolve().Detector.StampAt, Is.EqualTo(instant));

    [Test]
    public void File_for_scans_that_give_their_spokes_times_does_not_overrule_them(
        [Values("navtech-msgs", "navtech-radar-ros2", "fomo", "boreas", "boreas-hires", "mulran", "oord", "oxford")]
        string name) =>
        Assert.That(new UserSettings().WithFile(PathOf(name), "/radloc").Sets("stamp_at"), Is.False);

    private static string PathOf(string name) => Repository.At($"config/{name}.yaml");

    [GeneratedRegex(@"^    # ([a-z_0-9]+): (.+)$", RegexOptions.Multiline)]
    private static partial Regex CommentedSetting();
}
