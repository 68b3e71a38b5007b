using RadLoc.Evaluation.Metrics;
using RadLoc.Evaluation.Simulation;
using RadLoc.Hypotheses;
using RadLoc.Loops;
using RadLoc.Places;
using RadLoc.Registration;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Recordings;
using RadLoc.Verification;

namespace RadLoc.Evaluation.Fitting;

/// <summary>The evidence of one registration, and whether the truth says that its pose is right.</summary>
internal readonly record struct Example(Evidence Evidence, bool IsTrue);

/// <summary>
/// Registers what a detector would, with no loop model and no hypotheses, so that a fit does not depend on the fit before it.
/// </summary>
internal static class Examples
{
    public const double FalseMetres = 3, FalseDegrees = 10;

    private const double QueryMetres = 6, OtherPlaceMetres = 20, NearMetres = 15;

    public static List<Example> Of(DriveSeries drive) => Of(PlacesOf(drive), drive.Options, id => drive.TruthAt(id.StampNs));

    public static List<Example> Of(IEnumerable<Place> places, DetectorOptions options, Func<KeyframeId, Pose2> truthOf)
    {
        var (store, graph, builder) = (new MemoryKeyframeStore(), new LoopGraph(), new SubmapBuilder());
        using var registrar = new Registrar(Additions.All);
        using var verifier = new Verifier(registrar, Additions.All);
        var (shortlister, submaps) = (new Shortlister(options, store, graph, registrar), new Submaps(store));
        List<Example> examples = [];
        List<Pose2> truths = [];
        Node? last = null;
        int queries = 0;
        foreach (Place query in places)
        {
            Node node = graph.Add(query.Keyframe, isStored: true);
            submaps.MoveTo(node, query);
            truths.Add(truthOf(node.Id));
            int rowLimit = graph.RowLimit(node, options.ExclusionDistance);
            if (rowLimit > 0 && !(last?.PathTo(node) < QueryMetres))
            {
                (last, queries) = (node, queries + 1);
                int nearest = Enumerable.Range(0, rowLimit).MinBy(row => truths[row].To(truths[^1]).Length);
                bool isRevisit = truths[nearest].To(truths[^1]).Length < NearMetres;
                List<Node> tried = [];
                foreach (Candidate candidate in shortlister.Shortlist(
                    new Query(query, node, rowLimit), isRevisit ? [nearest] : [])
                    .OrderByDescending(candidate => isRevisit && candidate.Row == nearest))
                {
                    Node match = graph.Rows[candidate.Row];
                    if (tried.Count == 3 || tried.Exists(other => other.PathTo(match) < OtherPlaceMetres)) continue;
                    tried.Add(match);
                    Register(candidate, query, rowLimit, isPredicted: tried.Count == 1);
                }
            }
            store.Add(query, []);
            shortlister.Add(query.Bands, query.Signature);
        }
        return examples;

        void Register(Candidate candidate, Place query, int rowLimit, bool isPredicted)
        {
            Place match = store.Read(candidate.Row);
            Pose2 truth = (truths[candidate.Row] * match.Mount).To(truths[^1] * query.Mount);
            Alignment scans = verifier.Correlate(match, query, candidate.Yaw, isWhole: false);
            bool scansFit = scans.Score >= Verifier.LeastScanScore;
            if (!scansFit && !isPredicted) return;

            Submap around = submaps.Around(graph.Rows[candidate.Row], match, rowLimit);
            if (!scansFit)
            {
                Add(verifier.Register(around, submaps.OfQuery, truth.Length < NearMetres ? truth.Yaw : candidate.Yaw));
                return;
            }
            scans = verifier.Refine(match, scans);
            Add(verifier.Compare(around, submaps.OfQuery, scans));

            // As for a vehicle that stands, and for 'radloc register'.
            if (queries % 4 == 0)
            {
                Submap ofMatch = queries % 8 == 0 ? around : builder.Build([new View(match, default)]);
                Add(verifier.Compare(ofMatch, builder.Build([new View(query, default)]), scans));
            }

            void Add(Alignment found)
            {
                Evidence evidence = found.Evidence!.Value;
                bool isTrue = PoseError.Between(truth, found.Pose.Pose).IsWithin(FalseMetres, FalseDegrees);
                examples.Add(new Example(evidence, isTrue));

                // As in open land. Without these, the model would learn that there are no twins where nothing far is seen.
                if (queries % 8 != 1) return;
                var (ofQuery, ofMatch) = (new Explained(evidence.Query.Near, 0, 0), new Explained(evidence.Match.Near, 0, 0));
                examples.Add(new Example(evidence with { Query = ofQuery, Match = ofMatch }, isTrue));
            }
        }
    }

    /// <summary>The keyframes of all its days, as a detector makes them.</summary>
    public static IEnumerable<Place> PlacesOf(DriveSeries drive)
    {
        foreach (SimulatedDrive day in drive.Days)
        {
            // With nothing to search and nowhere to store, it only describes.
            using var detector = new LoopDetector(drive.Options, new MemoryKeyframeStore { IsReadOnly = true }, Guid.NewGuid);
            IEnumerable<Detection> detections = day.Read(new Settings()).SelectMany(reading => reading switch
            {
                ScanReading scan => detector.Add(scan.Scan),
                OdometryReading odometry => detector.Add(new OdometrySample(odometry.StampNs, odometry.Pose.Planar)),
                _ => [],
            });
            foreach (Detection detection in detections.ToList().Concat(detector.Flush()))
                if (detection.Place is { } place) yield return place;
        }
    }
}
