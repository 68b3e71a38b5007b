using System.Diagnostics;
using System.Reflection;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using RadLoc.Ros.Cdr;
using RadLoc.Ros.Messages;

namespace RadLoc.Cli.Tests.Shipping;

internal sealed class WorkspaceTests
{
    private static readonly string[] BothPackages = ["radloc_msgs", "radloc"];

    [Test]
    public void Colcon_lists_the_packages_and_puts_the_messages_first()
    {
        Tool.NeedDebian();
        Assert.That(List(Repository.At("ros2_ws")), Is.EqualTo(BothPackages.Append("radloc_example")));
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
    [TestCase("ros2_ws/src/radloc_example/package.xml")]
    public void Ros_package_has_the_version_of_the_library(string manifest) => Assert.That(
        XDocument.Load(Repository.At(manifest)).Root!.Element("version")!.Value,
        Is.EqualTo(Assembly.GetAssembly(typeof(PolarScan))!.GetName().Version!.ToString(3)));

    [Test]
    public void Package_depends_on_every_standard_message_and_python_module_that_it_uses()
    {
        // A driver's or a back end's package is for those who run that driver or back end.
        IEnumerable<string> messages = typeof(MessageType).Assembly.GetTypes()
            .Where(type => type.Namespace == typeof(Header).Namespace)
            .Select(type => type.GetCustomAttribute<MessageAttribute>()?.Name.Split('/')[0])
            .OfType<string>().Except(["pose_graph_tools_msgs"]);
        IEnumerable<string> modules = Directory.GetFiles(Repository.At("launch"), "*.py")
            .SelectMany(file => Regex.Matches(File.ReadAllText(file), @"^from (launch\w*|ament\w*)", RegexOptions.Multiline))
            .Select(import => import.Groups[1].Value);

        Assert.That(
            XDocument.Load(Repository.At("package.xml")).Root!.Elements()
                .Where(element => element.Name.LocalName is "depend" or "exec_depend").Select(element => element.Value),
            Is.SupersetOf(messages.Concat(modules).Distinct()));
    }

    [Test]
    public void Shell_scripts_pass_shellcheck()
    {
        string[] scripts =
        [
            .. ((string[])["scripts", "docker", ".ci"]).SelectMany(folder => Directory.GetFiles(Repository.At(folder)))
                .Where(file => Regex.IsMatch(File.ReadLines(file).First(), "^#!.*sh$")),
        ];

        Tool.NeedDebian();
        Assert.That(scripts, Does.Contain(Repository.At("scripts/test")));
        Tool.Succeed(Repository.At("scripts"), "shellcheck", scripts);
    }

    private static string[] List(string folder, params string[] arguments) => Tool
        .Succeed(folder, "colcon", ["--log-base", "/dev/null", "list", "--names-only", "--topological-order", .. arguments])
        .Split('\n', StringSplitOptions.RemoveEmptyEntries);
}
