using RadLoc.Gnss;

namespace RadLoc.Hypotheses;

/// <summary>
/// The GNSS fixes on the nodes of a <see cref="LoopGraph"/>. They say roughly where a node is on the earth, also where no loop
/// links its session to any other. A session whose fixes do not move as it does has none.
/// </summary>
internal sealed class FixFactors
{
    private const int MostUsed = 9;
    private const double ReachMetres = 250;

    /// <summary>Neighbouring fixes share their error, so many are no surer than one, nor than this.</summary>
    private const double LeastSigma = 1;

    /// <summary>Of a heading that the fixes do not give, and the most that one which they do give can have.</summary>
    private const double AnyYawVariance = 10, LoosestYawVariance = 0.1;

    /// <summary>What multipath or another base station adds to sound fixes. Within it they veto nothing.</summary>
    private static readonly Covariance3 SharedError = Covariance3.FromSigmas(7, 0.3);

    private readonly OrderedDictionary<Session, SessionFixes> _sessions = [];
    private (Node? Node, OnEarth? Place) _lastQuery;

    public void Add(Node node, KeyframeFix fix)
    {
        if (!_sessions.TryGetValue(node.Session, out SessionFixes? session)) _sessions[node.Session] = session = new();
        var fixes = session.Fixes;
        fixes.Insert(fixes.FindLastIndex(other => other.Node.Index <= node.Index) + 1, (node, fix));
        if (node.Row < 0) fixes.RemoveAll(old => old.Node.Index < node.Session.Nodes[0].Index);
        (_lastQuery, session.News) = (default, session.News + 1);
    }

    public void Forget(Session session) => _sessions.Remove(session);

    /// <summary>What the fixes alone say of a loop. Null unless each end has so many, or if they are only a little off.</summary>
    public Prior? PriorOf(Node match, Node query, Pose2 loop, double mappedMetres, int fewestFixes = 1)
    {
        if (OfQuery(query) is not { } to || Locate(match) is not { } from || Math.Min(from.Fixes, to.Fixes) < fewestFixes)
            return null;
        UncertainPose byLoop = Carry(from.Pose, loop), byFixes = to.In(from.Plane);
        byFixes = byFixes with { Covariance = byFixes.Covariance.Plus(byLoop.Covariance) };
        Prior prior = Prior.Of(byFixes, byLoop.Pose, mappedMetres);
        return prior == Prior.Impossible && Agreement.Holds(byFixes, new(byLoop.Pose, from.Slack.Plus(to.Slack))) ? null : prior;
    }

    /// <summary>Whether the fixes show the two to be further apart than this.</summary>
    public bool AreApart(Node match, Node query, double metres)
    {
        if (OfQuery(query) is not { } to || Locate(match) is not { } from) return false;
        var (pose, covariance) = to.In(from.Plane);
        covariance = covariance.Plus(from.Pose.Covariance).Plus(from.Slack).Plus(to.Slack);
        return !Agreement.CouldHold(new UncertainPose(pose.Minus(from.Pose.Pose), covariance), metres);
    }

    /// <summary>The searchable nodes that the fixes put nearest to the query, one for each session, the newest first.</summary>
    public IEnumerable<Node> Near(Node query, double withinMetres, int rowLimit)
    {
        const double SoughtMetres = 100, MetresPerDegree = 110_000;
        if (OfQuery(query) is not { } here) yield break;
        foreach (var (session, own) in _sessions.Reverse())
        {
            Node? nearest = own.Fixes
                .Where(at => Math.Abs(at.Fix.Position.Latitude - here.Plane.Latitude) * MetresPerDegree < SoughtMetres)
                .Where(at => at.Node.Row >= 0 && at.Node.Row < rowLimit)
                .Select(at => (at.Node, Metres: at.Fix.Position.MetresTo(here.Plane))).Where(at => at.Metres < SoughtMetres)
                .DefaultIfEmpty().MinBy(at => at.Metres).Node;
            if (nearest is null || Locate(nearest) is not { } there) continue;
            Pose2 point = nearest.Pose * there.Pose.Pose.To(here.In(there.Plane).Pose);
            double from = nearest.Travelled - ReachMetres, to = nearest.Travelled + ReachMetres;
            if (session.Nearest(point, from, to, withinMetres, rowLimit) is { } node) yield return node;
        }
    }

    /// <summary>Without a heading, a step may lead anywhere on a circle.</summary>
    private static UncertainPose Carry(UncertainPose pose, UncertainPose step) => pose.Covariance.YawYaw < AnyYawVariance
        ? pose * step
        : pose with { Covariance = pose.Covariance.Plus(Covariance3.FromSigmas(step.Pose.Length / 3, 0)) };

    /// <summary>Some of a session's fixes, with the nodes that they fall among under delays of up to so many seconds.</summary>
    private static (FixTrack Track, List<Node> Nodes) TrackOf(List<(Node Node, KeyframeFix Fix)> fixes, double seconds)
    {
        List<Node> nodes = fixes[0].Node.Session.Around(fixes[0].Node, fixes[^1].Node, seconds);
        int NumberOf(Node node) => Sorted.FirstWhere(nodes, node.Index, static (at, index) => at.Index >= index);
        return (new FixTrack(nodes.ConvertAll(at => (at.Id.StampNs, at.Pose)),
            fixes.Select(at => (NumberOf(at.Node), at.Fix))), nodes);
    }

    /// <summary>Lays the odometry around a node over the nearest fixes that agree with each other.</summary>
    private static OnEarth? Locate(Node node, List<(Node Node, KeyframeFix Fix)> all, double delay)
    {
        long stampNs = node.Id.StampNs + (long)(delay * 1e9);
        int after = Sorted.FirstWhere(all, stampNs, static (at, ns) => at.Node.Id.StampNs + at.Fix.Timing?.Seconds * 1e9 >= ns
            || at.Node.Id.StampNs >= ns && at.Fix.Timing is null);
        var (track, nodes) = TrackOf(all[Math.Max(0, after - MostUsed)..Math.Min(all.Count, after + MostUsed)], Math.Abs(delay));
        var near = track.Fixes.Select((at, i) => (at.Fix.Position, Placed: track.Place(i, delay)))
            .Where(at => at.Placed is not null)
            .Select(at => (Node: nodes[at.Placed!.Value.Keyframe], at.Position, at.Placed.Value.Antenna, at.Placed.Value.Sigma))
            .Where(at => at.Node.PathTo(node) <= ReachMetres).OrderBy(at => at.Node.PathTo(node)).Take(MostUsed).ToList();

        // Two agree if they are as far apart as the odometry says, which needs no heading.
        var sound = near.FindAll(a => near.Count < 2 * near.Count(b => a.Antenna.To(b.Antenna).Length is var metres
            && Math.Pow(a.Position.MetresTo(b.Position) - metres, 2)
                <= Agreement.Gate * (a.Sigma * a.Sigma + b.Sigma * b.Sigma + Math.Pow(LeastSigma + metres / 40, 2))));
        if (sound is not [var (reference, plane, _, _), ..]) return null;

        var pairs = sound.ConvertAll(at => (
            From: reference.Pose.To(at.Antenna), To: plane.ToPlane(at.Position),
            Weight: Math.Pow(Math.Max(at.Sigma, LeastSigma), -2)));
        var (centre, headingInformation) = RigidFit.Spread(pairs);
        double yawVariance = 1 / headingInformation is var variance and < LoosestYawVariance ? variance : AnyYawVariance;
        var atCentre = new UncertainPose(
            RigidFit.Of(pairs) * centre,
            Covariance3.FromSigmas(Math.Sqrt(pairs.Count / pairs.Sum(pair => pair.Weight)), 0) with { YawYaw = yawVariance });
        return new OnEarth(
            plane, Carry(atCentre, centre.Inverse() * node.Session.Between(reference, node)), pairs.Count, SharedError);
    }

    private OnEarth? OfQuery(Node node) => (_lastQuery.Node == node ? _lastQuery : _lastQuery = (node, Locate(node))).Place;

    /// <summary>While the motion has not shown the delay, the node may as well be where the rival delay puts it.</summary>
    private OnEarth? Locate(Node node)
    {
        if (_sessions.GetValueOrDefault(node.Session) is not { Survey: { IsSound: true } survey } own) return null;
        OnEarth? place = Locate(node, own.Fixes, survey.Delay);
        return place is not null && Locate(node, own.Fixes, survey.RivalDelay) is { } rival
            ? place with { Slack = place.Slack.Plus(Covariance3.Outer(rival.In(place.Plane).Pose.Minus(place.Pose.Pose))) }
            : place;
    }

    private sealed class SessionFixes
    {
        /// <summary>In the order driven.</summary>
        public List<(Node Node, KeyframeFix Fix)> Fixes { get; } = [];

        /// <summary>How many have come since the last survey.</summary>
        public int News { get; set; }

        /// <summary>Of the latest fixes. It is renewed once a good share of those are new.</summary>
        public FixSurvey? Survey
        {
            get
            {
                int count = Math.Min(Fixes.Count, FixSurvey.WindowFixes);
                if (4 * News > count) (field, News) = (new(TrackOf(Fixes[^count..], FixSurvey.LongestDelay).Track), 0);
                return field;
            }
        }
    }

    /// <param name="Plane">It touches the earth near the node.</param>
    /// <param name="Pose">The node's, in that plane.</param>
    /// <param name="Fixes">How many that rests on.</param>
    /// <param name="Slack">How far all of them may be off together.</param>
    private sealed record OnEarth(Geodetic Plane, UncertainPose Pose, int Fixes, Covariance3 Slack)
    {
        public UncertainPose In(Geodetic other) => other.ToPlane(Plane) * Pose;
    }
}
