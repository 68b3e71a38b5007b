using RadLoc.Ros.Messages;
using RadLoc.Ros.Radar;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Recordings;

namespace RadLoc.Cli.Tests.Live;

internal sealed class ImpliedSettingsTests
{
    [Test]
    public void Node_goes_by_the_spokes_times_records_that_in_its_map_and_warns_of_a_mount_that_nothing_gives()
    {
        const long HalfSweepNs = 125_000_000;
        using TemporaryFolder folder = new();
        using Bench bench = new();
        Bench.Running node = bench.StartNode($"-p sensor:=radiate -p map:={folder.At("m")}");
        var (scans, poses) = (bench.Connect<RadarBScanMsg>("/radar/polar"), bench.Connect<OdometryMessage>("/odom"));
        Thread.Sleep(500);

        foreach (OdometryReading pose in Roundabout.Small.Readings.OfType<OdometryReading>())
            poses.Publish(OdometryMessage.From(pose with { ChildFrameId = "base_link" }));
        Assert.That(poses.WaitForAcknowledgement(TimeSpan.FromMinutes(1)));
        PolarScan[] sent = [.. Roundabout.Small.Scans.Cast<ScanReading>().Take(25).Select(reading => reading.Scan)];
        foreach (PolarScan scan in sent)
        {
            // As in FoMo's bags: stamped at the first spoke, with the spokes' times in microseconds.
            long firstNs = scan.StampNs - HalfSweepNs;
            ImageMessage image = new(Header.At(firstNs, "navtech"), 400, 576, "8UC1", 0, 576, scan.Power);
            ulong[] times = [.. Enumerable.Range(0, 400).Select(spoke => (ulong)(firstNs / 1000 + 625 * spoke))];
            Eventually.True(() => scans.Publish(new RadarBScanMsg(image, [], times)));
        }
        bench.WaitForLog("links the odometry's frame 'base_link' to the scans' frame 'navtech'");
        node.Dispose();

        using var map = MapFile.OpenToRead(folder.At("m"));
        Assert.That(map.Sessions.Single().Settings, Does.Contain("\"stamp_at\":\"start\""));
        Assert.That(map.ReadKeyframes().Select(keyframe => keyframe.Id.StampNs - keyframe.ScanStampNs).ToList(),
            Is.Not.Empty.And.All.EqualTo(HalfSweepNs).Within(30_000_000));
    }
}
