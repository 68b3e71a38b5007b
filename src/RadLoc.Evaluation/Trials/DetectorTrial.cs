using RadLoc.Evaluation.Metrics;
using RadLoc.Evaluation.Reports;
using RadLoc.Evaluation.Results;
using RadLoc.Graph;
using RadLoc.Places;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Trajectories;

namespace RadLoc.Evaluation.Trials;

/// <summary>A whole detector in one variant, and what the evaluation keeps of its detections.</summary>
internal sealed class DetectorTrial(Variant variant, DetectorOptions options) : IDisposable
{
    // The longest window that the detector takes. It leaves a query only the earlier sessions to search.
    private const double WholeSession = 1e6;

    private readonly List<Keyframe> _keyframes = [];
    private readonly List<(Shortlist Shortlist, Pose2 Registered)> _answers = [];
    private readonly List<Pose2> _mounts = [];
    private readonly List<ScanInstant> _scans = [];
    private readonly DurationHistogram _describing = new();
    private readonly MapFile _map = MapFile.Temporary(variant.Apply(options));
    private readonly GroundTruth _truth = new();
    private DetectionTally _tally = new();
    private LoopDetector? _detector;
    private int _databaseRows;
    private int _descriptorBytes;

    /// <summary>Ask for it once the last drive has ended.</summary>
    public PlaceProtocol Protocol => field ??= new PlaceProtocol(_keyframes, _databaseRows, options.ExclusionDistance, _truth);

    public bool TruthHasHeading => _truth.HasHeading;

    /// <summary>
    /// Each query's best registered candidate, if it is the right place. Whether verification then accepted it does not
    /// count, as choosing among the poses would flatter them.
    /// </summary>
    public IEnumerable<(int Row, int Query)> Pairs =>
        from query in Protocol.Queries
        let row = _answers[query].Shortlist.RegisteredRow
        where row is not null && Protocol.TruePose(row.Value, query)?.Length < PlaceRecall.Near
        select (row.Value, query);

    private double RevisitPath =>
        _databaseRows > 0 ? double.PositiveInfinity : Math.Max(LoopScore.RevisitPath, options.ExclusionDistance);

    /// <summary>
    /// Starts a drive, with the options that describe its radar and odometry. A drive before it is the database.
    /// </summary>
    public LoopDetector Start(DetectorOptions drive)
    {
        _detector?.Dispose();
        _scans.Clear();
        (_databaseRows, _tally) = (_keyframes.Count, new DetectionTally());
        if (_databaseRows > 0) drive = drive with { ExclusionDistance = WholeSession };
        return _detector = new LoopDetector(variant.Apply(drive), _map, Guid.NewGuid, variant.Pipeline);
    }

    /// <summary>Takes the detector's detections, in order.</summary>
    public void Add(Detection detection)
    {
        _tally.Add(detection);
        if (detection.Pose is { } pose) _scans.Add(new ScanInstant(pose.Anchor.Id.Session, pose.StampNs));
        if (detection.Place is not { } place) return;

        LoopConstraint? best = detection.Verdicts.Select(verdict => verdict.Loop)
            .OfType<LoopConstraint>()
            .MaxBy(loop => loop.Score);
        Neighbour[] candidates =
            [.. detection.Verdicts.Select(verdict => new Neighbour(_map.RowOf(verdict.Match), verdict.Distance))];
        _keyframes.Add(place.Keyframe);
        _mounts.Add(place.Mount);
        _answers.Add((new Shortlist(candidates, best is null ? null : _map.RowOf(best.Match)), best?.Pose ?? default));
        _descriptorBytes = Buffer.ByteLength(place.Bands) + place.Signature.Length + place.Rings.Length;
        _describing.Add(detection.Times.Describe);
    }

    /// <summary>Ends the drive, and returns how many of its keyframes there are, and how many the truth reaches.</summary>
    public (int Keyframes, int WithTruth) End(Trajectory truth)
    {
        List<Keyframe> own = _keyframes[_databaseRows..];
        _truth.HasHeading &= truth.HasHeading;
        _truth.Add(truth.At, own, _scans);
        return (own.Count, own.Count(keyframe => _truth.Of(keyframe.Id) is not null));
    }

    /// <summary>The figures, and the report's data, which is good until this is disposed.</summary>
    public (MethodResult Result, RunReport Report) Score()
    {
        SolvedGraph solved = _map.Solve();
        var graph = new RunGraph(solved.Keyframes, solved.Loops, solved.Poses);
        LoopScore loops = ScoreOf(graph.Loops);
        PlaceRecall places = Protocol.Score(query => _answers[query].Shortlist);

        MethodResult result = new MethodResult(variant.Study, variant.Name).With(places).With(loops);
        if (_truth.HasHeading) result.With(PoseAccuracy.Of([.. PoseErrors()]));
        List<LoopStatus> withdrawn =
            [.. _map.ReadLoops().Where(status => !status.IsAccepted && _map.RowOf(status.Loop.Query) >= _databaseRows)];
        result[Figure.WithdrawnLoops] = withdrawn.Count;
        result[Figure.FalseEverPublished] = loops.False + LoopScore.Of(withdrawn.Select(status => status.Loop), _truth).False;
        result[Figure.RecallRegistered] = places.AfterRegistration(PlaceRecall.Near);
        result[Figure.CycleGap] =
            graph.MedianCycleGap(loops.Loops.Where(loop => loop.Kind == LoopKind.True).Select(loop => loop.Loop));
        result[Figure.AteBefore] = graph.ErrorBefore(_truth);
        result[Figure.AteAfter] = graph.ErrorAfter(_truth);
        var drift = RelativePoseError.Of(graph, _truth, row => graph.Optimised[row]);
        (result[Figure.RpePercent], result[Figure.RpeDegrees]) = (drift?.Percent, drift?.DegreesPer100Metres);
        drift = RelativePoseError.Of(graph, _truth, row => graph.DeadReckoned[row]);
        (result[Figure.DriftPercent], result[Figure.DriftDegrees]) = (drift?.Percent, drift?.DegreesPer100Metres);
        result[Figure.Sessions] = _keyframes[_databaseRows..].Count(keyframe => keyframe.Id.Index == 0);
        result[Figure.DescriptorBytes] = _descriptorBytes;
        result[Figure.DescribeTime] = _describing.QuantileMilliseconds(0.5);
        result[Figure.SearchTime] = _tally.Search.QuantileMilliseconds(0.5);
        result[Figure.RegisterTime] = _tally.Register.QuantileMilliseconds(0.5);
        var report = new RunReport(variant.Name, graph) { Store = _map, Tally = _tally, Truth = _truth, Withdrawn = withdrawn };
        return (result, report with { RevisitPath = RevisitPath });
    }

    /// <summary>Of those loops whose query is the last drive's.</summary>
    public LoopScore ScoreOf(IEnumerable<LoopConstraint> loops) =>
        LoopScore.Of(loops.Where(loop => _map.RowOf(loop.Query) >= _databaseRows), _truth, RevisitPath);

    /// <summary>Another method's loop between two of these keyframes, from the pose between their radars.</summary>
    public LoopConstraint LoopBetween(int row, int query, Pose2 radars, float score) => new()
    {
        Match = _keyframes[row].Id,
        Query = _keyframes[query].Id,
        Pose = _mounts[row] * radars * _mounts[query].Inverse(),
        Covariance = Registration.PaperRegistrar.Covariance,
        Score = score,
    };

    public void Dispose()
    {
        _detector?.Dispose();
        _map.Dispose();
    }

    private IEnumerable<PoseError> PoseErrors() =>
        Pairs.Select(pair => PoseError.Between(Protocol.TruePose(pair.Row, pair.Query)!.Value, _answers[pair.Query].Registered));
}
