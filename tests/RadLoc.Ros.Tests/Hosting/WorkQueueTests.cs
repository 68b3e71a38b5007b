using RadLoc.Ros.Hosting;

namespace RadLoc.Ros.Tests.Hosting;

internal sealed class WorkQueueTests
{
    [Test]
    public void Full_lane_drops_its_own_oldest_and_the_rest_keep_their_order()
    {
        var queue = new WorkQueue();
        List<string> handled = [];
        WorkQueue.Lane scans = queue.AddLane(25_000, message => handled.Add($"scan {message.Span[0]}"));
        WorkQueue.Lane poses = queue.AddLane(25_000, message => handled.Add($"pose {message.Span[0]}"));

        for (byte i = 0; i < 4; i++)
        {
            poses.Add(new[] { i });
            scans.Add(Enumerable.Repeat(i, 10_000).ToArray());
        }
        Assert.That(scans.Counts, Is.EqualTo(new WorkQueue.Counts(Received: 4, Dropped: 2, Waiting: 2)));
        queue.Close();
        queue.Run();

        Assert.That(handled, Is.EqualTo(new[] { "pose 0", "pose 1", "pose 2", "scan 2", "pose 3", "scan 3" }));
    }

    [Test]
    public void Message_larger_than_the_lane_is_still_handled()
    {
        var queue = new WorkQueue();
        int length = 0;
        queue.AddLane(100, message => length = message.Length).Add(new byte[5000]);

        queue.Close();
        queue.Run();

        Assert.That(length, Is.EqualTo(5000));
    }

    [Test]
    public void Flood_allocates_nothing_once_the_lane_is_full()
    {
        WorkQueue.Lane lane = new WorkQueue().AddLane(1 << 20, _ => { });
        byte[] scan = new byte[100_000];
        for (int i = 0; i < 20; i++) lane.Add(scan);

        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int i = 0; i < 200; i++) lane.Add(scan);

        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(scan.Length));
    }
}
