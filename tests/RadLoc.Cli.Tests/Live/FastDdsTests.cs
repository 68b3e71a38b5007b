using System.Diagnostics;
using System.Globalization;
using RadLoc.Ros.Cyclone;
using RadLoc.Ros.Messages;
using RadLoc.Storage.Recordings;

namespace RadLoc.Cli.Tests.Live;

/// <summary>The node against another vendor's DDS and CDR, in tests/FastDdsPeer.</summary>
internal sealed class FastDdsTests
{
    [Test]
    public void Peer_on_fast_dds_sends_large_scans_and_decodes_the_constraints()
    {
        var circle = new Roundabout(Roundabout.LargeRadar);
        string program = BuildPeer();

        // Fast DDS knows no tags. Private networks are in the domains above these.
        using var bench = new Bench(new DdsNetwork(Random.Shared.Next(1, 20), LocalhostOnly: true));
        bench.StartNode("-p range_resolution:=0.04381 -p queue_megabytes:=256");
        Child peer = bench.Start(
            new ProcessStartInfo(program, [$"{bench.Network.Domain}", "6848", "400"]) { RedirectStandardInput = true });
        var input = new BinaryWriter(peer.Process.StandardInput.BaseStream);

        // What a Fast DDS writer sends before the reader has found it is lost, so it warms up with stamps of zero, which are
        // skipped.
        Eventually.True(() =>
            bench.Listener.Transport.Publishers().Any(publisher => publisher.Topic == "/odom"), () => peer.Errors);
        Eventually.True(() =>
            Write(input, new OdometryReading(0, Pose3.From(default))) && bench.Value("odometry", "received") > 0, () =>
                peer.Errors);
        foreach (Reading reading in circle.Readings) Write(input, reading);

        // The last scan waits for odometry that never comes.
        Eventually.True(() =>
            bench.Value("scans", "processed") >= circle.Drive.Count - 1 && peer.Output.Count == bench.Loops.Count, () =>
                bench.Log + peer.Errors);
        input.Dispose();
        peer.AssertExits(0);

        string[][] lines = [.. peer.Output.Select(line => line.Split(' '))];
        static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
        static KeyframeId Id(string stamp) => new(Guid.Empty, 0, long.Parse(stamp, CultureInfo.InvariantCulture));
        circle.AssertTrue([.. lines.Select(line => new LoopConstraint
        {
            Match = Id(line[1]),
            Query = Id(line[2]),
            Pose = new Pose2(Number(line[3]), Number(line[4]), Number(line[5])),
            Covariance = default,
            Score = 0,
        })]);
        Assert.That(
            lines.Select(line => (line[0], Math.Round(Number(line[5]), 9), Number(line[6]), (float)Number(line[7]))),
            Is.EqualTo(
                bench.Loops.Take(lines.Length).Select(
                    loop => ("base_link", Math.Round(loop.Pose.Yaw, 9), loop.Covariance.YawYaw, loop.Score))));
        Assert.That(bench.Value("scans", "received"), Is.EqualTo(circle.Drive.Count));
    }

    [Test]
    public void Fast_dds_sees_a_service_only_while_a_client_on_cyclone_calls_it_and_hears_who_leaves()
    {
        string program = BuildPeer();
        using var bench = new Bench(new DdsNetwork(Random.Shared.Next(1, 20), LocalhostOnly: true));
        bench.StartNode();
        Child peer = bench.Start(
            new ProcessStartInfo(program, [$"{bench.Network.Domain}", "64", "64"]) { RedirectStandardInput = true });

        // The peer makes this publisher once it has found the node's subscription to the scans.
        Eventually.True(
            () => bench.Listener.Transport.Publishers().Any(publisher => publisher.Topic == "/odom"), () => peer.Errors);
        using (var client = new ServiceClient(bench.Network))
        {
            Assert.That(client.Call<TriggerRequest, TriggerResponse>("/radloc/resend", new()).Success);
            Eventually.True(() => peer.Errors.Contains("offered"));
        }

        Eventually.True(() => peer.Errors.Contains("withdrawn"), () => peer.Errors);
        Assert.That(
            peer.Errors.Split('\n').Where(line => line.Contains("rq/")),
            Is.EqualTo(new[] { "offered rq/radloc/resendRequest", "withdrawn rq/radloc/resendRequest" }));

        // One that is not heard to leave is dropped instead, when its lease runs out.
        Eventually.True(() => peer.Errors.Contains("said goodbye"), () => peer.Errors);
    }

    private static bool Write(BinaryWriter input, Reading reading)
    {
        if (reading is ScanReading { Scan: var scan })
        {
            input.Write('S');
            input.Write(scan.StampNs);
            input.Write(scan.Power.Span);
        }
        else if (reading is OdometryReading { Pose.Planar: var pose } odometry)
        {
            input.Write('O');
            input.Write(odometry.StampNs);
            foreach (double value in new[] { pose.X, pose.Y, pose.Yaw }) input.Write(value);
        }
        input.Flush();
        return true;
    }

    private static string BuildPeer()
    {
        if (!Directory.Exists("/usr/include/fastdds")) Assert.Fail("This test needs Fast DDS: apt install libfastrtps-dev g++.");
        string source = Repository.At("tests/FastDdsPeer/peer.cpp"), program = Path.Combine(
            AppContext.BaseDirectory, "fastdds-peer");
        if (File.GetLastWriteTimeUtc(program) > File.GetLastWriteTimeUtc(source)) return program;

        using var compiler = new Child(
            new ProcessStartInfo("g++", ["-std=c++17", source, "-o", program, "-lfastrtps", "-lfastcdr", "-pthread"]));
        compiler.AssertExits(0);
        return program;
    }
}
