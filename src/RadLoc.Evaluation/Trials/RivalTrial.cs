using System.Diagnostics;
using System.Numerics;
using RadLoc.Evaluation.Baselines;
using RadLoc.Evaluation.Metrics;
using RadLoc.Evaluation.Results;
using RadLoc.Places;

namespace RadLoc.Evaluation.Trials;

/// <summary>
/// The paper's handcrafted rivals, on the default method's keyframes. They read the drive a second time, because the two
/// VLAD methods must first have seen all of it.
/// </summary>
internal sealed class RivalTrial
{
    private static readonly int[] ReFereePoolings = [2, 3, 4, 6];

    private readonly DetectorOptions _authors;
    private readonly int _threads;
    private readonly RadVlad _vlad = new(usesSpectra: false), _fftVlad = new(usesSpectra: true);
    private readonly DescriptorTrial<sbyte> _vlads, _fftVlads;
    private readonly DescriptorTrial<float> _sinograms, _freeSpace, _bands;
    private readonly List<Vector2[]> _landmarks = [];
    private BandDescriber? _bandDescriber;
    private double _reach;

    public RivalTrial(DetectorOptions options, int threads)
    {
        (_authors, _threads) = (Variant.AuthorsChoices.Apply(options), threads);
        _vlads = new(scan => _vlad.Describe(scan, _reach));
        _fftVlads = new(scan => _fftVlad.Describe(scan, _reach));
        _sinograms = new(scan => RaPlace.Describe(scan, _reach));
        _bands = new(scan => _bandDescriber!.Describe(scan));
        _freeSpace = new(scan =>
        {
            _landmarks.Add(CenFeatures.Of(scan));
            return ReFeree.Describe(_landmarks[^1], scan, _reach);
        });
    }

    /// <summary>Takes the scans of the drive that is searched, on the first reading.</summary>
    public void Survey(PolarScan scan)
    {
        if (_bandDescriber is null)
        {
            // The authors' bands are 84 bins deep. Their search needs 20, so a radar with few bins gets narrower ones.
            double bandMetres = Math.Clamp(scan.Bins / 20, 1, 84) * scan.MetresPerBin;
            (_reach, _bandDescriber) = (ScanContext.ReachOf(scan), new BandDescriber(_authors with { BandWidth = bandMetres }));
        }
        _vlad.Sample(scan, _reach);
        _fftVlad.Sample(scan, _reach);
    }

    /// <summary>Takes each keyframe's scan, on the second.</summary>
    public void Add(PolarScan scan) => Cores.Map<Action<PolarScan>, bool>(
        [_sinograms.AddKeyframe, _freeSpace.AddKeyframe, _vlads.AddKeyframe, _fftVlads.AddKeyframe, _bands.AddKeyframe],
        _threads,
        add =>
        {
            add(scan);
            return true;
        });

    /// <param name="ours">The default method, whose keyframes these are.</param>
    public MethodResult[] Score(DetectorTrial ours)
    {
        var (protocol, count) = (ours.Protocol, _authors.Candidates);
        return Cores.Map<Func<MethodResult>, MethodResult>(
            [
                () => _sinograms.Score(Row("raplace"), protocol, count, own => other => RaPlace.Distance(own, other)),
                () => _vlads.Score(Row("radvlad"), protocol, count, RadVlad.DistanceFrom),
                () => _fftVlads.Score(Row("radfftvlad"), protocol, count, RadVlad.DistanceFrom),
                () => ScoreReFeree(protocol),
                () => ScoreAuthorsCode(ours),
                () => ScoreGicp(ours),
            ],
            _threads,
            score => score());
    }

    /// <summary>Its recall swings with the depth of its bands, so it gets the best of four.</summary>
    private MethodResult ScoreReFeree(PlaceProtocol protocol) => ReFereePoolings.Select(pooled =>
    {
        MethodResult result = _freeSpace.Score(
            Row("referee"), protocol, _authors.Candidates, own => other => ReFeree.Distance(own, other, pooled));
        result[Figure.DescriptorBytes] = sizeof(float) * ReFeree.Bands / pooled;
        return result;
    }).MaxBy(result => result[Figure.Recall1])!;

    /// <summary>Also returns each query's best candidate.</summary>
    private (MethodResult Result, List<(int Row, int Query)> Best) SearchAsAuthors(PlaceProtocol protocol, int reranked)
    {
        var search = new BandSearch(_authors);
        List<(int Row, int Query)> best = [];
        return (_bands.Score(Row(MethodResult.AuthorsCode), protocol, search.Add, (bands, limit) =>
        {
            Neighbour[] candidates = Array.ConvertAll(search.Coarse(bands, limit), found =>
                found with { Distance = BandSearch.FineDistance(bands, _bands.Descriptors[found.Row], _authors.BandDistance) });
            Array.Sort(candidates, 0, Math.Min(reranked, candidates.Length));
            best.Add((candidates[0].Row, protocol.Queries[best.Count]));
            return candidates;
        }), best);
    }

    /// <summary>
    /// Their search, and their registration of its best candidate: a loop if it passes their gate. Their code drops recent
    /// keyframes after the coarse search, and so re-ranks fewer than it asks for. It gets the best of three such counts.
    /// </summary>
    private MethodResult ScoreAuthorsCode(DetectorTrial ours)
    {
        var (result, best) = new[] { _authors.Candidates, 3, 1 }.Select(reranked => SearchAsAuthors(ours.Protocol, reranked))
            .MaxBy(found => found.Result[Figure.Recall1]);

        using var registration = new AuthorsRegistration();
        List<LoopConstraint> loops = [];
        ScorePoses(result, ours, best, (row, query) =>
        {
            var (pose, response) = registration.Register(_landmarks[row], _landmarks[query]);
            if (response >= AuthorsRegistration.MinResponse) loops.Add(ours.LoopBetween(row, query, pose, (float)response));
            return pose;
        });
        result.With(ours.ScoreOf(loops));
        result[Figure.InsideEllipsoid] = null;
        return result;
    }

    /// <summary>Landmarks with GICP from ReFeree's heading, on the pairs that the default method's poses are scored on.</summary>
    private MethodResult ScoreGicp(DetectorTrial ours) =>
        ScorePoses(Row(MethodResult.FeaturesGicp), ours, ours.Pairs, (row, query) => Gicp.Register(
            _landmarks[row], _landmarks[query], new Pose2(0, 0, ReFeree.Yaw(_landmarks[row], _landmarks[query]))));

    private static MethodResult Row(string method) => new(Study.Methods, method);

    private static MethodResult ScorePoses(
        MethodResult result, DetectorTrial ours, IEnumerable<(int Row, int Query)> pairs, Func<int, int, Pose2> register)
    {
        var times = new DurationHistogram();
        List<PoseError> errors = [];
        foreach (var (row, query) in pairs)
        {
            long start = Stopwatch.GetTimestamp();
            Pose2 radars = register(row, query);
            times.Add(Stopwatch.GetElapsedTime(start));
            if (ours.Protocol.TruePose(row, query) is { Length: < PlaceRecall.Near } expected)
                errors.Add(PoseError.Between(expected, ours.LoopBetween(row, query, radars, 0).Pose));
        }
        result[Figure.RegisterTime] = times.QuantileMilliseconds(0.5);
        return ours.TruthHasHeading ? result.With(PoseAccuracy.Of(errors)) : result;
    }
}
