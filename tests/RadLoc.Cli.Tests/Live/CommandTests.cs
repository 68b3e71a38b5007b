using System.Diagnostics;
using System.Globalization;
using RadLoc.Storage.Maps;

namespace RadLoc.Cli.Tests.Live;

/// <summary><c>radloc node</c> and <c>radloc play</c> as processes.</summary>
internal sealed class CommandTests
{
    [Test]
    public void Play_into_the_node_gives_the_loops_of_run_on_a_simulated_oxford_folder()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllLines(folder.At("route.tum"), Roundabout.Small.Drive.Scenario.Route.StampsNs.Select(stampNs =>
        {
            Pose3 pose = Pose3.From(Roundabout.Small.Drive.TruthAt(stampNs));
            return $"{Storage.Stamps.Format(stampNs)} {pose.X} {pose.Y} 0 0 0 {pose.Qz} {pose.Qw}";
        }));
        Radloc.Outcome simulated = Radloc.Run(
            "simulate", "--out", folder.At("drive"), "--route", folder.At("route.tum"), "--sensor", "oxford");
        Assert.That(simulated.ExitCode, Is.Zero, simulated.Errors);

        AssertSameAsRun("oxford", folder.At("drive"), "--odometry", folder.At("drive/odometry.tum"));
    }

    [Test]
    public void Play_into_the_node_gives_the_loops_of_run_on_radiate([Values] bool withOdometry) => AssertSameAsRun(
        "radiate",
        withOdometry
            ? [RealData.At("radiate-city"), "--odometry", RealData.At("radiate-city/odometry.tum")]
            : [RealData.At("radiate-city")]);

    [Test]
    public void Signal_drains_the_queue_and_exits_cleanly([Values("INT", "TERM")] string signal)
    {
        using var folder = new TemporaryFolder();
        using var bench = new Bench();
        ProcessStartInfo radloc = Radloc.StartInfo(
            "node", "--ros-args", "-p", "sensor:=radiate", "-p", $"map:={folder.At("a.radloc")}");

        // SIGINT is ignored at the start, as it is for a script's background job.
        Child node = bench.Start(
            new ProcessStartInfo("sh", ["-c", "trap '' INT; exec \"$@\"", "sh", radloc.FileName, .. radloc.ArgumentList])
            {
                Environment = { ["ROS_LOCALHOST_ONLY"] = "1", ["AMENT_PREFIX_PATH"] = "" },
            });
        bench.Play(Roundabout.Small.Readings, rate: 1e6);
        node.Signal(signal);

        node.AssertExits(0);
        using MapFile map = MapFile.OpenToRead(folder.At("a.radloc"));
        Assert.That(map.Count, Is.EqualTo(Roundabout.Small.Drive.Count));
        Eventually.True(() => bench.Keyframes.Count == map.Count && bench.Loops.Count == map.ReadStandingLoops().Count());
        Roundabout.Small.AssertTrue(bench.Loops);
        Assert.That(node.Output, Is.Empty, "logs go to standard error");
    }

    [Test]
    public void Play_logs_the_parameters_that_its_images_do_not_carry()
    {
        using var folder = new TemporaryFolder();
        Assert.That(Radloc.Run("simulate", "--out", folder.At("drive"), "--format", "recipe", "--to", "20").ExitCode, Is.Zero);
        using var bench = new Bench();

        Child play = bench.Start("play", folder.At("drive"), "-p", "mount:=1.5,0,0", "-p", "odometry:=internal");

        Eventually.True(() => play.Errors.Contains("The node for it"), () => play.Errors);
        Assert.That(play.Errors,
            Does.Contain("radloc node --ros-args -p sensor:=radiate -p time_offset:=0.0 -p doppler_beta:=0.0 "
                + "-p 'mount:=[1.5, 0.0, 0.0]' -p odometry:=internal"));
    }

    [Test]
    public void A_stopped_play_sends_no_further_scan()
    {
        using var folder = new TemporaryFolder();
        Assert.That(Radloc.Run("simulate", "--out", folder.At("drive"), "--format", "recipe", "--to", "20").ExitCode, Is.Zero);
        using var bench = new Bench();
        Child node = bench.Start("node", "--ros-args", "-p", "sensor:=radiate");
        Child play = bench.Start("play", folder.At("drive"), "--rate", "0.001");

        Eventually.True(() => node.Errors.Contains("Scans on"), () => node.Errors);
        play.Signal("INT");
        play.AssertExits(0);
        node.Signal("INT");
        node.AssertExits(0);

        Assert.That(play.Errors, Does.Contain("Played 1 scans"));
        Assert.That(node.Errors, Does.Contain("Scans: 1 received"));
    }

    [TestCase("node --ros-args -p sensr:=radiate", "Did you mean 'sensor'")]
    [TestCase("node --ros-args --params-file /no/such.yaml", "/no/such.yaml")]
    [TestCase("node -p sensor:=radiate", "--ros-args")]
    [TestCase("play /no/such", "does not exist")]
    [TestCase("play . --rate 0", "--rate")]
    public void Bad_arguments_exit_with_2(string line, string cause)
    {
        using var bench = new Bench();

        Child command = bench.Start(line.Split(' '));

        command.AssertExits(2);
        Assert.That(command.Errors, Does.Contain(cause).And.Not.Contain("   at "));
    }

    private static void AssertSameAsRun(string sensor, params string[] input)
    {
        using var folder = new TemporaryFolder();
        Radloc.Outcome run = Radloc.Run(["run", .. input, "--online", "--out", folder.Root]);
        Assert.That(run.ExitCode, Is.Zero, run.Errors);
        string[][] table = [.. File.ReadLines(folder.At("loops.csv")).Select(line => line.Split(','))];
        IEnumerable<string> Column(string name) => table[1..].Select(row => row[Array.IndexOf(table[0], name)]);
        IEnumerable<double> Numbers(string name) => Column(name).Select(text => double.Parse(text, CultureInfo.InvariantCulture));

        // The player starts first, and has to wait. The queue holds the whole drive, so that a busy machine cannot fail the test.
        using var bench = new Bench();
        Child play = bench.Start(["play", .. input, "--rate", "30"]);
        Child node = bench.Start("node", "--ros-args", "-p", $"sensor:={sensor}", "-p", "queue_megabytes:=256");
        play.AssertExits(0);
        node.Signal("INT");
        node.AssertExits(0);

        bench.WaitForLog("Stopping");
        Eventually.True(() => bench.Loops.Count >= table.Length - 1, () => node.Errors);
        string played = System.Text.RegularExpressions.Regex.Match(play.Errors, @"Played (\d+) scans").Groups[1].Value;
        Assert.That(node.Errors, Does.Contain($"{played} received, 0 dropped, 0 unusable"));
        Assert.That(bench.Loops, Has.Count.GreaterThan(5));
        Assert.That(bench.Loops.Select(loop => $"{loop.Match.StampNs}"), Is.EqualTo(Column("match_stamp_ns")));
        Assert.That(bench.Loops.Select(loop => $"{loop.Query.StampNs}"), Is.EqualTo(Column("query_stamp_ns")));
        Assert.That(bench.Loops.Select(loop => loop.Pose.X), Is.EqualTo(Numbers("x")).Within(1e-4));
        Assert.That(bench.Loops.Select(loop => loop.Pose.Y), Is.EqualTo(Numbers("y")).Within(1e-4));
        Assert.That(bench.Loops.Select(loop => loop.Pose.Yaw), Is.EqualTo(Numbers("yaw")).Within(1e-5));
    }
}
