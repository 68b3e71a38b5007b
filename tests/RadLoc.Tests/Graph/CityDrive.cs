using MathNet.Numerics.Distributions;
using RadLoc.Graph;

namespace RadLoc.Tests.Graph;

/// <summary>A random drive through a grid of 200 m blocks, with drifting odometry and a loop at every revisit.</summary>
internal sealed class CityDrive
{
    private const int StepsABlock = 100;
    private static readonly Covariance3 OdometryNoise = Covariance3.FromSigmas(0.03, 0.001),
        LoopNoise = Covariance3.FromSigmas(0.1, 0.003);

    private readonly Random _random = new(1);

    /// <summary>The city grows with the drive, so that about half of the keyframes are revisits at any length.</summary>
    public CityDrive(int keyframes, double yawBias = 5e-5, int sessionLength = int.MaxValue)
    {
        int side = StepsABlock * Math.Max(1, (int)Math.Sqrt(keyframes / 400.0)), x = 0, y = 0, heading = 0;
        (int X, int Y)[] headings = [(1, 0), (0, 1), (-1, 0), (0, -1)];
        Dictionary<(int, int), int> firstVisits = [];
        for (int vertex = 0; vertex < keyframes; vertex++, x += headings[heading].X, y += headings[heading].Y)
        {
            if (vertex > 0 && vertex % StepsABlock == 0)
            {
                int[] ways = [.. new[] { heading, (heading + 1) % 4, (heading + 3) % 4 }
                    .Where(way => (uint)(x + headings[way].X) <= side && (uint)(y + headings[way].Y) <= side)];
                heading = ways[_random.Next(ways.Length)];
            }
            Truth.Add(new Pose2(2 * x, 2 * y, Pose2.Wrap(heading * Math.PI / 2)));
            Starts.Add(vertex == 0 ? default : new Pose2(5000, -7000, 3));
            if (vertex % sessionLength != 0) Odometry.Add(Measure(vertex - 1, vertex, OdometryNoise, yawBias));
            if (!firstVisits.TryAdd((x, y), vertex)) Loops.Add(Measure(firstVisits[(x, y)], vertex, LoopNoise, 0));
        }
    }

    public static Guid Session { get; } = new(1, 0, 0, new byte[8]);

    public List<Pose2> Truth { get; } = [];

    public List<Edge> Loops { get; } = [];

    private List<Pose2> Starts { get; } = [];

    private List<Edge> Odometry { get; } = [];

    /// <summary>Of a drive in one session.</summary>
    public List<Keyframe> Keyframes => field ??= Reckon();

    public LoopConstraint ConstraintOf(Edge loop) => new()
    {
        Match = Keyframes[loop.From].Id,
        Query = Keyframes[loop.To].Id,
        Pose = loop.Pose,
        Covariance = loop.Covariance,
        Score = 30,
    };

    /// <summary>The first of so many vertices in a row that close loops, after half a block of new ground.</summary>
    public int StartOfLastRevisit(int length) => Loops[Enumerable.Range(1, Loops.Count - length).Last(
        i => Loops[i].To - Loops[i - 1].To > StepsABlock / 2 && Loops[i + length - 1].To - Loops[i].To == length - 1)].To;

    public PoseGraph With(IEnumerable<Edge> loops) => new(Starts, Odometry, [.. loops]);

    /// <summary>Runs of loops that agree with each other, between places that are far apart.</summary>
    public Edge[] WrongLoops(int runs, int length) => [.. Enumerable.Range(0, int.MaxValue)
        .Select(_ => (From: _random.Next(Truth.Count - length), To: _random.Next(Truth.Count - length)))
        .Where(run => Truth[run.From].To(Truth[run.To]).Length > 150).Take(runs)
        .SelectMany(run => Enumerable.Range(0, length).Select(k => new Edge(
            run.From + k, run.To + k, Truth[run.From + k].To(Truth[run.From]) * Truth[run.To].To(Truth[run.To + k]),
            LoopNoise)))];

    /// <summary>The RMS error of the distances from one vertex, which needs no alignment.</summary>
    public double Error(Pose2[] poses) =>
        Math.Sqrt(poses.Zip(Truth, (pose, truth) => Math.Pow(poses[0].To(pose).Length - Truth[0].To(truth).Length, 2)).Average());

    private List<Keyframe> Reckon()
    {
        Pose2 pose = default;
        return [.. Odometry.Prepend(default).Select((step, vertex) => new Keyframe
        {
            Id = new KeyframeId(Session, (uint)vertex, vertex),
            ScanStampNs = vertex,
            Pose = pose *= step.Pose,
            FromPrevious = step.Pose,
            FromPreviousCovariance = step.Covariance,
        })];
    }

    private Edge Measure(int from, int to, Covariance3 noise, double yawBias)
    {
        double Draw(double variance) => Normal.Sample(_random, 0, Math.Sqrt(variance));
        return new Edge(
            from, to, Truth[from].To(Truth[to]) * new Pose2(Draw(noise.XX), Draw(noise.YY), Draw(noise.YawYaw) + yawBias), noise);
    }
}
