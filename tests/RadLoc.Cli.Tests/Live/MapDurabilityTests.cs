using System.Diagnostics;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Playing;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Maps;

namespace RadLoc.Cli.Tests.Live;

/// <summary>The live node as a process, on one map, stopped in ways that it cannot prepare for.</summary>
/// <remarks>It waits the longest, so it starts first.</remarks>
[Order(0)]
internal sealed class MapDurabilityTests
{
    [Test]
    public void Node_that_is_killed_twenty_times_loses_no_published_loop()
    {
        using var folder = new TemporaryFolder();
        string path = folder.At("killed.radloc");
        var random = new Random(1);
        HashSet<(KeyframeId, KeyframeId)> published = [];
        for (int kill = 0; kill < 20; kill++)
        {
            using var bench = new Bench();
            Child node = bench.Start("node", "--ros-args", "-p", "sensor:=radiate", "-p", $"map:={path}");
            if (kill % 4 == 1)
            {
                // While it starts up and recovers the log of the last kill.
                Thread.Sleep(random.Next(100, 700));
            }
            else
            {
                using Bench.Running player = Play(bench);
                int wanted = random.Next(1, 8);
                int NewLoops() => bench.Loops.Count(loop => !published.Contains((loop.Match, loop.Query)));
                for (var waited = Stopwatch.StartNew(); NewLoops() < wanted; Thread.Sleep(1))
                    Assert.That(waited.Elapsed, Is.LessThan(TimeSpan.FromMinutes(2)), () => node.Errors);
                Thread.Sleep(random.Next(20));
                node.Process.Kill();
            }
            node.Process.Kill();
            node.AssertExits(128 + 9);

            published.UnionWith(bench.Loops.Select(loop => (loop.Match, loop.Query)));
            Assert.That(published.Except(LoopsIn(path)), Is.Empty, $"after kill {kill}");
        }
        Assert.That(published, Has.Count.GreaterThanOrEqualTo(15));
    }

    [Test]
    public void Node_whose_disk_fills_ends_with_the_cause_and_the_map_is_whole()
    {
        using var folder = new TemporaryFolder();
        string path = folder.At("full.radloc");
        using var bench = new Bench();

        // A limit on the size of files stands in for a small disk: 1,700 blocks of 512 bytes are about 40 keyframes.
        ProcessStartInfo start = Radloc.StartInfo("node", "--ros-args", "-p", "sensor:=radiate", "-p", $"map:={path}");
        foreach (string word in new[] { start.FileName, "trap '' XFSZ; ulimit -f 1700; exec \"$0\" \"$@\"", "-c" })
            start.ArgumentList.Insert(0, word);
        (start.FileName, start.Environment["DOTNET_EnableWriteXorExecute"]) = ("sh", "0");
        Child node = bench.Start(start);
        using (Play(bench, times: 2)) node.AssertExits(1);

        Assert.That(node.Errors, Does.Contain("the disk is full").And.Not.Contain("   at "));
        Assert.That(bench.Loops, Is.Not.Empty);
        Assert.That(bench.Loops.Select(loop => (loop.Match, loop.Query)).Except(LoopsIn(path)), Is.Empty);
        using var continued = MapFile.OpenToWrite(path);
        Assert.That(continued.Optimize().Keyframes, Has.Count.GreaterThanOrEqualTo(bench.Keyframes.Count));
    }

    private static List<(KeyframeId, KeyframeId)> LoopsIn(string path)
    {
        using var map = MapFile.OpenToRead(path);
        return [.. map.ReadStandingLoops().Select(loop => (loop.Match, loop.Query))];
    }

    private static Bench.Running Play(Bench bench, int times = 1) => new(stop =>
    {
        using RosNode node = bench.OpenUnowned("player");
        var player = new Player(node, new Settings(), hasOdometry: true);
        player.WaitForSubscriber(stop);
        player.Play(Enumerable.Repeat(Roundabout.Small.Readings, times).SelectMany(readings => readings), rate: 50, stop);
    });
}
