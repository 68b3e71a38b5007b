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
/// <param name="Page">The report.</param>
internal sealed record SequenceOutcome(
    SequenceResult Result, IReadOnlyList<LoopConstraint> Loops, OdometryFrames Frames, string Page);

/// <summary>Runs every method on one sequence. Each scan is read once, for all of them.</summary>
internal sealed class SequenceTrial : IDisposable
{
    private readonly DetectorOptions _options;
    private readonly int _threads;
    private readonly DetectorTrial[] _detectors;
    private readonly DescriptorTrial<byte> _scanContext;
    private readonly SearchAblations? _search;
    private OdometryFrames _frames;

    private SequenceTrial(DetectorOptions options, bool ablations, int threads)
    {
        (_options, _threads) = (options, threads);
        Variant[] variants = [Variant.Default, Variant.AppearanceOnly, Variant.Paper, .. ablations ? Variant.Ablations : []];
        _detectors = [.. variants.Select(variant => new DetectorTrial(variant, options))];
        _search = ablations ? new SearchAblations(Variant.Paper.Apply(options)) : null;

        // The rings must lie at the same ranges in a database and a query from different radars.
        double? reach = null;
        _scanContext = new DescriptorTrial<byte>(scan => ScanContext.Describe(scan, reach ??= ScanContext.ReachOf(scan)));
    }

    private IEnumerable<DescriptorTrial<float>> BandTrials => _search?.Trials ?? [];

    /// <param name="query">The sequence whose keyframes are the queries.</param>
    /// <param name="database">What they search. Without one they search their own past.</param>
    /// <param name="ablations">Whether to run those too.</param>
    /// <param name="threads">How many methods may run side by side.</param>
    public static SequenceOutcome Run(Sequence query, Sequence? database, bool ablations, int threads)
    {
        using var trial = new SequenceTrial(query.Drive.Settings.Detector, ablations, threads);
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
        List<ScanPose> run = [];
        var replay = new Replay(drive, detectors[0])
        {
            OnOdometry = sample => FeedOthers(detector => detector.Add(sample)),
            OnScan = scan =>
            {
                if (scans++ == 0) sequence.RefuseTruthOfAnotherTime(scan.StampNs);
                if (scans % 1000 == 0) Log.Information("{Sequence}: {Scans} scans done", sequence.Name, scans);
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
            _scanContext.Add(detection);
            foreach (DescriptorTrial<float> bands in BandTrials) bands.Add(detection);
        }
        FeedOthers(detector => detector.Flush());
        _frames = replay.Frames;

        Trajectory truth = sequence.TruthFor(run);
        var coverage = Array.ConvertAll(_detectors, trial => trial.End(truth));
        sequence.CheckCoverage(coverage[0].Keyframes, coverage[0].WithTruth);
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
        return new SequenceOutcome(result, report.Graph.Loops, _frames, ReportPage.Render(report));
    }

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
