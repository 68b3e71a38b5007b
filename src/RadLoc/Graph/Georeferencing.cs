using RadLoc.Gnss;

namespace RadLoc.Graph;

/// <summary>Turns GNSS fixes into factors: it drops the wild ones, and lays each part of a graph roughly over the rest.</summary>
internal static class Georeferencing
{
    private const int Neighbours = 4, FewestFixes = 5;

    /// <summary>A part is placed once its fixes give its heading this well, in radians.</summary>
    private const double LoosestHeading = 0.05;

    /// <summary>
    /// Moves each part that has enough fixes into the plane at one of them. Returns their factors, each with its position
    /// in <paramref name="fixes"/>, and the origin of each such part's plane.
    /// </summary>
    public static (List<(int Fix, PositionFactor Factor)> Priors, Dictionary<int, Geodetic> Planes) Place(
        IReadOnlyList<VertexFix> fixes, Pose2[] poses, int[] origins)
    {
        List<(int, PositionFactor)> priors = [];
        Dictionary<int, Geodetic> planes = [];
        Dictionary<int, Pose2> moves = [];
        foreach (var part in fixes.Index().OrderBy(fix => fix.Item.Vertex).GroupBy(fix => origins[fix.Item.Vertex]))
        {
            (int Index, VertexFix Item)[] all = [.. part];
            var sound = all.Where((_, i) => FitsItsNeighbours(all, i, poses)).ToList();
            if (sound.Count < FewestFixes) continue;

            // A receiver can be wrong for a while and still move as the vehicle does, but hardly for half of the drive.
            Geodetic plane = sound.OrderBy(fix => fix.Item.Fix.Position.Latitude).ElementAt(sound.Count / 2).Item.Fix.Position;
            var own = sound.ConvertAll(fix => (fix.Index, Factor: new PositionFactor(
                fix.Item.Vertex, fix.Item.Fix.Antenna, plane.ToPlane(fix.Item.Fix.Position), fix.Item.Fix.Sigma)));
            if (Align([.. own.Select(fix => fix.Factor)], poses) is not { } move) continue;
            (planes[part.Key], moves[part.Key]) = (plane, move);
            priors.AddRange(own);
        }
        for (int vertex = 0; vertex < poses.Length; vertex++)
            if (moves.TryGetValue(origins[vertex], out Pose2 move)) poses[vertex] = move * poses[vertex];
        return (priors, planes);
    }

    /// <summary>Whether two fixes are as far apart as the graph says. That needs no heading, and is known well nearby.</summary>
    public static bool Agree(KeyframeFix a, KeyframeFix b, double metres) =>
        Math.Abs(a.Position.MetresTo(b.Position) - metres) <= 1 + 0.1 * metres + 4 * double.Hypot(a.Sigma, b.Sigma);

    private static bool FitsItsNeighbours((int Index, VertexFix Item)[] fixes, int at, Pose2[] poses)
    {
        var (vertex, fix) = fixes[at].Item;
        int agreeing = 0, asked = 0;
        for (int i = Math.Max(0, at - Neighbours); i <= Math.Min(fixes.Length - 1, at + Neighbours); i++)
        {
            if (i == at) continue;
            var (otherVertex, other) = fixes[i].Item;
            asked++;
            if (Agree(fix, other, (poses[vertex] * fix.Antenna).To(poses[otherVertex] * other.Antenna).Length)) agreeing++;
        }
        return 2 * agreeing >= asked;
    }

    private static Pose2? Align(PositionFactor[] priors, Pose2[] poses)
    {
        var pairs = Array.ConvertAll(
            priors, p => (From: poses[p.Vertex] * p.Point, To: p.Position, Weight: 1 / (p.Sigma * p.Sigma)));
        Pose2 move = RigidFit.Of(pairs);
        for (int round = 0; round < 10; round++)
        {
            double[] errors = Array.ConvertAll(pairs, pair => (move * pair.From).To(pair.To).Length);
            double usual = errors.Order().ElementAt(errors.Length / 2);
            for (int i = 0; i < pairs.Length; i++)
                pairs[i].Weight = 1 / (priors[i].Sigma * priors[i].Sigma) / (1 + Math.Pow(errors[i] / (2 * usual + 0.1), 4));
            move = RigidFit.Of(pairs);
        }
        return RigidFit.Spread(pairs).YawInformation * LoosestHeading * LoosestHeading >= 1 ? move : null;
    }
}
