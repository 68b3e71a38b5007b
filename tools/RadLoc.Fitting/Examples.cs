using RadLoc.Hypotheses;
using RadLoc.Loops;
using RadLoc.Places;
using RadLoc.Registration;
using RadLoc.Verification;

namespace RadLoc.Fitting;

/// <summary>The evidence of one registration, and whether the truth says that its pose is right.</summary>
internal readonly record struct Example(Evidence Evidence, bool IsTrue);

/// <summary>
/// Registers what a detector would, with no loop model and no hypotheses, so that a fit does not depend on the fit before it.
/// </summary>
internal static class Examples
{
    private const int Registered = 3;

    private static readonly Covariance3 Close = Covariance3.FromSigmas(1, 0.02), Vague = Covariance3.FromSigmas(100, 1);

    public static List<Example> Of(Course course) => Of(course, Survey.PlacesOf(course));

    public static List<Example> Of(Course course, IEnumerable<Place> places)
    {
        DetectorOptions options = course.Options;
        var (store, graph, builder) = (new MemoryKeyframeStore(), new LoopGraph(), new SubmapBuilder());
        using var registrar = new Registrar();
        using var verifier = new Verifier(registrar);
        var context = new LoopContext(options, store, graph, verifier);
        var (shortlister, judge) = (new Shortlister(context), new CandidateJudge(context, LoopModel.Fitted));
        List<Example> examples = [];
        List<Pose2> truths = [];
        Node? last = null;
        int queries = 0;
        foreach (Place place in places)
        {
            Node node = graph.Add(place.Keyframe, isStored: true);
            var query = new Query(place, node, graph.RowLimit(node, options.ExclusionDistance));
            truths.Add(course.TruthAt(node.Id.StampNs));
            if (query.RowLimit > 0 && !(last?.PathTo(node) < Place.SizeAt(place.Scale) / 2))
            {
                (last, queries) = (node, queries + 1);
                Search(query);
            }
            store.Add(place, []);
            shortlister.Add(place.Bands, place.Signature);
        }
        return examples;

        // The first candidate comes with a prediction, which is right at a revisit and wrong elsewhere.
        void Search(Query query)
        {
            double size = Place.SizeAt(query.Place.Scale);
            int nearest = Enumerable.Range(0, query.RowLimit).MinBy(row => truths[row].To(truths[^1]).Length);
            bool isRevisit = truths[nearest].To(truths[^1]).Length < size;
            judge.MoveTo(query);
            List<Node> tried = [];
            foreach (Candidate candidate in shortlister.Shortlist(query, isRevisit ? [nearest] : [])
                .OrderByDescending(candidate => isRevisit && candidate.Row == nearest))
            {
                Node match = graph.Rows[candidate.Row];
                if (tried.Count == Registered || tried.Exists(other => other.PathTo(match) < size)) continue;
                Pose2 truth = truths[candidate.Row].To(truths[^1]);
                judge.Judge(
                    candidate, match, tried is [] ? new(match, isRevisit ? new(truth, Close) : new(default, Vague), null) : null);
                tried.Add(match);
                if (candidate.Evidence is not { } evidence) continue;

                Add(evidence, candidate.Registered.Pose);
                if (queries % 4 != 0) continue;

                // As for a vehicle that stands, and for 'radloc register'.
                Place stored = store.Read(candidate.Row);
                Submap around =
                    queries % 8 == 0
                        ? context.Submaps.Around(match, stored, query.RowLimit) : builder.Build([new(stored, default)]);
                Alignment alone = verifier.Register(around, builder.Build([new View(query.Place, default)]), yaw: null);
                Add(alone.Evidence!.Value, alone.Pose.Pose);

                void Add(Evidence shown, Pose2 found)
                {
                    examples.Add(new Example(shown, course.IsRight(truth, found)));

                    // As in open land. Without these, the model would learn that there are no twins where nothing far is seen.
                    static Explained Near(Explained all) => all with { Far = 0, FarReturns = 0 };
                    if (queries % 8 == 1) examples.Add(
                        examples[^1] with { Evidence = shown with { Query = Near(shown.Query), Match = Near(shown.Match) } });
                }
            }
        }
    }
}
