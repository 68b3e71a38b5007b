using RadLoc.Gnss;
using RadLoc.Graph;

namespace RadLoc.Storage.Maps;

/// <summary>
/// The frame of a map: that of the largest part which it was made with. Anchors pin it before anything more is added.
/// </summary>
internal static class MapFrame
{
    private const int KeyframesAnAnchor = 8;

    /// <summary>Further apart than this, two parts do not fit into one plane.</summary>
    private const double PlaneMetres = 50_000;

    /// <summary>One for each row.</summary>
    public static MapPose[] ReadPoses(this MapFile map) => map.ReadLayout().Poses;

    /// <summary>They go with <see cref="ReadPoses"/>: one for each <see cref="MapPose.Frame"/> that fixes place.</summary>
    public static Dictionary<int, Datum> ReadDatums(this MapFile map) => map.ReadLayout().Datums;

    /// <summary>The solution with its parts numbered, and with those that have a datum in one frame.</summary>
    public static MapSolution ReadLayout(this MapFile map)
    {
        var (poses, datums) = map.ReadSolution();
        Dictionary<int, (int Part, int Frame, Pose2 Move)> placed = [];
        OrderedDictionary<int, Datum> planes = [];
        foreach (var (index, frame) in PartsInOrder(map, poses).Index())
        {
            placed[frame] = (index + 1, frame, default);
            if (!datums.TryGetValue(frame, out Datum own)) continue;
            if (planes.Where(plane => plane.Value.Origin.MetresTo(own.Origin) < PlaneMetres).ToList() is [var host, ..])
                placed[frame] = (index + 1, host.Key, Between(host.Value, own));
            else
                planes[frame] = own;
        }
        return new MapSolution(
            Array.ConvertAll(poses, at => placed[at.Frame] is var (part, frame, move) && frame != at.Frame
                ? new MapPose(frame, move * at.Pose) { Part = part }
                : at with { Part = placed[at.Frame].Part }),
            planes.ToDictionary());
    }

    /// <summary>Each row's pose, or null if it is in another frame or has no scan to track against.</summary>
    public static Pose2?[] PosesToLocalizeIn(MapFile map)
    {
        MapPose[] poses = map.ReadPoses();
        int frame = MapPart.Of(poses)[0].Frame;
        return [.. poses.Select((at, row) => at.Frame == frame && map.HasScan(row) ? at.Pose : (Pose2?)null)];
    }

    /// <summary>Pins the frame as it is now, unless it is pinned.</summary>
    public static void Pin(MapFile map)
    {
        if (map.Count == 0 || map.Graph.ReadAnchors().Any(anchor => anchor.Frame == Anchor.MapFrame)) return;
        List<Anchor> anchors = Anchors(map, map.ReadSolution().Poses, _ => true);
        map.Change(durable: true, () => map.Graph.ReplaceAnchors(anchors));
    }

    /// <summary>Anchors that hold each part where it is: spread over every session, with its first and last keyframe.</summary>
    public static List<Anchor> Anchors(MapFile map, MapPose[] poses, Func<int, bool> stays)
    {
        KeyframeId[] ids = [.. map.ReadKeyframes().Select(keyframe => keyframe.Id)];
        int own = PartsInOrder(map, poses)[0];
        return
        [
            .. from session in map.Sessions
            let rows = map.RowsOf(session).Where(stays).ToList()
            from row in rows.Where((at, i) => i % KeyframesAnAnchor == 0 || at == rows[^1])
            let frame = poses[row].Frame
            select new Anchor(ids[row], frame == own ? Anchor.MapFrame : map.Sessions[frame].Id, poses[row].Pose),
        ];
    }

    /// <summary>Their frames. If the pinned part has come apart, the piece with the most anchors keeps the map's.</summary>
    private static List<int> PartsInOrder(MapFile map, MapPose[] poses)
    {
        List<int> parts = [.. poses.CountBy(at => at.Frame).OrderByDescending(part => part.Value).Select(part => part.Key)];
        var pinned = map.Graph.ReadAnchors().Where(anchor => anchor.Frame == Anchor.MapFrame)
            .CountBy(anchor => poses[map.RowOf(anchor.Keyframe)].Frame).ToList();
        return pinned is [] ? parts : [.. parts.Prepend(pinned.MaxBy(part => part.Value).Key).Distinct()];
    }

    /// <summary>The pose of one frame in another. Meridians converge, so a second point gives the heading.</summary>
    private static Pose2 Between(Datum host, Datum guest)
    {
        Pose2 InHost(Pose2 inPlane) => host.InMap(guest.Origin.FromPlane(inPlane));
        Pose2 origin = InHost(default), east = InHost(new Pose2(100, 0, 0));
        return origin with { Yaw = Math.Atan2(east.Y - origin.Y, east.X - origin.X) } * guest.Frame;
    }
}
