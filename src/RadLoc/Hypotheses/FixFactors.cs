using RadLoc.Gnss;
using RadLoc.Graph;

namespace RadLoc.Hypotheses;

/// <summary>
/// The unary factors of a <see cref="LoopGraph"/>: GNSS fixes on its nodes. They say roughly where a node is on the earth, also
/// where no loop links its session to any other.
/// </summary>
internal sealed class FixFactors
{
    private const int MostUsed = 9;
    private const double ReachMetres = 200;

    /// <summary>Neighbouring fixes share their error, so many are no surer than one, nor than this.</summary>
    private const double LeastSigma = 1;

    /// <summary>Of a heading that the fixes do not give, and the most that one which they do give can have.</summary>
    private const double AnyYawVariance = 10, LoosestYawVariance = 0.1;

    // In the order driven.
    private readonly OrderedDictionary<Session, List<(Node Node, KeyframeFix Fix)>> _fixes = [];
    private (Node? Node, OnEarth? Place) _lastQuery;

    public void Add(Node node, KeyframeFix fix)
    {
        if (!_fixes.TryGetValue(node.Session, out var fixes)) _fixes[node.Session] = fixes = [];
        fixes.Insert(fixes.FindLastIndex(other => other.Node.Index <= node.Index) + 1, (node, fix));
        if (node.Row < 0 && fixes.Count > 10 * MostUsed) fixes.RemoveAt(0);
        _lastQuery = default;
    }

    public void Forget(Session session) => _fixes.Remove(session);

    /// <summary>What the fixes alone say of a loop. Null unless each end has so many.</summary>
    public Prior? PriorOf(Node match, Node query, Pose2 loop, double mappedMetres, int fewestFixes = 1)
    {
        if (OfQuery(query) is not { } to || Locate(match) is not { } from || Math.Min(from.Fixes, to.Fixes) < fewestFixes)
            return null;
        UncertainPose byLoop = Carry(from.Pose, loop), byFixes = to.In(from.Plane);
        return Prior.Of(byFixes with { Covariance = byFixes.Covariance.Plus(byLoop.Covariance) }, byLoop.Pose, mappedMetres);
    }

    /// <summary>Whether the fixes show the two to be further apart than this.</summary>
    public bool AreApart(Node match, Node query, double metres)
    {
        if (OfQuery(query) is not { } to || Locate(match) is not { } from) return false;
        var (pose, covariance) = to.In(from.Plane);
        var offset = new Pose2(pose.X - from.Pose.Pose.X, pose.Y - from.Pose.Pose.Y, 0);
        return !Agreement.CouldHold(new UncertainPose(offset, covariance.Plus(from.Pose.Covariance)), metres);
    }

    /// <summary>The searchable nodes that the fixes put nearest to the query, one for each session, the newest first.</summary>
    public IEnumerable<Node> Near(Node query, double withinMetres, int rowLimit)
    {
        const double SoughtMetres = 100, MetresPerDegree = 110_000;
        if (OfQuery(query) is not { } here) yield break;
        foreach (var (session, fixes) in _fixes.Reverse())
        {
            Node? nearest = fixes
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

    private OnEarth? OfQuery(Node node) => (_lastQuery.Node == node ? _lastQuery : _lastQuery = (node, Locate(node))).Place;

    /// <summary>Lays the odometry around a node over the nearest fixes that agree with each other.</summary>
    private OnEarth? Locate(Node node)
    {
        if (!_fixes.TryGetValue(node.Session, out var all)) return null;
        int after = Session.FirstWhere(all, node.Index, static (at, index) => at.Node.Index >= index);
        var near = all[Math.Max(0, after - MostUsed)..Math.Min(all.Count, after + MostUsed)]
            .Where(at => at.Node.PathTo(node) <= ReachMetres).OrderBy(at => at.Node.PathTo(node)).Take(MostUsed)
            .Select(at => (at.Node, at.Fix, Point: at.Node.Pose * at.Fix.Antenna)).ToList();
        var sound = near.FindAll(at => 2 * near.Count(
            other => Georeferencing.Agree(at.Fix, other.Fix, at.Point.To(other.Point).Length)) > near.Count);
        if (sound is not [var (reference, nearest, _), ..]) return null;

        var pairs = sound.ConvertAll(at => (
            From: reference.Pose.To(at.Point), To: nearest.Position.ToPlane(at.Fix.Position),
            Weight: Math.Pow(Math.Max(at.Fix.Sigma, LeastSigma), -2)));
        var (centre, headingInformation) = RigidFit.Spread(pairs);
        double yawVariance = 1 / headingInformation is var variance and < LoosestYawVariance ? variance : AnyYawVariance;
        var atCentre = new UncertainPose(
            RigidFit.Of(pairs) * centre,
            Covariance3.FromSigmas(Math.Sqrt(pairs.Count / pairs.Sum(pair => pair.Weight)), 0) with { YawYaw = yawVariance });
        return new OnEarth(
            nearest.Position, Carry(atCentre, centre.Inverse() * node.Session.Between(reference, node)), pairs.Count);
    }

    /// <summary>A node's pose in the plane that touches the earth near it, and how many fixes that rests on.</summary>
    private sealed record OnEarth(Geodetic Plane, UncertainPose Pose, int Fixes)
    {
        public UncertainPose In(Geodetic other) => other.ToPlane(Plane) * Pose;
    }
}
