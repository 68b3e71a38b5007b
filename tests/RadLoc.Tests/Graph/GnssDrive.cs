using MathNet.Numerics.Distributions;
using RadLoc.Gnss;
using RadLoc.Graph;
using RadLoc.Hypotheses;

namespace RadLoc.Tests.Graph;

/// <summary>How a simulated receiver errs.</summary>
internal sealed record Reception(double Noise, double Stated)
{
    public double Delay { get; init; }

    public Pose2 Antenna { get; init; }

    public Pose2 GivenAntenna { get; init; }

    /// <summary>The sigma of an error that wanders, and lasts a minute.</summary>
    public double Wander { get; init; }

    /// <summary>Until so many seconds into the session, its noise and the sigma that it states are 50 times as large.</summary>
    public double PoorUntil { get; init; }

    /// <summary>Added to each fix, by the seconds into its session.</summary>
    public Func<double, Pose2> Error { get; init; } = _ => default;
}

/// <summary>
/// Drives without scans through the pairing of fixes, the tracker and the optimiser. Every revisit offers a clear loop.
/// </summary>
internal sealed class GnssDrive(int seed)
{
    public static readonly Datum World = new(new Geodetic(55.91, -3.32), new Pose2(0, 0, 0));

    public static readonly (double X, double Y)[] OutAndBack = [(0, 0), (150, 0), (150, 8), (0, 8)],
        Block = [(0, 0), (220, 0), (220, 140), (0, 140), (0, 0), (100, 0)],
        Town = [(0, 0), (400, 0), (400, 200), (150, 200), (150, 4), (-150, 4), (-150, -200), (100, -200), (100, 0), (300, 0)];

    private const long Second = 1_000_000_000;
    private static readonly Covariance3 LoopNoise = Covariance3.FromSigmas(0.03, 0.001);

    // The fixes draw from a stream of their own, so that a drive is the same with and without them.
    private readonly Random _motion = new(seed), _satellites = new(seed + 1000);
    private readonly LoopGraph _nodes = new();
    private readonly KeyframeGraph _graph = new();
    private readonly Dictionary<KeyframeId, Pose2> _truth = [];
    private int _sessions;

    /// <summary>The odometry's noise over a step of 2.5 m. It states as much.</summary>
    public Covariance3 StepNoise { get; init; } = Covariance3.FromSigmas(0.01, 0.0002);

    /// <summary>The share by which the speed swings about 10 m/s.</summary>
    public double Swing { get; init; }

    /// <summary>Where the scans seem to be taken, from where they are.</summary>
    public Pose2 Twin { get; set; }

    public SolvedGraph Solve() => _graph.Solve();

    public GnssDrive Along((double X, double Y)[] corners, Reception? reception)
    {
        List<Pose2> path = PathOf(corners);
        Guid session = new(++_sessions, 0, 0, new byte[8]);
        long start = (1_700_000_000L + 86_400 * _sessions) * Second;
        var (tracker, pairing) = (new HypothesisTracker(_nodes), new FixPairing(new DetectorOptions()));
        var fixes = new Queue<GnssFix>(reception is null ? [] : Fixes(path, start, reception));
        Pose2 odometry = default;
        foreach (var (i, pose) in path.Index())
        {
            Pose2 step = i == 0 ? default : path[i - 1].To(pose) * Draw(StepNoise);
            var id = new KeyframeId(session, (uint)i, start + i * Second / 4);
            var keyframe = new Keyframe
            {
                Id = id,
                ScanStampNs = id.StampNs,
                Pose = odometry *= step,
                FromPrevious = step,
                FromPreviousCovariance = StepNoise,
            };
            _truth[id] = pose;
            _graph.Add(keyframe);
            Close(tracker, _nodes.Add(keyframe, isStored: true));
            while (fixes.TryPeek(out GnssFix fix) && fix.StampNs <= id.StampNs) pairing.Add(fixes.Dequeue());
            pairing.Add(new ScanPose(id.StampNs, odometry, Twist2.Of(step, 0.25), keyframe, false)).Fixes.ForEach(Add);
        }
        foreach (GnssFix fix in fixes) pairing.Add(fix);
        pairing.Flush().ForEach(Add);
        return this;
    }

    /// <summary>The RMS error after the best rigid motion.</summary>
    public double ShapeError(SolvedGraph solved)
    {
        Pose2 move = RigidFit.Of([.. solved.Keyframes.Select(at => (solved.PoseOf(at.Id), _truth[at.Id], 1.0))]);
        return Math.Sqrt(solved.Keyframes.Average(at => Math.Pow((move * solved.PoseOf(at.Id)).To(_truth[at.Id]).Length, 2)));
    }

    public double ErrorOnEarth(SolvedGraph solved) => Math.Sqrt(solved.Keyframes.Average(
        at => Math.Pow(solved.DatumOf(at.Id)!.Value.OnEarth(solved.PoseOf(at.Id)).MetresTo(World.OnEarth(_truth[at.Id])), 2)));

    private void Add(KeyframeFix fix)
    {
        _graph.Add(fix);
        _nodes.Fixes.Add(_nodes.Find(fix.Keyframe)!, fix);
    }

    private void Close(HypothesisTracker tracker, Node query)
    {
        tracker.MoveTo(query);
        Pose2 seeming = Twin * _truth[query.Id], noise = Draw(LoopNoise);
        Node? match = _nodes.Rows.Take(_nodes.RowLimit(query, 40)).MinBy(node => _truth[node.Id].Minus(seeming).Length);
        if (match is not null && _truth[match.Id].To(seeming) is { Length: < 10 } pose)
        {
            pose *= noise;
            var constraint =
                new LoopConstraint { Match = match.Id, Query = query.Id, Pose = pose, Covariance = LoopNoise, Score = 40 };
            var loop = new Loop(match, query, constraint) { LogOdds = 9, LogOddsGivenPose = 9, IsNewView = true };
            if (!tracker.Extend(loop)) tracker.Open(loop);
        }
        foreach (LoopStatus change in tracker.Decide()) _graph.Add(change);
    }

    /// <summary>Four poses a second. Corners are rounded over some 10 m.</summary>
    private List<Pose2> PathOf((double X, double Y)[] corners)
    {
        List<Pose2> line = [];
        foreach (var (from, to) in corners.Zip(corners.Skip(1), (a, b) => (new Pose2(a.X, a.Y, 0), new Pose2(b.X, b.Y, 0))))
        {
            Pose2 way = to.Minus(from);
            for (double metres = 0; metres < way.Length; metres += 0.1) line.Add(from.Plus(way, metres / way.Length));
        }
        Pose2 At(int i) => line.GetRange(i, 100).Aggregate(default(Pose2), (sum, at) => sum.Plus(at, 0.01));
        List<Pose2> path = [];
        for (double at = 0; at + 102 < line.Count; at += 25 * (1 + Swing * Math.Sin(path.Count / 15.0)))
        {
            Pose2 here = At((int)at), way = At((int)at + 1).Minus(here);
            path.Add(here with { Yaw = Math.Atan2(way.Y, way.X) });
        }
        return path;
    }

    private IEnumerable<GnssFix> Fixes(List<Pose2> path, long start, Reception reception)
    {
        Pose2 Error(double sigma) => new(Normal.Sample(_satellites, 0, sigma), Normal.Sample(_satellites, 0, sigma), 0);
        double kept = Math.Exp(-1 / 60.0);
        Pose2 wander = Error(reception.Wander);
        for (int i = 0; i < path.Count; i += 4)
        {
            wander = Error(reception.Wander * Math.Sqrt(1 - kept * kept)).Plus(wander, kept);
            double worse = i / 4.0 < reception.PoorUntil ? 50 : 1;
            Geodetic at = World.OnEarth(
                (path[i] * reception.Antenna).Plus(Error(worse * reception.Noise)).Plus(wander).Plus(reception.Error(i / 4.0)));
            long stampNs = start + i * Second / 4 + (long)(reception.Delay * 1e9);
            yield return new GnssFix(stampNs, at.Latitude, at.Longitude, worse * reception.Stated)
            {
                Antenna = reception.GivenAntenna,
            };
        }
    }

    private Pose2 Draw(Covariance3 noise)
    {
        double Sample(double variance) => Normal.Sample(_motion, 0, Math.Sqrt(variance));
        return new Pose2(Sample(noise.XX), Sample(noise.YY), Sample(noise.YawYaw));
    }
}
