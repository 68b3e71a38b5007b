using RadLoc.Hypotheses;
using RadLoc.Loops;

namespace RadLoc.Localization;

/// <summary>
/// Finds a vehicle that stands still. It has one view only, where driving would give many, so that view must fit one place
/// clearly and no other at all. A round takes several scans, so that none of them waits for long.
/// </summary>
internal sealed class StandstillSearch(FixedMap map, LoopFinder finder, SubmapMatcher matcher)
{
    private const int MostPlaces = 12, PlacesPerScan = 3, Confirmations = 3, ScansOfRest = 20;

    /// <summary>Another pose that correlates this well, as a share of the best, makes the place ambiguous.</summary>
    private const double RivalShare = 0.6;

    /// <summary>
    /// Of the scan and the submap, which each must explain of the other. In simulated twin streets and on the arms of
    /// roundabouts it stays below this, also where the loop model is nearly sure.
    /// </summary>
    private const double LeastShare = 0.3;

    private static readonly Covariance3 SamePose = Covariance3.FromSigmas(0.5, 0.02);

    private IEnumerator<UncertainPose?>? _round;
    private Node _query = null!;
    private UncertainPose? _hint;

    /// <summary>Since the round began. A vehicle may creep.</summary>
    private Pose2 _moved;

    /// <summary>Takes the matcher's scan, and gives the radar's pose once that is beyond doubt.</summary>
    /// <param name="scan">Where the odometry puts it.</param>
    /// <param name="step">Since the last scan.</param>
    /// <param name="hint">Places that disagree with it are ruled out.</param>
    public UncertainPose? Add(ScanPose scan, Pose2 step, UncertainPose? hint)
    {
        (_query, _hint, _moved) = (finder.Graph.Find(scan.Anchor.Id)!, hint, _moved * step);
        while (_round?.MoveNext() != true) (_moved, _round) = (default, Round().GetEnumerator());
        return _round.Current;
    }

    public void Reset() => _round = null;

    /// <summary>Yields once for each scan.</summary>
    private IEnumerable<UncertainPose?> Round()
    {
        List<Match> matches = [];
        foreach (Node[] some in Places().Chunk(PlacesPerScan))
        {
            foreach (Node node in some)
            {
                Match match = matcher.Search(map.Around(node));
                if (match.Radar is not { } radar) matches.Add(match);
                else if (PriorOf(node, radar) != Prior.Impossible)
                    matches.Add(match with { Radar = radar * _moved.Inverse() });
            }
            yield return null;
        }

        matches.RemoveAll(match => match.Belief.Disagrees);
        if (matches.DefaultIfEmpty().MaxBy(match => match.Score) is { Radar: { } best, Score: var score }
            && matches.All(match => match.Score < RivalShare * score || IsAt(match, best)))
        {
            double logOdds = 0, share = 0;
            for (int scans = 1; map.At((best * _moved).Pose) is { } submap; scans++)
            {
                Match again = matcher.Search(submap);
                if (!IsAt(again, best * _moved)) break;
                logOdds += (again.Belief.LogOdds + PriorOf(submap.Centre, again.Radar!.Value).LogOdds) / Confirmations;
                share += matcher.Refine(submap, again.Radar.Value.Pose).Share / Confirmations;
                if (scans == Confirmations)
                {
                    if (logOdds >= HypothesisTracker.AcceptLogOdds && share >= LeastShare) yield return again.Radar;
                    break;
                }
                yield return null;
            }
        }
        for (int scan = 0; scan < ScansOfRest; scan++) yield return null;
    }

    private static bool IsAt(Match match, UncertainPose pose) =>
        match.Radar is { } radar && Agreement.Holds(new UncertainPose(pose.Pose, SamePose), radar);

    /// <summary>Those that look most alike, one keyframe for each.</summary>
    private List<Node> Places()
    {
        double reach = map.PlaceMetres;
        FixFactors fixes = finder.Graph.Fixes;
        List<Node> places = [];
        foreach (Node node in finder.Shortlist(matcher.Place, fixes.Near(_query, reach, int.MaxValue).Take(PlacesPerScan)))
        {
            if (places.Count == MostPlaces) break;
            bool isTried = places.Exists(other => reach >
                (map.PoseOf(other) is { } a && map.PoseOf(node) is { } b ? a.To(b).Length : other.PathTo(node)));
            if (!isTried && !fixes.AreApart(node, _query, reach)) places.Add(node);
        }
        return places;
    }

    private Prior PriorOf(Node near, UncertainPose radar)
    {
        LoopGraph graph = finder.Graph;
        Prior? byFixes = graph.Fixes.PriorOf(
            near, _query, map.PoseOf(near)!.Value.To(radar.Pose * matcher.Place.Mount.Inverse()), graph.MappedMetres);
        return byFixes == Prior.Impossible ? Prior.Impossible
            : Prior.Of(_hint, radar, graph.MappedMetres, map.Scale).With(byFixes);
    }
}
