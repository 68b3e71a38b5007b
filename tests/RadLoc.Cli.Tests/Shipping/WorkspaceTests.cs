using System.Diagnostics;
using System.Reflection;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace RadLoc.Cli.Tests.Shipping;

internal sealed class WorkspaceTests
{
    private static readonly string[] BothPackages = ["radloc_msgs", "radloc"];

    [Test]
    public void Colcon_lists_both_packages_and_puts_the_messages_first()
    {
        Tool.NeedDebian();
        Assert.That(List(Repository.At("ros2_ws")), Is.EqualTo(BothPackages));
    }

    [Test]
    public void Build_in_a_users_workspace_names_the_command_that_finds_both_packages()
    {
        Tool.NeedDebian();
        using var workspace = new TemporaryFolder();
        foreach (string file in (string[])["package.xml", "CMakeLists.txt", "ros2_ws/src/radloc_msgs/package.xml"])
        {
            Directory.CreateDirectory(Path.GetDirectoryName(workspace.At($"src/my radloc/{file}"))!);
            File.Copy(Repository.At(file), workspace.At($"src/my radloc/{file}"));
        }
        ProcessStartInfo build =
            Tool.StartInfo(workspace.Root, "colcon", "build", "--cmake-args", "-DPython3_EXECUTABLE=/usr/bin/python3");

        Radloc.Outcome outcome = Radloc.Run(build);

        Match advice = Regex.Match(outcome.Errors, "colcon build (--base-paths) (\\S+) \"(.+)\"");
        Assert.That((outcome.ExitCode, advice.Success), Is.EqualTo((1, true)), outcome.Errors);
        Assert.That(List(workspace.Root, [.. advice.Groups.Values.Skip(1).Select(word => word.Value)]), Is.EqualTo(BothPackages));
    }

    [Test]
    public void Every_msg_file_is_built()
    {
        string package = Repository.At("ros2_ws/src/radloc_msgs");

        Assert.That(
            Regex.Matches(File.ReadAllText($"{package}/CMakeLists.txt"), @"msg/\w+\.msg").Select(file => file.Value),
            Is.EquivalentTo(Directory.GetFiles($"{package}/msg").Select(file => Path.GetRelativePath(package, file))));
    }

    [TestCase("package.xml")]
    [TestCase("ros2_ws/src/radloc_msgs/package.xml")]
    public void Ros_package_has_the_version_of_the_library(string manifest) => Assert.That(
        XDocument.Load(Repository.At(manifest)).Root!.Element("version")!.Value,
        Is.EqualTo(Assembly.GetAssembly(typeof(PolarScan))!.GetName().Version!.ToString(3)));

    private static string[] List(string folder, params string[] arguments) => Tool
        .Succeed(folder, "colcon", ["--log-base", "/dev/null", "list", "--names-only", "--topological-order", .. arguments])
        .Split('\n', StringSplitOptions.RemoveEmptyEntries);
}
