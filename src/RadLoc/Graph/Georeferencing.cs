using RadLoc.Gnss;

namespace RadLoc.Graph;

/// <summary>Fits a solved graph to its GNSS fixes. They come last, so they have no say in which loops are right.</summary>
internal static class Georeferencing
{
    private const int FewestFixes = 5, MostRounds = 6;

    /// <summary>A part is placed once its fixes give its heading this well, in radians.</summary>
    private const double LoosestHeading = 0.05;

    /// <summary>Leaves each part that gets a datum in that datum's plane, and the others as they are.</summary>
    public static GraphSolution Place(PoseGraph graph, GraphSolution solution, CancellationToken stop)
    {
        List<Receiver> receivers = Receivers(graph, solution.Poses, stop);
        Pose2[] values = [.. solution.Poses, .. new Pose2[Receiver.VariableCount * receivers.Count]];
        Dictionary<int, Pose2> moves = [];
        foreach (var part in receivers.Where(at => at.IsSound).GroupBy(at => solution.Origins[at.FirstVertex]))
            if (Align([.. part], values) is { } move) moves[part.Key] = move;
        solution.Move(moves);
        solution.Poses.CopyTo(values, 0);

        // Variables that no fix bears on are held where they are.
        List<Receiver> placed = receivers.FindAll(receiver => receiver.Plane is not null);
        bool IsPlaced(Edge edge) => moves.ContainsKey(solution.Origins[edge.From]);
        bool hasSettled = false;
        for (int round = 0; placed.Count > 0 && round < MostRounds; round++)
        {
            List<Factor> factors = [
                .. solution.FittedSteps.Concat(graph.Constraints).Where(IsPlaced).Select(edge => new EdgeFactor(edge)),
                .. solution.FittedLoops.Where(IsPlaced).Select(loop => new EdgeFactor(loop) { IsLoop = true }),
                .. placed.SelectMany(receiver => receiver.Factors(values, isAntennaFree: !hasSettled))];
            int[] idle = [.. Enumerable.Range(0, values.Length).Except(factors.SelectMany(factor => factor.Variables))];
            factors.AddRange(idle.Select(at => new PriorFactor(at, values[at], GraphOptimizer.Pinned)));
            new LeastSquares(values, [.. factors], stop).Descend();
            bool isSteady = !placed.ConvertAll(receiver => receiver.Review(values)).Contains(true);
            if (isSteady && hasSettled) break;
            hasSettled |= isSteady || 2 * (round + 1) >= MostRounds;
        }
        values.AsSpan(0, solution.Poses.Length).CopyTo(solution.Poses);
        return solution with
        {
            Fixes = [.. receivers.SelectMany(receiver => receiver.Results(values))],
            Receivers = [.. receivers.Select(receiver => receiver.Estimate(values)).GroupBy(at => at.Session, (_, of) =>
                of.First() with { Used = of.Sum(at => at.Used), SetAside = of.Sum(at => at.SetAside) })],
            Datums = placed.GroupBy(at => solution.Origins[at.FirstVertex]).ToDictionary(
                part => part.Key,
                part => new Datum(part.First().Plane!.Value, default) { Sigma = part.Min(at => at.Noise.Sigma) }),
        };
    }

    /// <summary>Fixes that pruning has passed to a session are corrected already, so they count as another receiver's.</summary>
    private static List<Receiver> Receivers(PoseGraph graph, Pose2[] poses, CancellationToken stop)
    {
        List<Receiver> receivers = [];
        ILookup<Guid, VertexFix> fixes = graph.Fixes.ToLookup(at => at.Fix.Keyframe.Session);
        foreach (var session in graph.Keyframes.Index().Where(at => fixes.Contains(at.Item.Id.Session))
            .GroupBy(at => at.Item.Id.Session))
        {
            stop.ThrowIfCancellationRequested();
            int first = session.First().Index;
            List<(long, Pose2)> path = [.. session.Select(at => (at.Item.Id.StampNs, poses[at.Index]))];
            foreach (var own in fixes[session.Key].GroupBy(at => at.Fix.Timing is null).OrderBy(own => own.Key))
            {
                var track = new FixTrack(path, own.Select(at => (at.Vertex - first, at.Fix)));
                receivers.Add(
                    new Receiver(graph.Keyframes, first, track, poses.Length + Receiver.VariableCount * receivers.Count));
            }
        }
        return receivers;
    }

    /// <summary>
    /// The motion that lays a part roughly over its fixes, if they give its heading. Where the sessions lie apart, the one that
    /// the others agree with best says where the earth is, and among equals the first.
    /// </summary>
    private static Pose2? Align(List<Receiver> receivers, Pose2[] values)
    {
        if (receivers.Sum(receiver => receiver.Fitting.Count()) < FewestFixes) return null;
        Geodetic plane = Geodetic.Among(receivers.SelectMany(receiver => receiver.Fitting.Select(fix => fix.Position)));
        List<(Pose2 From, Pose2 To, double Weight)> centred = [];
        List<(Pose2 From, Pose2 To)> centres = [];
        foreach (Receiver receiver in receivers)
        {
            var pairs = receiver.Fitting
                .Select(at => (From: at.Antenna, To: plane.ToPlane(at.Position), Weight: 1 / (at.Sigma * at.Sigma))).ToList();
            Pose2 from = RigidFit.Spread(pairs).Centre;
            Pose2 to = RigidFit.Spread(pairs.ConvertAll(at => (at.To, at.From, at.Weight))).Centre;
            centred.AddRange(pairs.Select(at => (at.From.Minus(from), at.To.Minus(to), at.Weight)));
            centres.Add((from, to));
        }
        if (!(RigidFit.Spread(centred).YawInformation * LoosestHeading * LoosestHeading >= 1)) return null;

        var turn = new Pose2(0, 0, RigidFit.Of(centred).Yaw);
        List<Pose2> shifts = centres.ConvertAll(centre => centre.To.Minus(turn * centre.From) with { Yaw = 0 });
        Pose2 shift = shifts.MinBy(one => shifts.Zip(
            receivers,
            (other, receiver) => Math.Round(Math.Log(1 + one.Minus(other).Length / receiver.Noise.StatedSigma))).Sum());
        foreach (var (receiver, own) in receivers.Zip(shifts))
        {
            receiver.Plane = plane;
            receiver.Start(values, own.Minus(shift));
        }
        return shift * turn;
    }
}
