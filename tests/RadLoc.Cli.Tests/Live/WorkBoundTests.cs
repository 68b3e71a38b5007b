using RadLoc.Evaluation.Simulation;
using RadLoc.Places;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Nodes;
using RadLoc.Ros.Nodes.Outputs;
using RadLoc.Ros.Playing;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Recordings;

namespace RadLoc.Cli.Tests.Live;

/// <summary>What a scan may cost, in bytes and in reads of the map. These are far sharper than resident memory or time.</summary>
[Category("Load")]
[NonParallelizable]
internal sealed class WorkBoundTests
{
    [Test]
    public void Node_keeps_little_of_a_keyframe_and_allocates_no_more_as_it_goes_on()
    {
        const int Part = 90;
        var probe = new Probe(Part);
        using var node = new RosNode(RosArguments.Parse("radloc", ["-p", "sensor:=radiate"]), new InProcessTransport());
        using var closer = new LoopClosureNode(node, probe);
        using (new Bench.Running(closer.Run))
        {
            int sent = 0;
            var player = new Player(node, node.Settings, hasOdometry: true)
            {
                // The queue's buffers would count as a leak.
                Sending = _ =>
                {
                    Assert.That(SpinWait.SpinUntil(() => sent - probe.Scans < 3, TimeSpan.FromMinutes(2)));
                    sent++;
                },
            };
            player.Play(Roundabout.Small.Laps(0, 4 * Part + 3), rate: 1e6, CancellationToken.None);
        }

        (long Kept, long Allocated)[] marks = [.. probe.Marks];
        double kept = (marks[3].Kept - marks[1].Kept) / (2.0 * Part);
        double early = (marks[1].Allocated - marks[0].Allocated) / Part, late = (marks[3].Allocated - marks[2].Allocated) / Part;
        TestContext.Out.WriteLine($"A scan keeps {kept:0} bytes. It allocates {early:0} early, and {late:0} late.");
        Assert.That(closer.Map.ReadLoops().Count(), Is.GreaterThan(Part));
        Assert.That(kept, Is.LessThan(2500), "A keyframe's rings are 2 KB, and its peaks 11.");
        Assert.That(late, Is.LessThan(early + 60_000).And.LessThan(400_000), "A scan is 230 KB.");
    }

    [Test]
    public void Keyframe_reads_no_more_of_a_large_map_than_of_a_small_one([Values(300, 20_000)] int places)
    {
        using var elsewhere = new SimulatedDrive(new Scenario { Seed = 2, ToMetres = 40 });
        Place[] seen = [.. Roundabout.Detect(elsewhere.Read(new()), new()).Select(found => found.Place).OfType<Place>()];
        var store = new CountingStore();
        for (int row = 0; row < places; row++)
        {
            Keyframe keyframe = seen[1].Keyframe with { Id = seen[0].Keyframe.Id with { Index = (uint)row, StampNs = row } };
            store.Add(seen[row % seen.Length] with { Keyframe = keyframe }, []);
        }
        using var detector = new LoopDetector(new DetectorOptions(), store, Guid.NewGuid);

        List<Detection> detections = [.. Roundabout.Small.Readings.SelectMany(reading => reading is OdometryReading pose
            ? detector.Add(new OdometrySample(pose.StampNs, pose.Pose.Planar))
            : detector.Add(((ScanReading)reading).Scan))];

        double keyframes = detections.Count(detection => detection.Keyframe is not null);
        double registered = detections.Sum(detection => detection.Verdicts.Count(verdict => verdict.Loop is not null));
        TestContext.Out.WriteLine($"A keyframe reads {store.Rings / keyframes:0} rings and {store.Places / keyframes:0} places, "
            + $"and registers {registered / keyframes:0.0}.");
        Assert.That(detections.Sum(detection => detection.Loops.Count), Is.GreaterThan(5));
        Assert.That(store.Rings / keyframes, Is.InRange(10, 55));
        Assert.That(store.Places / keyframes, Is.AtMost(14));
        Assert.That(registered / keyframes, Is.AtMost(1.2));
    }

    /// <summary>Runs on the node's worker.</summary>
    private sealed class Probe(int every) : IOutput
    {
        private int _scans;

        public int Scans => Volatile.Read(ref _scans);

        public List<(long Kept, long Allocated)> Marks { get; } = [];

        public void Add(Detection detection, RosFrames frames)
        {
            if ((_scans + 1) % every == 0) Marks.Add((LeastHeap(), GC.GetAllocatedBytesForCurrentThread()));
            Interlocked.Increment(ref _scans);
        }

        /// <summary>The sender may be in the middle of a message.</summary>
        private static long LeastHeap() => Enumerable.Range(0, 3).Min(_ =>
        {
            Thread.Sleep(100);
            return GC.GetTotalMemory(forceFullCollection: true);
        });
    }

    private sealed class CountingStore : IKeyframeStore
    {
        private readonly MemoryKeyframeStore _store = new();

        public int Places { get; private set; }

        public int Rings { get; private set; }

        public bool IsReadOnly => false;

        public IEnumerable<PlaceKeys> ReadKeys() => _store.ReadKeys();

        public IEnumerable<LoopStatus> ReadLoops() => _store.ReadLoops();

        public Place Read(int row)
        {
            Places++;
            return _store.Read(row);
        }

        public byte[] ReadRings(int row)
        {
            Rings++;
            return _store.ReadRings(row);
        }

        public void Add(Place place, IReadOnlyList<LoopStatus> changes) => _store.Add(place, changes);
    }
}
