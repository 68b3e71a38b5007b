using RadLoc.Storage.Results;
using static System.FormattableString;

namespace RadLoc.Storage.Maps;

/// <summary>A map's sessions and loops as CSV, numbered as <c>radloc map remove</c> takes them.</summary>
internal static class MapTables
{
    public static void WriteSessions(TextWriter text, MapFile map)
    {
        Keyframe[] keyframes = [.. map.ReadKeyframes()];
        MapPose[] poses = map.ReadPoses();
        List<MapPart> parts = MapPart.Of(poses);
        var loops = map.ReadStandingLoops().SelectMany(loop => new[] { loop.Match.Session, loop.Query.Session }.Distinct())
            .CountBy(session => session).ToDictionary();
        text.WriteLine("session,uuid,robot,part,keyframes,metres,loops,first_stamp,last_stamp");
        foreach (var (number, session) in map.Sessions.Index())
        {
            Keyframe[] own = [.. map.RowsOf(session).Select(row => keyframes[row])];
            int part = parts.FindIndex(part => part.Frame == poses[session.FirstRow].Frame) + 1;
            text.WriteLine(
                Invariant($"{number},{session.Id},{CsvFiles.Cell(session.Robot)},{part},{own.Length},") +
                Invariant($"{own.Sum(keyframe => keyframe.FromPrevious.Length):F0},{loops.GetValueOrDefault(session.Id)},") +
                $"{Stamps.Format(own[0].Id.StampNs)},{Stamps.Format(own[^1].Id.StampNs)}");
        }
    }

    public static void WriteLoops(TextWriter text, MapFile map)
    {
        MapPose[] poses = map.ReadPoses();
        var numbers = map.Sessions.Index().ToDictionary(session => session.Item.Id, session => session.Index);
        text.WriteLine("loop,match_session,match_index,query_session,query_index,x,y,yaw,probability,residual,status,reason");
        foreach (var (number, (loop, _, _, reason), isAccepted) in map.ReadLoops().Select((at, i) => (i, at, at.IsAccepted)))
        {
            MapPose match = poses[map.RowOf(loop.Match)], query = poses[map.RowOf(loop.Query)];
            double? residual = match.Frame == query.Frame ? (match.Pose * loop.Pose).To(query.Pose).Length : null;
            text.WriteLine(
                Invariant($"{number},{numbers[loop.Match.Session]},{loop.Match.Index},{numbers[loop.Query.Session]},") +
                Invariant($"{loop.Query.Index},{loop.Pose.X:F3},{loop.Pose.Y:F3},{loop.Pose.Yaw:F5},{loop.Probability:F6},") +
                Invariant($"{residual:F3},{(isAccepted ? "accepted" : "withdrawn")},{CsvFiles.Cell(reason)}"));
        }
    }
}
