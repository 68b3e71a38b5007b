using RadLoc.Gnss;
using RadLoc.Graph;

namespace RadLoc.Storage.Maps;

/// <summary>
/// Takes keyframes out of a solved graph without moving its optimum. Each is fixed rigidly to a host that stays, at the
/// pose that it has now, and its factors pass to that host. The optimum already obeys that, so it remains the optimum.
/// </summary>
/// <param name="solved">The graph.</param>
/// <param name="hosts">For each vertex: itself if it stays, or else its host, or <see cref="Forgotten"/>.</param>
internal sealed class Marginalization(SolvedGraph solved, int[] hosts)
{
    /// <summary>Its factors go with it.</summary>
    public const int Forgotten = -1;

    /// <summary>The edges in a gap pass to the hosts. So the one that spans it is made weak, not to count them twice.</summary>
    private const double GapWeakening = 25;

    /// <summary>Each with its host and its pose in that one's frame, unless it is forgotten.</summary>
    public IEnumerable<(Keyframe Keyframe, (KeyframeId Id, Pose2 Pose)? Host)> Removed =>
        from vertex in Enumerable.Range(0, hosts.Length)
        where !Stays(vertex)
        let host = hosts[vertex]
        select (
            solved.Keyframes[vertex], host == Forgotten ? default((KeyframeId, Pose2)?) : (IdOf(host), Between(host, vertex)));

    /// <summary>The keyframes whose predecessor goes, each with the edge from the last one that stays.</summary>
    public IEnumerable<Keyframe> Rejoined()
    {
        UncertainPose path = default;
        int? last = null;
        foreach (Edge step in solved.Graph.Odometry)
        {
            Keyframe keyframe = solved.Keyframes[step.To];
            if (last is { } before && solved.Keyframes[before].Id.Session != keyframe.Id.Session) last = null;
            if (Stays(step.From)) (last, path) = (step.From, default);
            bool isGap = solved.Keyframes[step.From].Id.Index + 1 != keyframe.Id.Index;
            path *= new UncertainPose(step.Pose, step.Covariance.Times(isGap ? 1 : GapWeakening));
            if (Stays(step.From) || !Stays(step.To)) continue;
            yield return last is { } from
                ? keyframe with { FromPrevious = Between(from, step.To), FromPreviousCovariance = path.Covariance }
                : keyframe with { FromPrevious = default, FromPreviousCovariance = default };
        }
    }

    /// <summary>All that the graph has from now on, one for each pair of keyframes.</summary>
    public IEnumerable<Constraint> Constraints()
    {
        bool Goes(Edge edge) => !Stays(edge.From) || !Stays(edge.To);

        OrderedDictionary<(int From, int To), (Covariance3 Information, Pose2 Force)> sums = [];
        foreach (Edge edge in solved.Solution.FittedSteps.Concat(solved.Solution.FittedLoops).Where(Goes)
            .Concat(solved.Graph.Constraints))
        {
            var (from, to) = (hosts[edge.From], hosts[edge.To]);
            if (from == to || from == Forgotten || to == Forgotten) continue;
            UncertainPose carried = Between(from, edge.From) * edge.Measured * Between(edge.To, to);
            Edge moved = new Edge(from, to, carried.Pose, carried.Covariance).Forward();
            Pose2 now = Between(moved.From, moved.To);
            Covariance3 information = moved.Covariance.Inverse();
            Pose2 force = information.Times(
                new Pose2(now.X - moved.Pose.X, now.Y - moved.Pose.Y, Pose2.Wrap(now.Yaw - moved.Pose.Yaw)));

            // Edges within one host vanish, and a chain would stiffen with each pruning unless the others softened as they
            // stretch. They pull with the same force all the same.
            double stretch = Math.Max(1, (now.Length + 1) / (edge.Pose.Length + 1));
            var (sum, pull) = sums.GetValueOrDefault((moved.From, moved.To));
            sums[(moved.From, moved.To)] =
                (sum.Plus(information.Times(1 / stretch)), new Pose2(pull.X + force.X, pull.Y + force.Y, pull.Yaw + force.Yaw));
        }

        foreach (var ((from, to), (information, force)) in sums)
        {
            Covariance3 covariance = information.Inverse();
            Pose2 now = Between(from, to), error = covariance.Times(force);
            var pose = new Pose2(now.X - error.X, now.Y - error.Y, Pose2.Wrap(now.Yaw - error.Yaw));
            if (covariance.IsPositiveDefinite) yield return new Constraint(IdOf(from), IdOf(to), pose, covariance);
        }
    }

    /// <summary>For each host, one fix that stands for those that pass to it.</summary>
    public IEnumerable<KeyframeFix> Fixes() =>
        from result in solved.Solution.Fixes
        where result.Corrected is not null && solved.VertexOf(result.Fix.Keyframe) is var own && !Stays(own)
            && hosts[own] != Forgotten
        let fix = (Vertex: solved.VertexOf(result.Corrected!.Value.Keyframe), Fix: result.Corrected.Value)
        where hosts[fix.Vertex] != Forgotten
        group fix by hosts[fix.Vertex] into ofHost
        let plane = ofHost.First().Fix.Position
        let parts = ofHost.Select(at => (
            Antenna: Between(ofHost.Key, at.Vertex) * at.Fix.Antenna, Position: plane.ToPlane(at.Fix.Position),
            Weight: 1 / (at.Fix.Sigma * at.Fix.Sigma))).ToList()
        let total = parts.Sum(part => part.Weight)
        select new KeyframeFix(
            IdOf(ofHost.Key),
            new Pose2(parts.Sum(p => p.Weight * p.Antenna.X) / total, parts.Sum(p => p.Weight * p.Antenna.Y) / total, 0),
            plane.FromPlane(
                new(parts.Sum(p => p.Weight * p.Position.X) / total, parts.Sum(p => p.Weight * p.Position.Y) / total, 0)),
            1 / Math.Sqrt(total));

    private bool Stays(int vertex) => hosts[vertex] == vertex;

    private KeyframeId IdOf(int vertex) => solved.Keyframes[vertex].Id;

    private Pose2 Between(int from, int to) => solved.Poses[from].To(solved.Poses[to]);
}
