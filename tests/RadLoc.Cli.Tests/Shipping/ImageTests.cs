using System.Diagnostics;
using RadLoc.Cli.Tests.Live;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Maps;
using YamlDotNet.Core;
using YamlDotNet.Serialization;
using Service = System.Collections.Generic.Dictionary<object, object>;

namespace RadLoc.Cli.Tests.Shipping;

/// <summary>Runs the image's build script, its entry point and the compose file's commands, without Docker or ROS 2.</summary>
internal sealed class ImageTests
{
    private static readonly string Prefix = Repository.At("artifacts/shipping/install"),
        Build = Repository.At("artifacts/shipping/build");

    /// <summary>Packing uses it too, so that the assemblies are precompiled once.</summary>
    public static string DotnetArtifacts => $"{Build}/radloc/artifacts";

    private static Dictionary<string, Service> Services
    {
        get
        {
            using StreamReader file = File.OpenText(Repository.At("docker/compose.yaml"));
            var services = (Service)new Deserializer().Deserialize<Service>(new MergingParser(new Parser(file)))["services"];
            return services.ToDictionary(service => (string)service.Key, service => (Service)service.Value);
        }
    }

    [Test]
    public void Services_share_a_network_that_has_only_loopback() => Assert.That(
        Services.Select(service =>
            (service.Key, service.Value["network_mode"], ((Service)service.Value["environment"])["ROS_LOCALHOST_ONLY"])),
        Is.EquivalentTo(
            new[] { ("radloc", "none", "1"), ("backend", "service:radloc", "1"), ("player", "service:radloc", "1") }));

    [Test]
    public void Installed_services_replay_a_bag_into_a_map_and_a_path()
    {
        Tool.NeedDebian();
        using var folder = new TemporaryFolder();
        Install();
        Tool.Succeed(folder.Root, $"{Prefix}/lib/radloc/radloc", "simulate", "--out", "bag", "--format", "mcap", "--to", "60");
        using var bench = new Bench();
        var paths = bench.Collect<PathMessage>("/radloc_backend/path", Qos.Default);

        Child node = Start("radloc"), backend = Start("backend");
        Start("player").AssertExits(0);
        Eventually.True(() => paths.Any(path => path.Poses.Length > 10), () => backend.Errors);
        node.Signal("TERM");

        node.AssertExits(0);
        using MapFile map = MapFile.OpenToRead(folder.At("map.db"));
        Assert.That(map.Count, Is.GreaterThan(10), node.Errors);
        Assert.That(
            Directory.GetFiles($"{Prefix}/share/radloc/launch"),
            Has.Length.EqualTo(Directory.GetFiles(Repository.At("launch")).Length));
        Assert.That(File.ReadAllText($"{Prefix}/share/radloc/parameters.yaml"), Is.EqualTo(Radloc.Run("config").Output));

        // A shell fills in the variables as compose does.
        Child Start(string service)
        {
            string command = ((string)Services[service]["command"]).Replace(" /bag", " bag");
            ProcessStartInfo start = Tool.StartInfo(folder.Root, "sh", "-c", $"exec \"$0\" {command}", $"{Prefix}/entrypoint");
            (start.Environment["PARAMS"], start.Environment["RATE"]) = ("-p sensor:=radiate", "10");
            return bench.Start(start);
        }
    }

    /// <summary>Debian has ament but not ROS 2's message generators, so radloc_msgs is only marked as installed.</summary>
    private static void Install()
    {
        string underlay = Repository.At("artifacts/shipping/underlay");
        File.WriteAllText(
            Path.Combine(
                Directory.CreateDirectory($"{underlay}/share/ament_index/resource_index/packages").FullName, "radloc_msgs"),
            "");
        if (Directory.Exists(Prefix)) Directory.Delete(Prefix, recursive: true);

        ProcessStartInfo build = Tool.StartInfo(
            underlay, Repository.At("docker/build"), Prefix, Build,
            "--packages-ignore", "radloc_msgs", "--cmake-args", "-DPython3_EXECUTABLE=/usr/bin/python3");
        build.Environment["AMENT_PREFIX_PATH"] = underlay;
        Tool.Succeed(build);
    }
}
