using RadLoc.Hypotheses;

namespace RadLoc.Tests.Hypotheses;

/// <summary>Drives with exact odometry and no scans. A test says what the scans would show at each keyframe.</summary>
internal sealed class Course
{
    public const double Clear = 9, Doubtful = 1;

    private readonly HypothesisTracker _tracker;
    private readonly Dictionary<KeyframeId, Pose2> _truth = [];
    private int _sessions;
    private Node? _last;

    public Course() => _tracker = new HypothesisTracker(Graph);

    public double Spacing { get; init; } = 2;

    /// <summary>The odometry's height, by the metres driven in the session.</summary>
    public Func<double, double?> Height { get; set; } = _ => null;

    public LoopGraph Graph { get; } = new();

    public List<LoopStatus> Changes { get; } = [];

    public List<LoopConstraint> Standing => [.. LoopStatus.Standing(Changes)];

    /// <summary>How far into its session the vehicle was when a loop was first accepted.</summary>
    public double? FirstAcceptedAt { get; private set; }

    public bool IsTrue(LoopConstraint loop) => _truth[loop.Match].To(_truth[loop.Query]).To(loop.Pose).Length < 1e-6;

    public void EndSession() => (_last, _sessions) = (null, _sessions + 1);

    /// <summary>Along x. The odometry takes any gap from the last stretch in one step.</summary>
    public List<Node> Drive(double x, double y, double metres, Action? look = null)
    {
        List<Node> nodes = [];
        for (double along = 0; along < metres; along += Spacing)
        {
            var pose = new Pose2(x + along, y, 0);
            var id = new KeyframeId(new Guid(_sessions, 0, 0, new byte[8]), _last?.Index + 1 ?? 0, _truth.Count);
            _truth[id] = pose;
            nodes.Add(_last = Graph.Add(
                new Keyframe
                {
                    Id = id,
                    ScanStampNs = id.StampNs,
                    Pose = pose,
                    Height = Height(_last is null ? 0 : _last.Travelled + _truth[_last.Id].To(pose).Length),
                    FromPrevious = _last is null ? default : _truth[_last.Id].To(pose),
                    FromPreviousCovariance = Covariance3.FromSigmas(0.02, 0.001),
                },
                isStored: true));
            _tracker.MoveTo(_last);
            look?.Invoke();
            Changes.AddRange(_tracker.Decide());
            if (Changes.Count > 0) FirstAcceptedAt ??= _last.Travelled;
        }
        return nodes;
    }

    /// <summary>The scans fit this street as they would if the vehicle were so far from where it is.</summary>
    public void See(
        List<Node> street, double logOdds, double shiftX = 0, double shiftY = 0, bool differsFarAway = false, bool isFar = false)
    {
        Pose2 seeming = new Pose2(shiftX, shiftY, 0) * _truth[_last!.Id];
        Node match = street.MinBy(node => _truth[node.Id].To(seeming).Length)!;
        var constraint = new LoopConstraint
        {
            Match = match.Id,
            Query = _last.Id,
            Pose = _truth[match.Id].To(seeming),
            Covariance = Covariance3.FromSigmas(0.05, 0.002),
            Score = 40,
        };
        var loop = new Loop(match, _last, constraint)
        {
            LogOdds = (float)logOdds,
            LogOddsGivenPose = (float)(differsFarAway ? logOdds : Math.Max(logOdds, Clear)),
            // The tests give log-odds, which then count as they are.
            Model = new([[], [], [], [0, 1]]),
            IsNewView = true,
            MayBePublished = !isFar,
        };
        if (!_tracker.Extend(loop)) _tracker.Open(loop);
    }

    public List<Prediction> Predictions() => [.. _tracker.Predict(20, int.MaxValue)];

    /// <summary>The scans show another place than any hypothesis predicts.</summary>
    public void Disagree()
    {
        foreach (Prediction prediction in Predictions())
            _tracker.Miss(prediction.By!, scansDisagree: true);
    }
}
