using RadLoc.Places;
using RadLoc.Registration;
using RadLoc.Verification;

namespace RadLoc.Storage.Maps;

/// <summary>Loops that the user adds and withdraws.</summary>
internal static class MapEdits
{
    /// <summary>How far a rough pose may be off.</summary>
    public const double RoughMetres = 8, RoughRadians = 0.5;

    /// <summary>The user's revision outranks all that a copy of the map, or another robot, makes by itself meanwhile.</summary>
    private const uint RevisionsAhead = 1000;

    public static void Withdraw(MapFile map, IEnumerable<LoopStatus> loops)
    {
        static LoopStatus Removed(LoopStatus status) =>
            new(status.Loop, LoopState.Withdrawn, status.Revision + RevisionsAhead, LoopReasons.Removed);
        map.Append([], [.. loops.Select(Removed)], origin: null);
        map.Optimize();
        Separations.Record(map);
    }

    /// <summary>Registers the surroundings of two keyframes, and adds the loop between them.</summary>
    /// <param name="map">Open to write.</param>
    /// <param name="from">A row.</param>
    /// <param name="to">Another.</param>
    /// <param name="rough">The pose of the second in the frame of the first.</param>
    /// <exception cref="BadInputException">The scans do not fit near that pose.</exception>
    public static LoopConstraint Link(MapFile map, int from, int to, Pose2 rough)
    {
        if (from > to) (from, to, rough) = (to, from, rough.Inverse());
        OldSessionCalibration.Apply(map);
        Place match = map.Read(from), query = map.Read(to);
        if (match.Peaks is [] || query.Peaks is [])
        {
            throw new BadInputException(map.Options.IsPaper
                ? "The map was made with method: paper, which keeps too little of a scan to link by."
                : "One of the keyframes has no scan in this map. Name a neighbour that has one.");
        }

        Pose2 expected = match.Mount.To(rough * query.Mount);
        using var registrar = new Registrar();
        using var verifier = new Verifier(registrar);
        Alignment found =
            verifier.RegisterNear(Around(map, from, expected.Inverse()), Around(map, to, default), RoughMetres, RoughRadians);
        if (LoopModel.Fitted.Judge(found.Evidence!.Value).LogOdds < 0)
        {
            throw new BadInputException(
                $"The two keyframes' scans do not fit within {RoughMetres} m and {RoughRadians} rad of that pose, " +
                "so nothing is linked. Check the keyframes and --pose. For opposite directions, its yaw is 3.14.");
        }

        LoopConstraint loop =
            PlaceCalibration.BetweenVehicles(match, query, expected * found.Pose) with { Score = found.Score, IsByHand = true };
        uint before = map.ReadLoops().FirstOrDefault(status => status.Ends == (loop.Match, loop.Query))?.Revision ?? 0;
        map.Append([], [new LoopStatus(loop, LoopState.Accepted, before + RevisionsAhead, LoopReasons.Linked)], origin: null);
        map.Optimize();
        Separations.Record(map);
        return loop;
    }

    /// <summary>The submap around a row, in a frame in which its radar has this pose.</summary>
    private static Submap Around(MapFile map, int row, Pose2 radar)
    {
        Place centre = map.Read(row);
        List<View> views = [new(centre, radar)];
        List<int> rows = [.. map.RowsOf(map.SessionOf(centre.Keyframe.Id.Session))];
        foreach (int direction in (int[])[-1, 1])
        {
            Pose2 pose = default, last = default;
            for (int at = rows.IndexOf(row) + direction; at >= 0 && at < rows.Count; at += direction)
            {
                Pose2 step = map.KeyframeAt(rows[Math.Max(at, at - direction)]).FromPrevious;
                pose *= direction > 0 ? step : step.Inverse();
                if (pose.Length > Submap.PathAt(centre.Scale) / 2) break;
                if (last.To(pose).Length < Submap.PathAt(centre.Scale) / Submap.ViewsAlong || !map.HasScan(rows[at])) continue;
                Place place = map.Read(rows[at]);
                views.Add(new View(place, radar * centre.Mount.To(pose * place.Mount)));
                last = pose;
            }
        }
        return new SubmapBuilder().Build(views);
    }
}
