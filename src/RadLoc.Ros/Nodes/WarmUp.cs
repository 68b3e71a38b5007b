using RadLoc.Ros.Hosting;
using RadLoc.Ros.Playing;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Recordings;
using Serilog;

namespace RadLoc.Ros.Nodes;

/// <summary>
/// Takes a node that is on no network round a circle among posts, so that the runtime has loaded and compiled everything
/// that a scan and a loop need before the first real one comes.
/// </summary>
internal static class WarmUp
{
    private const int Spokes = 400, Bins = 480, Scans = 32;
    private const double MetresPerBin = 0.175, Period = 0.25;
    private const long StartNs = 1_700_000_000_000_000_000, PeriodNs = 250_000_000;

    /// <summary>A lap takes 20 scans.</summary>
    private static readonly Twist2 Circling = new(12, 0, Math.Tau / 5);

    /// <summary>Returns how many loops it closed. It leaves nothing behind.</summary>
    public static int Run()
    {
        ILogger log = Log.Logger;
        Log.Logger = Serilog.Core.Logger.None;
        try
        {
            string[] parameters = ["-p", "range_resolution:=0.175", "-p", "exclusion_distance:=25", "-p", "stamp_at:=middle"];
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
        double Anywhere() => 160 * (random.NextDouble() - 0.5);
        Pose2[] posts = [.. Enumerable.Range(0, 400).Select(_ => new Pose2(Anywhere(), Anywhere(), 0))];
        for (int i = 0; i < Scans; i++)
        {
            byte[] power = new byte[Spokes * Bins];
            Array.Fill(power, (byte)20);
            foreach (Pose2 post in posts) Paint(power, post, i);
            yield return new OdometryReading(StartNs + i * PeriodNs, Pose3.From(Circling.Over(i * Period)));
            yield return new ScanReading(new PolarScan(StartNs + i * PeriodNs, power, Spokes, Bins, MetresPerBin));
        }
    }

    /// <summary>The radar moves during its sweep, so a post's spoke is found by iteration.</summary>
    private static void Paint(byte[] power, Pose2 post, int scan)
    {
        (int spoke, int bin) = (Spokes / 2, 0);
        for (int pass = 0; pass < 3; pass++)
        {
            Pose2 seen = Circling.Over((scan + (double)spoke / Spokes - 0.5) * Period).To(post);
            spoke = (int)((Math.Atan2(-seen.Y, seen.X) / Math.Tau + 1) * Spokes + 0.5) % Spokes;
            bin = (int)(seen.Length / MetresPerBin);
        }
        if (bin is > 0 and < Bins - 1) ((ReadOnlySpan<byte>)[100, 160, 100]).CopyTo(power.AsSpan(spoke * Bins + bin - 1));
    }
}
