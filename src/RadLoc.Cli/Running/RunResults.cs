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

    /// <summary>Optimises the map, which saves its poses.</summary>
    public RunResults(Drive drive, Replay replay, RunLog log, MapFile map)
    {
        (_drive, _replay, _log, _map) = (drive, replay, log, map);
        _solved = map.IsReadOnly ? BesideTheMap(map, log) : map.Optimize();
        _graph = new RunGraph(_solved.Keyframes, _solved.Loops, _solved.Poses, _solved.Graph.Constraints);
        _truth = TruthAlongTheRun();
    }

    public required Calibrator Calibrator { get; init; }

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
        Localized = _map.IsReadOnly ? _log.Localized.Count : null,
        Rejected = Enum.GetValues<Loops.Rejection>().Skip(1)
            .ToDictionary(reason => reason.ToString(), reason => _log.Tally[reason]),
        Seconds = Math.Round(_log.Elapsed.TotalSeconds, 3),
        Truth = _truth is null
            ? null
            : TruthSummary.Of(_drive.Truth!.Description, LoopScore.Of(_log.Loops, _truth), _graph, _truth) with
            {
                FalseEverPublished = LoopScore.Of(_log.Published.Select(status => status.Loop), _truth).False,
            },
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
        Facts =
        [
            ("Input", $"{_drive.Recording.Description}, {_replay.Scans} scans"),
            ("Radar", _drive.Settings.DescribeRadar()),
            ("Odometry", _replay.OdometryDescription),
            ("Calibration", Estimates is "" ? "as given" : Estimates),
            ("Truth", _drive.Truth?.Description ?? "none"),
        ],
    };

    private GroundTruth? TruthAlongTheRun()
    {
        if (_drive.Truth is not { } given || _log.Scans.Count == 0) return null;
        var check = TruthCheck.Of(given, [.. _log.Motion]);
        foreach (string correction in check.Corrections)
            Log.Warning("The truth, {Truth}, {Correction}", given.Description, correction);
        if (check.Refusal is not null)
            Log.Warning("Nothing is scored. The truth, {Truth}, {Refusal}", given.Description, check.Refusal);
        if (check.Truth is not { } truth) return null;

        var scans = _log.Scans.Select(scan => new ScanInstant(scan.Anchor.Id.Session, scan.StampNs));
        var keyframes = _log.Pruned.Concat(_solved.Keyframes).GroupBy(keyframe => keyframe.Id.Session)
            .SelectMany(session => session.OrderBy(keyframe => keyframe.Id.Index));
        return new GroundTruth(truth.HasHeading).Add(truth.At, keyframes, scans);
    }
}
