using RadLoc.Ros.Hosting;

namespace RadLoc.Ros.Nodes.Inputs;

/// <summary>
/// Notices the end of a bag. The last scans wait for odometry by their stamps, and no later stamp will come. A pause is
/// not an end: the scans' publisher must have left, and the odometry must be quiet.
/// </summary>
internal static class EndOfInput
{
    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(200);

    public static void Watch(RosNode node, DriverTopic scans, OdometryInput odometry, Action ended)
    {
        Action endOnWorker = node.OnWorker(ended);
        long endedAfterScans = 0, seen = 0;
        int quietTurns = 0;
        node.Every(Period, () =>
        {
            long scanCount = scans.Counts.Received, total = scanCount + odometry.Received;
            quietTurns = total == seen && scans.Current?.Publishers == 0 ? quietTurns + 1 : 0;
            seen = total;

            // An odometry node that is still there may be working on the last scan.
            if (scanCount == endedAfterScans || quietTurns < (odometry.Subscription?.Publishers > 0 ? 15 : 1)) return;
            endedAfterScans = scanCount;
            endOnWorker();
        });
    }
}
