using RadLoc.Ros.Hosting;
using RadLoc.Ros.Playing;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Recordings;
using Serilog;

namespace RadLoc.Ros.Nodes;

/// <summary>
/// Takes a node that is on no network up a street of posts and back, so that the runtime has loaded and compiled everything
/// that a scan and a loop need before the first real one comes.
/// </summary>
internal static class WarmUp
{
    private const int Spokes = 400, Bins = 400, Scans = 28;
    private const double MetresPerBin = 0.175, StepMetres = 2.5;
    private const long StartNs = 1_700_000_000_000_000_000, PeriodNs = 250_000_000;

    /// <summary>Returns how many loops it closed. It leaves nothing behind.</summary>
    public static int Run()
    {
        ILogger log = Log.Logger;
        Log.Logger = Serilog.Core.Logger.None;
        try
        {
            string[] parameters = ["-p", "range_resolution:=0.175", "-p", "exclusion_distance:=10", "-p", "stamp_at:=middle"];
            RosArguments arguments = RosArguments.Parse(LoopClosureNode.DefaultName, parameters) with { LogToConsole = false };
            using var node = new RosNode(arguments, new InProcessTransport());
            using var closer = new LoopClosureNode(node);
            new Player(node, node.Settings, hasOdometry: true).Play(Drive(), rate: 1e6, CancellationToken.None);
            closer.Run(new CancellationToken(canceled: true));
            return closer.Map.ReadLoops().Count();
        }
        catch (Exception error) when (error is BadInputException or IOException)
        {
            // Such as no room for its temporary map. The real node may not need one, and will say so if it does.
            log.Debug("The first scans may be slow, as the node could not warm up. {Reason}", error.Message);
            return 0;
        }
        finally
        {
            Log.Logger = log;
        }
    }

    private static IEnumerable<Reading> Drive()
    {
        var random = new Random(1);
        Pose2[] posts = [.. Enumerable.Range(0, 400).Select(_ => new Pose2(random.Next(-600, 900) / 10.0, random.Next(-600, 600) / 10.0, 0))];
        for (int i = 0; i < Scans; i++)
        {
            var pose = new Pose2(StepMetres * Math.Min(i, Scans - i), 0, 0);
            byte[] power = new byte[Spokes * Bins];
            Array.Fill(power, (byte)20);
            foreach (Pose2 post in posts.Select(pose.To).Where(post => post.Length < (Bins - 3) * MetresPerBin))
            {
                int spoke = (int)((Math.Atan2(-post.Y, post.X) / Math.Tau + 1) * Spokes + 0.5) % Spokes;
                power.AsSpan(spoke * Bins + (int)(post.Length / MetresPerBin), 3).Fill(150);
            }
            yield return new OdometryReading(StartNs + i * PeriodNs, Pose3.From(pose));
            yield return new ScanReading(new PolarScan(StartNs + i * PeriodNs, power, Spokes, Bins, MetresPerBin));
        }
    }
}
