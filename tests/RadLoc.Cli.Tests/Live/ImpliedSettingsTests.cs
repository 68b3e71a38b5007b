using RadLoc.Ros.Messages;
using RadLoc.Ros.Radar;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Recordings;

namespace RadLoc.Cli.Tests.Live;

internal sealed class ImpliedSettingsTests
{
    [Test]
    public void Map_records_the_spokes_instant_and_the_mount_and_one_that_nothing_gives_is_warned_of([Values] bool isLinked)
    {
        const long HalfSweepNs = 125_000_000;
        using TemporaryFolder folder = new();
        using Bench bench = new();
        Bench.Running node = bench.StartNode($"-p sensor:=radiate -p map:={folder.At("m")}");
        var (scans, poses) = (bench.Connect<RadarBScanMsg>("/radar/polar"), bench.Connect<OdometryMessage>("/odom"));
        var fixedFrames = bench.Connect<TfMessage>("/tf_static", Qos.Latched(1));
        RosTransform mount = RosTransform.From(Pose3.From(new Pose2(1.25, 0, 0)));
        fixedFrames.Publish(new TfMessage([new(Header.At(0, "base_link"), isLinked ? "navtech" : "camera", mount)]));
        Assert.That(fixedFrames.WaitForAcknowledgement(TimeSpan.FromMinutes(1)));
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
        Eventually.True(() => bench.Keyframes.Count >= 5, () => bench.Log);
        if (!isLinked) bench.WaitForLog("links the odometry's frame 'base_link' to the scans' frame 'navtech'");
        node.Dispose();

        using var map = MapFile.OpenToRead(folder.At("m"));
        Assert.That(map.Sessions.Single().Settings, Does.Contain("\"stamp_at\":\"start\""));
        Assert.That(map.Sessions.Single().Settings, Does.Match(isLinked ? @"""mount"":""\[1\.25," : @"""mount"":""\[0"));
        Assert.That(map.ReadKeyframes().Select(keyframe => keyframe.Id.StampNs - keyframe.ScanStampNs).ToList(),
            Is.Not.Empty.And.All.EqualTo(HalfSweepNs).Within(30_000_000));
    }
}
