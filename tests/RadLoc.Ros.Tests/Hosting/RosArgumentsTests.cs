using RadLoc.Ros.Hosting;
using Serilog.Events;

namespace RadLoc.Ros.Tests.Hosting;

internal sealed class RosArgumentsTests
{
    [TestCase("", "radar/polar", "/radar/polar")]
    [TestCase("", "~/loops", "/radloc/loops")]
    [TestCase("-r __ns:=/a/b", "radar/polar", "/a/b/radar/polar")]
    [TestCase("-r __ns:=/a", "/diagnostics", "/diagnostics")]
    [TestCase("-r ~/loops:=closures -r __ns:=/a -r __node:=front", "~/loops", "/a/closures")]
    [TestCase("-r __ns:=/a -r __node:=front", "~/loops", "/a/front/loops")]
    [TestCase("--remap /radar/polar:=/Navtech/Polar", "radar/polar", "/Navtech/Polar")]
    [TestCase("-r odom:=first -r odom:=second -r first:=third", "odom", "/first")]
    [TestCase("-r other:odom:=no -r radloc:odom:=yes", "odom", "/yes")]
    [TestCase("-r rostopic://odom:=~/in", "odom", "/radloc/in")]
    [TestCase("-r odom:={node}/in", "odom", "/radloc/in")]
    public void Names_resolve_as_in_ros(string line, string name, string expected)
    {
        Assert.That(Parse(line).Names.Resolve(name), Is.EqualTo(expected));
    }

    [Test]
    public void Ros_part_of_a_command_line_ends_at_two_dashes()
    {
        var (own, ros) = RosArguments.Split("play in --ros-args -r a:=b -- --rate 2 --ros-args -p c:=d --ros-args".Split(' '));

        Assert.That(own, Is.EqualTo(new[] { "play", "in", "--rate", "2" }));
        Assert.That(ros, Is.EqualTo(new[] { "-r", "a:=b", "-p", "c:=d" }));
    }

    [Test]
    public void Parameter_file_is_read_for_the_remapped_name_and_loses_to_the_command_line()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder.At("p.yaml"), """
            /**: {ros__parameters: {threads: 2, keyframe_distance: 3.0}}
            /a/front: {ros__parameters: {exclusion_distance: 70.0}}
            radloc: {ros__parameters: {exclusion_distance: 10.0}}
            """);

        DetectorOptions options = Parse(
            $"--params-file {folder.At("p.yaml")} -p threads:=4 -p back:threads:=5 -r __node:=front -r __ns:=/a")
            .Settings.Resolve().Detector;

        Assert.That((options.Threads, options.KeyframeDistance, options.ExclusionDistance), Is.EqualTo((4, 3.0, 70.0)));
    }

    [Test]
    public void Log_level_of_the_node_beats_the_general_one()
    {
        RosArguments arguments = Parse("--log-level radloc:=debug --log-level WARN --log-level rcl:=error --disable-rosout-logs");

        Assert.That(
            (arguments.LogLevel, arguments.LogToRosout, arguments.LogToConsole), Is.EqualTo((LogEventLevel.Debug, false, true)));
    }

    [TestCase("-p", "needs a value")]
    [TestCase("-p sensor=radiate", "name:=value")]
    [TestCase("sensor:=radiate", "needs -p")]
    [TestCase("-p senser:=radiate", "'sensor'")]
    [TestCase("--param-file p.yaml", "'--params-file'")]
    [TestCase("-r __ns:=robot", "'/' first")]
    [TestCase("-r __node:=a/b", "cannot name a node")]
    [TestCase("-r odom:=a//b", "no ROS name")]
    [TestCase("-r odom:=", "no ROS name")]
    [TestCase("--log-level loud", "no log level")]
    public void Mistake_is_explained(string line, string explanation)
    {
        Assert.That(() => Parse(line), Throws.TypeOf<BadInputException>().With.Message.Contains(explanation));
    }

    private static RosArguments Parse(string line) =>
        RosArguments.Parse("radloc", line.Split(' ', StringSplitOptions.RemoveEmptyEntries));
}
