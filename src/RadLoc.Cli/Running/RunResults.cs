using RadLoc.Calibration;
using RadLoc.Evaluation.Metrics;
using RadLoc.Evaluation.Reports;
using RadLoc.Graph;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Exports;
using RadLoc.Storage.Health;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Recordings;
using RadLoc.Storage.Results;
using RadLoc.Storage.Trajectories;
using Serilog;

namespace RadLoc.Cli.Running;

/// <summary>A finished run: its optimised graph, its scores, and the files that hold them.</summary>
internal sealed class RunResults
{
    private readonly Drive _drive;
    private readonly Replay _replay;
    private readonly RunLog _log;
    private readonly MapFile _map;
    private readonly SolvedGraph _solved;
    private readonly RunGraph _graph;
    private readonly GroundTruth? _truth;
    private readonly LocalizationScore? _localization;
    private readonly GnssScore[] _gnss;

    /// <summary>Optimises the map, which saves its poses.</summary>
    public RunResults(Drive drive, Replay replay, RunLog log, MapFile map, CancellationToken stop)
    {
        (_drive, _replay, _log, _map) = (drive, replay, log, map);
        _solved = map.IsReadOnly ? BesideTheMap(map, log) : map.Optimize(stop: stop);
        _graph = new RunGraph(_solved.Keyframes, _solved.Loops, _solved.Poses, _solved.Graph.Constraints);
        Trajectory? truth = CheckedTruth();
        _truth = truth is null ? null : AlongTheRun(truth);
        _localization = log.Localization is { } scans ? Accept(scans, truth) : null;
        HashSet<Guid> sessions = [.. log.Keyframes.Select(keyframe => keyframe.Id.Session)];
        _gnss = [.. _solved.Solution.Receivers.Where(receiver => sessions.Contains(receiver.Session))
            .Select(receiver => GnssScore.Of(receiver, _solved.Solution.Fixes, _graph))];
    }

    public required Calibrator Calibrator { get; init; }

    public MapUpdate? Update { get; set; }

    /// <summary>What was estimated and what could not be, in one line.</summary>
    public string Estimates => CalibrationSummary.Of(Calibrator, _drive.Settings).Describe(Calibrator.HasOdometry);

    public bool JoinsSessions => _graph.Groups.Count < _graph.Sessions.Count;

    public RunSummary Summary => new()
    {
        Input = _drive.Path,
        Layout = _drive.Recording.Description,
        Simulated = _drive.IsSimulated,
        Odometry = _replay.OdometryDescription,
        Warnings = WarningLog.OfProcess.All,
        Calibration = CalibrationSummary.Of(Calibrator, _drive.Settings),
        Scans = _replay.Scans,
        Skipped = new(_drive.Recording.SkippedScans, _replay.ScansWithBadStamps, _replay.ScansWithoutOdometry),
        Sessions = _log.Keyframes.Count(keyframe => keyframe.Id.Index == 0),
        Keyframes = _log.Keyframes.Count,
        Loops = _log.Loops.Count,
        Withdrawn = Withdrawn.Count,
        Localized = _log.Localization?.Count(scan => scan.Estimate is not null),
        Localization = _localization,
        Gnss = _gnss,
        Map = Update,
        Rejected = Enum.GetValues<Loops.Rejection>().Skip(1)
            .ToDictionary(reason => reason.ToString(), reason => _log.Tally[reason]),
        Seconds = Math.Round(_log.Elapsed.TotalSeconds, 3),
        Truth = _truth is null ? null : Scores(_truth),
        Parameters = Parameter.All.Where(parameter => parameter.Group != nameof(Settings.Node))
            .ToDictionary(parameter => parameter.Name, parameter => parameter.ValueIn(_drive.Settings)),
    };

    /// <summary>In this run, though some may have been closed in an earlier one.</summary>
    private List<LoopStatus> Withdrawn => [.. LoopStatus.Latest(_log.Changes).Where(status => !status.IsAccepted)];

    public void WriteTo(ResultFolder files)
    {
        var frames = _replay.Frames;
        files.Write("loops.csv", text => CsvFiles.WriteLoops(text, _log.Loops, frames));
        files.Write("withdrawn.csv", text => CsvFiles.WriteWithdrawn(text, Withdrawn, frames));
        if (_log.Candidates is { } candidates)
            files.Write(CandidateFile.Name, text => CandidateFile.Write(text, candidates, _log.Changes, frames));
        files.Write("keyframes.csv", text => CsvFiles.WriteKeyframes(text, _solved.Keyframes.Zip(_solved.Poses), frames));
        files.Write("graph.g2o", text => G2oFile.Write(text, _solved, frames));
        new RunTrajectory(_drive, _log, _map, _solved).WriteTo(files, frames);
        files.Write("summary.json", text => text.WriteLine(Json.Of(Summary, indented: true)));
        foreach (var (name, content) in ReportPage.Files(Report())) files.Write(name, text => text.Write(content));
    }

    private static SolvedGraph BesideTheMap(MapFile map, RunLog log)
    {
        KeyframeGraph graph = map.ReadGraph();
        log.Keyframes.ForEach(keyframe => graph.Add(keyframe));
        log.Loops.ForEach(loop => graph.Add(loop));
        return graph.Solve();
    }

    private RunReport Report() => new(Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(_drive.Path))), _graph)
    {
        IsSimulated = _drive.IsSimulated,
        Store = _map.IsReadOnly ? null : _map,
        Warnings = WarningLog.OfProcess.All,
        Tally = _log.Tally,
        Settings = _drive.Settings,
        Withdrawn = Withdrawn,
        Truth = _truth,
        Localization = _localization is null ? null : (_log.Localization!, _localization),
        Gnss = _gnss,
        Facts =
        [
            ("Input", $"{_drive.Recording.Description}, {_replay.Scans} scans"),
            ("Radar", _drive.Settings.DescribeRadar()),
            ("Odometry", _replay.OdometryDescription),
            ("Calibration", Estimates is "" ? "as given" : Estimates),
            ("Truth", _drive.Truth?.Description ?? "none"),
        ],
    };

    private TruthSummary Scores(GroundTruth truth)
    {
        TruthSummary scores = TruthSummary.Of(_drive.Truth!.Description, LoopScore.Of(_log.Loops, truth), _graph, truth) with
        {
            FalseEverPublished = LoopScore.Of(_log.Published.Select(status => status.Loop), truth).False,
        };
        return _localization is null ? scores : scores with { AteBeforeM = null, AteAfterM = _localization.Error?.RmsM };
    }

    private LocalizationScore Accept(List<LocalizedScan> scans, Trajectory? truth)
    {
        IEnumerable<StampedPose> keyframes = from row in _map.ReadKeyframes().Zip(_map.ReadPosesInMap() ?? [])
                                             where row.Second is not null
                                             select new StampedPose(row.First.Id.StampNs, row.Second!.Value);
        return LocalizationScore.Of(scans) with { Error = truth is null ? null : LocalizationError.Of(scans, truth, keyframes) };
    }

    private Trajectory? CheckedTruth()
    {
        if (_drive.Truth is not { } given || _log.Scans.Count == 0) return null;
        var check = TruthCheck.Of(given, _log.Scans);
        foreach (string correction in check.Corrections)
            Log.Warning("The truth, {Truth}, {Correction}", given.Description, correction);
        if (check.Refusal is not null)
            Log.Warning("Nothing is scored. The truth, {Truth}, {Refusal}", given.Description, check.Refusal);
        return check.Truth;
    }

    private GroundTruth AlongTheRun(Trajectory truth)
    {
        var scans = _log.Scans.Select(scan => new ScanInstant(scan.Anchor.Id.Session, scan.StampNs));
        var keyframes = _log.Pruned.Concat(_solved.Keyframes).GroupBy(keyframe => keyframe.Id.Session)
            .SelectMany(session => session.OrderBy(keyframe => keyframe.Id.Index));
        return new GroundTruth(truth.HasHeading).Add(truth.At, keyframes, scans);
    }
}
