using RadLoc.Storage.Results;

namespace RadLoc.Storage.Maps;

/// <summary>A map's sessions and loops as CSV, numbered as <c>radloc map remove</c> takes them.</summary>
internal static class MapTables
{
    public static void WriteSessions(TextWriter text, MapFile map)
    {
        Keyframe[] keyframes = [.. map.ReadKeyframes()];
        MapPose[] poses = map.ReadPoses();
        var loops = map.ReadStandingLoops().SelectMany(loop => new[] { loop.Match.Session, loop.Query.Session }.Distinct())
            .CountBy(session => session).ToDictionary();
        const string Columns = "session,uuid,robot,part,keyframes,metres,loops,first_stamp,last_stamp";
        Csv.Write(text, Columns, map.Sessions.Select((session, number) =>
        {
            Keyframe[] own = [.. map.RowsOf(session).Select(row => keyframes[row])];
            int part = poses[session.FirstRow].Part;
            return (object?[])
            [
                number, session.Id, session.Robot, part, own.Length, (own.Sum(keyframe => keyframe.FromPrevious.Length), "F0"),
                loops.GetValueOrDefault(session.Id), Stamps.Format(own[0].Id.StampNs), Stamps.Format(own[^1].Id.StampNs),
            ];
        }));
    }

    public static void WriteLoops(TextWriter text, MapFile map)
    {
        MapPose[] poses = map.ReadPoses();
        var numbers = map.Sessions.Index().ToDictionary(session => session.Item.Id, session => session.Index);
        const string Columns =
            "loop,match_session,match_index,query_session,query_index,x,y,yaw,probability,residual,status,reason";
        Csv.Write(text, Columns, map.ReadLoops().Select((status, number) =>
        {
            LoopConstraint loop = status.Loop;
            MapPose match = poses[map.RowOf(loop.Match)], query = poses[map.RowOf(loop.Query)];
            double? residual = match.Frame == query.Frame ? (match.Pose * loop.Pose).To(query.Pose).Length : null;
            return (object?[])
            [
                number, numbers[loop.Match.Session], loop.Match.Index, numbers[loop.Query.Session], loop.Query.Index,
                (loop.Pose.X, "F3"), (loop.Pose.Y, "F3"), (loop.Pose.Yaw, "F5"), (loop.Probability, "F6"), (residual, "F3"),
                status.IsAccepted ? "accepted" : "withdrawn", status.Reason,
            ];
        }));
    }
}
