using System.Text;
using RadLoc.Storage.Configuration;

namespace RadLoc.Storage.Tests.Configuration;

public sealed class SettingsTests
{
    [Test]
    public void Each_layer_overrules_the_one_below()
    {
        Dictionary<string, string> implied = new()
        {
            ["sensor"] = "boreas",
            ["stamp_at"] = "end",
            ["range_offset"] = "1",
            ["threads"] = "3"
        };
        Settings settings = FromYaml("range_offset: 2\nthreads: 4", new UserSettings().With("threads:=5")).Resolve(implied);

        Assert.That(
            (settings.Detector.SweepPeriod, settings.Input.RangeResolution, settings.Detector.StampAt,
            settings.Input.RangeOffset, settings.Detector.Threads),
            Is.EqualTo((0.25, 0.0596, SweepInstant.End, 2.0, 5)));
    }

    [Test]
    public void An_empty_sensor_or_zero_resolution_does_not_hide_what_the_recording_says()
    {
        Settings settings = new UserSettings().With("sensor:=''").With("range_resolution:=0.0")
            .Resolve(new Dictionary<string, string> { ["sensor"] = "oxford" });
        Assert.That(settings.Input.RangeResolution, Is.EqualTo(0.0438));
    }

    [Test]
    public void A_mount_in_a_z_down_frame_is_mirrored_for_the_detector_and_shown_as_given()
    {
        Settings settings = new UserSettings().With("mount:=[1.5, 0.2, 0.3]").With("z_down:=true").Resolve();
        Assert.That(settings.Detector.Mount, Is.EqualTo(new Pose2(1.5, -0.2, -0.3)));
        Assert.That(Parameter.Named("mount").TextIn(settings), Is.EqualTo("[1.5, 0.2, 0.3]"));
    }

    [Test]
    public void Every_default_is_within_its_own_range_and_reads_back()
    {
        Settings defaults = new();
        Settings again = FromYaml(string.Join('\n', Parameter.All.Select(p => $"{p.Name}: {p.TextIn(defaults)}"))).Resolve();
        Assert.That(Parameter.All.Select(p => p.ValueIn(again)), Is.EqualTo(Parameter.All.Select(p => p.ValueIn(defaults))));
        Assert.That(Parameter.All.Select(p => p.Name), Is.Unique);
    }

    [TestCase("keyframe_distanse:=3", "Did you mean 'keyframe_distance'?")]
    [TestCase("resolution:=0.05", "Did you mean 'range_resolution'?")]
    [TestCase("sensor:=oxfrod", "Did you mean 'oxford'?")]
    [TestCase("band_distance:=mean", "Did you mean 'mean_absolute'?")]
    [TestCase("keyframe_distance:=-1", "takes 0.1 to 20 m")]
    [TestCase("keyframe_distance:=NaN", "takes a number")]
    [TestCase("range_resolution:=0,05", "decimal point")]
    [TestCase("threads:=1.5", "whole number")]
    [TestCase("z_down:=maybe", "true or false")]
    [TestCase("mount:=[1, 2]", "three numbers")]
    [TestCase("mount:=[1, 0, 90]", "radians")]
    [TestCase("threads=2", "name:=value")]
    public void A_wrong_parameter_is_refused_with_the_way_out(string assignment, string advice) =>
        Assert.That(() => new UserSettings().With(assignment), Throws.TypeOf<BadInputException>().With.Message.Contains(advice));

    [TestCase("/radloc", 2)]
    [TestCase("/front/radloc", 3)]
    [TestCase("/rear/radloc", 4)]
    [TestCase("/other", 5)]
    public void A_node_takes_its_own_section_over_the_wildcard(string node, int threads)
    {
        const string Yaml = """
            radloc: {ros__parameters: {threads: 2}}
            /front/radloc: {ros__parameters: {threads: 3}}
            rear:
              radloc: {ros__parameters: {threads: 4}}
            /**: {ros__parameters: {threads: 5}}
            /camera: {ros__parameters: {exposure: {times: [[1, 2]]}}}
            """;
        Assert.That(FromYaml(Yaml, node: node).Resolve().Detector.Threads, Is.EqualTo(threads));
    }

    [TestCase("sensor: oord\nmount: [1, 2, 0.5]")]
    [TestCase("\uFEFF# My radar\r\n\r\nSensor: OORD  # the big one\r\nMOUNT: [1.0, 2e0, .5]\r\n")]
    [TestCase("---\n/**:\n\tros__parameters:\n\t\tsensor:\t\"oord\"\n\t\tmount:\n\t\t- 1\n\t\t- 2\n\t\t- 0.5\n")]
    [TestCase("/robot/radloc:\r  ros__parameters:\r    sensor: oord\r    mount: [1, 2, 0.5]")]
    public void Yaml_is_read_as_people_save_it(string yaml)
    {
        Settings settings = FromYaml(yaml).Resolve();
        Assert.That((settings.Input.Sensor, settings.Detector.Mount), Is.EqualTo(("oord", new Pose2(1, 2, 0.5))));
    }

    [TestCase("sensor: oord\n\nthraeds: 2", "line 3: There is no parameter 'thraeds'. Did you mean 'threads'?")]
    [TestCase("threads: 2\nthreads: 3", "on line 1 and again on line 2")]
    [TestCase("My settings\nthreads: 2", "'#' before a title")]
    [TestCase("/**:\n  ros_parameters:\n    threads: 2", "two underscores")]
    [TestCase("radlock:\n  ros__parameters:\n    threads: 2", "only for radlock")]
    [TestCase("/a/radloc: {ros__parameters: {threads: 2}}\n/b/radloc: {ros__parameters: {threads: 3}}",
        "both /a/radloc and /b/radloc")]
    public void A_faulty_file_is_refused_with_its_cause(string yaml, string cause) =>
        Assert.That(() => FromYaml(yaml), Throws.TypeOf<BadInputException>().With.Message.Contains(cause));

    [TestCase("/**", "/radloc")]
    [TestCase("/*", "/radloc")]
    [TestCase("/robot/**", "/robot/radloc")]
    [TestCase("/**", null)]
    public void Keys_of_other_nodes_under_a_wildcard_are_passed_over(string section, string? node)
    {
        UserSettings user = FromYaml(
            $"{section}: {{ros__parameters: {{wheel_base: 2.5, costmap: {{layers: [a, b]}}, threads: 3}}}}", node: node);

        Assert.That((user.Resolve().Detector.Threads, user.Warnings.Count), Is.EqualTo((3, 0)));
    }

    [Test]
    public void A_likely_slip_under_a_wildcard_is_warned_of() => Assert.That(
        FromYaml("/**:\n  ros__parameters:\n    keyframe_distanse: 3", node: "/radloc").Warnings.Single(),
        Does.Contain("line 3").And.Contain("Did you mean 'keyframe_distance'?"));

    [TestCase("radloc")]
    [TestCase("/**/radloc")]
    public void An_unknown_key_in_our_own_section_is_an_error(string section) => Assert.That(
        () => FromYaml($"{section}: {{ros__parameters: {{wheel_base: 2.5}}}}", node: "/radloc"),
        Throws.TypeOf<BadInputException>().With.Message.Contains("no parameter 'wheel_base'"));

    [Test]
    public void Standard_parameters_of_ros_are_accepted_anywhere()
    {
        const string Yaml = """
            radloc:
              ros__parameters:
                start_type_description_service: true
                qos_overrides: {/parameter_events: {publisher: {depth: 1000}}}
            """;

        UserSettings user =
            FromYaml(Yaml, node: "/radloc").With("qos_overrides./radar/polar.subscription.reliability:=best_effort");

        Assert.That(user.Resolve().Node, Is.EqualTo(new NodeOptions()));
        Assert.That(user.Warnings.Single(), Does.Contain("scan_qos"));
    }

    [TestCase("/robot/radloc", "radloc", true)]
    [TestCase("/radloc", "/robot/radloc", true)]
    [TestCase("/robot/radloc", "/**/radloc", false)]
    [TestCase("/robot/radloc_backend", "radloc", false)]
    public void A_section_that_misses_the_node_by_its_namespace_is_warned_of(string node, string section, bool warns)
    {
        UserSettings user =
            FromYaml($"/**: {{ros__parameters: {{threads: 2}}}}\n{section}: {{ros__parameters: {{threads: 3}}}}", node: node);

        Assert.That(user.Warnings, warns ? Has.One.Contains($"'{section}' is ignored") : Is.Empty);
    }

    [Test]
    public void A_section_for_our_name_in_any_namespace_beats_a_later_wildcard() => Assert.That(
        FromYaml("/**/radloc: {ros__parameters: {threads: 2}}\n/**: {ros__parameters: {threads: 3}}", node: "/a/radloc")
            .Resolve().Detector.Threads,
        Is.EqualTo(2));

    [TestCase("~/town.radloc", true)]
    [TestCase("~town.radloc", false)]
    [TestCase("maps/~/town.radloc", false)]
    public void A_leading_tilde_is_the_home_folder(string path, bool expands) => Assert.That(
        new UserSettings().With($"map:={path}").Resolve().Map.Path,
        Is.EqualTo(
            expands ? Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), "town.radloc") : path));

    private static UserSettings FromYaml(string yaml, UserSettings? user = null, string? node = null)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllBytes(folder.At("p.yaml"), Encoding.UTF8.GetBytes(yaml));
        return (user ?? new UserSettings()).WithFile(folder.At("p.yaml"), node);
    }
}
