using System.Numerics.Tensors;
using RadLoc.Evaluation.Baselines;
using RadLoc.Evaluation.Reports;
using RadLoc.Evaluation.Results;
using RadLoc.Odometry;
using RadLoc.Storage.Recordings;
using RadLoc.Storage.Trajectories;
using Serilog;

namespace RadLoc.Evaluation.Trials;

/// <summary>What comes of evaluating one sequence.</summary>
/// <param name="Result">Every method's figures.</param>
/// <param name="Loops">The default method's, with z up.</param>
/// <param name="Frames">Converts them to the odometry's own frames.</param>
/// <param name="Report">Its files, by name.</param>
internal sealed record SequenceOutcome(
    SequenceResult Result, IReadOnlyList<LoopConstraint> Loops, OdometryFrames Frames, (string Name, string Text)[] Report);

/// <summary>Runs every method on one sequence. All but the rivals share one reading of the scans.</summary>
internal sealed class SequenceTrial : IDisposable
{
    private const int SurveyStep = 4;

    private readonly DetectorOptions _options;
    private readonly int _threads;
    private readonly DetectorTrial[] _detectors;
    private readonly DescriptorTrial<byte> _scanContext;
    private readonly SearchAblations? _search;
    private readonly RivalTrial? _rivals;
    private readonly DescriptorTrial<float> _outside = new(_ => []);
    private readonly Sequence _searched;
    private OdometryFrames _frames;

    private SequenceTrial(DetectorOptions options, EvaluationJob job, int threads)
    {
        (_options, _threads) = (options, threads);
        Variant[] variants = [Variant.Default, Variant.AppearanceOnly, Variant.Paper, .. job.Ablations ? Variant.Ablations : []];
        _detectors = [.. variants.Select(variant => new DetectorTrial(variant, options))];
        _search = job.Ablations ? new SearchAblations(Variant.Paper.Apply(options)) : null;
        _rivals = job.Baselines ? new RivalTrial(options, threads) : null;
        _searched = job.Database ?? job.Query;

        // The rings must lie at the same ranges in a database and a query from different radars.
        double? reach = null;
        _scanContext = new DescriptorTrial<byte>(scan => ScanContext.Describe(scan, reach ??= ScanContext.ReachOf(scan)));
    }

    private IEnumerable<DescriptorTrial<float>> BandTrials => _search?.Trials ?? [];

    /// <param name="job">The sequences and the methods.</param>
    /// <param name="threads">How many methods may run side by side.</param>
    public static SequenceOutcome Run(EvaluationJob job, int threads)
    {
        var (query, database) = job;
        using var trial = new SequenceTrial(query.Drive.Settings.Detector, job, threads);
        if (database is not null) trial.Play(database);
        trial.Play(query);
        return trial.Score(query, database);
    }

    public void Dispose()
    {
        foreach (DetectorTrial detector in _detectors) detector.Dispose();
    }

    private void Play(Sequence sequence)
    {
        Drive drive = sequence.Drive;
        Log.Information(
            "{Sequence}: {Description}; truth from {Truth}", sequence.Name, drive.Description, sequence.Truth.Description);
        LoopDetector[] detectors = [.. _detectors.Select(trial => trial.Start(drive.Settings.Detector with { Threads = 1 }))];
        int[] others = [.. Enumerable.Range(1, detectors.Length - 1)];
        void FeedOthers(Func<LoopDetector, IReadOnlyList<Detection>> step)
        {
            foreach (var (i, detections) in others.Zip(Cores.Map(others, _threads, i => step(detectors[i]))))
                foreach (Detection detection in detections) _detectors[i].Add(detection);
        }

        int scans = 0;
        List<bool> isKeyframe = [];
        List<ScanPose> run = [];
        var replay = new Replay(drive, detectors[0])
        {
            OnOdometry = sample => FeedOthers(detector => detector.Add(sample)),
            OnScan = scan =>
            {
                if (scans++ == 0) sequence.RefuseTruthOfAnotherTime(scan.StampNs);
                if (scans % 1000 == 0) Log.Information("{Sequence}: {Scans} scans done", sequence.Name, scans);
                if (sequence == _searched && scans % SurveyStep == 1) _rivals?.Survey(scan);
                _scanContext.Add(scan);
                foreach (DescriptorTrial<float> bands in BandTrials) bands.Add(scan);
                FeedOthers(detector => detector.Add(scan));
            },
        };
        foreach (Detection detection in replay.Detections())
        {
            if (detection.Pose is { } pose) run.Add(pose);

            // The searches that run alone take the default method's keyframes.
            _detectors[0].Add(detection);
            isKeyframe.Add(detection.Keyframe is not null);
            _scanContext.Add(detection);
            foreach (DescriptorTrial<float> bands in BandTrials) bands.Add(detection);
        }
        FeedOthers(detector => detector.Flush());
        _frames = replay.Frames;

        Trajectory truth = sequence.TruthFor(run);
        var coverage = Array.ConvertAll(_detectors, trial => trial.End(truth));
        sequence.CheckCoverage(coverage[0].Keyframes, coverage[0].WithTruth);

        _outside.AddKeyframes(sequence.Descriptors?.OfKeyframes(isKeyframe) ?? []);
        if (_rivals is null) return;
        Log.Information("{Sequence}: reading it again for the baselines", sequence.Name);
        foreach (var (reading, isWanted) in drive.Read().OfType<ScanReading>().Zip(isKeyframe))
        {
            if (isWanted) _rivals.Add(reading.Scan);
        }
    }

    private SequenceOutcome Score(Sequence query, Sequence? database)
    {
        (MethodResult Result, RunReport Report)[] scored = Cores.Map(_detectors, _threads, detector => detector.Score());
        PlaceProtocol protocol = _detectors[0].Protocol;
        var baseline = new ScanContext(_options.Candidates);
        bool isSimulated = query.Drive.IsSimulated || database?.Drive.IsSimulated == true;
        MethodResult[] methods =
        [
            .. scored.Select(trial => trial.Result),
            _scanContext.Score(
                new MethodResult(Study.Methods, MethodResult.ScanContext), protocol, baseline.Add, baseline.Search),
            .. _rivals?.Score(_detectors[0]) ?? [],
            .. query.Descriptors is null ? [] : (MethodResult[])[ScoreOutside(protocol)],
            .. isSimulated ? [] : PublishedFigures.For(query.Drive.Settings.Input.Sensor, query.Folder, database is not null),
            .. _search?.Score(protocol) ?? [],
        ];
        var result = new SequenceResult(
            query.Name, database?.Name, isSimulated, _options.ExclusionDistance, [.. methods.OrderBy(row => row.Study)]);
        WarnOfDoubtfulFigures(result);

        RunReport report = scored[0].Report with
        {
            Title = result.Title,
            IsSimulated = isSimulated,
            Settings = query.Drive.Settings,
            Tables = [.. ResultTables.Of([result])],
            Charts = [.. ResultTables.Charts(result)],
            Facts =
            [
                ("Input", query.Drive.Description),
                ("Truth", query.Truth.Description),
                ("Searched", database is null
                    ? $"its own keyframes, but for the last {_options.ExclusionDistance} m of travel"
                    : $"{database.Name}: {database.Drive.Description}; truth from {database.Truth.Description}"),
            ],
        };
        return new SequenceOutcome(result, report.Graph.Loops, _frames, [.. ReportPage.Files(report)]);
    }

    private MethodResult ScoreOutside(PlaceProtocol protocol) => _outside.Score(
        new MethodResult(Study.Methods, MethodResult.Descriptors),
        protocol,
        _options.Candidates,
        query => match => TensorPrimitives.Distance(query, match));

    private static void WarnOfDoubtfulFigures(SequenceResult sequence)
    {
        MethodResult ours = sequence.Methods[0];
        if (ours[Figure.Positives] == 0)
            Log.Warning(
                "{Sequence}: no query is within 10 m of a keyframe that it may search, so there is no recall", sequence.Title);
        if (sequence.Database is not null && ours[Figure.Precision] < 0.5)
        {
            Log.Warning("{Sequence}: most loops disagree with the truth. Both truths must be in one frame, such as UTM; "
                + "for Oxford give each drive's gps/ins.csv", sequence.Title);
        }
    }
}
