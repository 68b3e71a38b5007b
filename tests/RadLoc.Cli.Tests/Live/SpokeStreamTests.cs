using RadLoc.Ros.Bags;
using RadLoc.Ros.Bags.Writing;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Radar;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Recordings;

namespace RadLoc.Cli.Tests.Live;

/// <summary>A driver that publishes each spoke by itself, in a type that the node knows only by its name.</summary>
internal sealed class SpokeStreamTests
{
    private const string Topic = "/radar_data/fft_data", Resolution = "range_resolution:=0.173611";

    [Test]
    public void Spokes_close_the_same_true_loops_live_as_from_a_bag()
    {
        RadarFftDataMsg[] spokes =
            [.. Roundabout.Small.Scans.SelectMany((reading, turn) => SpokesOf(((ScanReading)reading).Scan, turn))];
        List<LoopConstraint> fromBag = LoopsInABagOf(spokes);
        Roundabout.Small.AssertTrue(fromBag);

        using var bench = new Bench();
        bench.StartNode($"-r radar/polar:={Topic} -p {Resolution}");
        Publisher<RadarFftDataMsg> driver = bench.Connect<RadarFftDataMsg>(Topic);

        // The node's side of the match may lag, so the end of an earlier turn is repeated until it arrives.
        Eventually.True(() =>
            driver.Publish(spokes[399] with { SweepCounter = ushort.MaxValue }) && bench.Value("scans", "received") > 0);
        foreach (RadarFftDataMsg spoke in spokes) Eventually.True(() => driver.Publish(spoke));

        // The driver stays, so its last turn stays open, and the loops that it would close or confirm do not come.
        Eventually.True(() => bench.Loops.Count >= fromBag.Count - 4, () => bench.Log);
        IReadOnlyList<LoopConstraint> live = bench.Loops;
        Assert.That(live.Select(Ends), Is.EqualTo(fromBag.Take(live.Count).Select(Ends)));
        Roundabout.Small.AssertTrue(live);
    }

    private static (long, long) Ends(LoopConstraint loop) => (loop.Match.StampNs, loop.Query.StampNs);

    /// <summary>The simulator stamps the middle of a sweep.</summary>
    private static IEnumerable<RadarFftDataMsg> SpokesOf(PolarScan scan, int turn) =>
        Enumerable.Range(0, 400).Select(spoke => new RadarFftDataMsg(
            Header.At(scan.StampNs + (spoke - 200) * 625_000L), 0, (ushort)(14 * spoke), (ushort)(400 * turn + spoke), 0, 0,
            scan.Spoke(spoke).ToArray(), (ushort)scan.Bins));

    private static List<LoopConstraint> LoopsInABagOf(RadarFftDataMsg[] spokes)
    {
        using TemporaryFolder folder = new();
        BagWriter.Create(folder.Root, writer => Array.ForEach(spokes, spoke => writer.Write(Topic, spoke, spoke.Header.StampNs)));
        UserSettings user = new UserSettings().With(Resolution);
        using BagRecording bag = BagRecording.TryOpen(folder.Root, user, hasOtherOdometry: false, Serilog.Core.Logger.None)!;
        Settings settings = user.Resolve(bag.ImpliedSettings);
        return [.. Roundabout.Detect(bag.Read(settings), settings.Detector).SelectMany(detection => detection.Loops)];
    }
}
