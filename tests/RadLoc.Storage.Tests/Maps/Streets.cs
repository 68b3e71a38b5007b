using RadLoc.Gnss;
using RadLoc.Places;
using RadLoc.Scans;
using RadLoc.Storage.Maps;
using static RadLoc.Storage.Tests.Maps.SamplePlaces;

namespace RadLoc.Storage.Tests.Maps;

/// <summary>Sessions whose keyframes, loops and scans are given exactly.</summary>
internal static class Streets
{
    public static IEnumerable<Pose2> Along(int count, Pose2 from = default) =>
        Enumerable.Range(0, count).Select(index => from * new Pose2(2 * index, 0, 0));

    /// <param name="map">It gets the session.</param>
    /// <param name="session">As <see cref="SamplePlaces.Session"/> takes it.</param>
    /// <param name="path">By odometry.</param>
    /// <param name="heightAt">For each index.</param>
    /// <param name="seenAt">For each index, the points that it sees, in the path's frame.</param>
    /// <param name="scale">Of the scene.</param>
    public static void Drive(
        this MapFile map, int session, IEnumerable<Pose2> path, Func<int, double>? heightAt = null,
        Func<int, IEnumerable<Pose2>>? seenAt = null, float scale = 1)
    {
        Pose2[] poses = [.. path];
        map.Append(poses.Select((pose, index) =>
        {
            Pose2[] seen = [.. (seenAt?.Invoke(index) ?? []).Select(pose.To).Where(point => point.Length < 60 * scale)];
            byte[] peaks = new byte[seen.Length * Peak.PackedBytes + 1];
            foreach (var (at, point) in seen.Index()) new Peak((float)point.X, (float)point.Y, 60).Pack(peaks, at, scale);
            Place place = At(session, index);
            return place with
            {
                Mount = default,
                Peaks = Peak.Finish(peaks, seen.Length, scale).ToArray(),
                Keyframe = place.Keyframe with
                {
                    Pose = pose,
                    FromPrevious = index == 0 ? default : poses[index - 1].To(pose),
                    Height = heightAt?.Invoke(index),
                },
            };
        }), [], origin: null);
    }

    /// <summary>Loops that put so many keyframes of two sessions on each other, from these indices on.</summary>
    public static LoopStatus[] Tie(this MapFile map, (int Session, int First) match, (int Session, int First) query, int count)
    {
        LoopStatus[] loops = [.. Enumerable.Range(0, count).Select(i => new LoopStatus(
            Loop(Id(match.Session, match.First + i), Id(query.Session, query.First + i)) with { Pose = default },
            LoopState.Accepted))];
        map.Append([], loops, origin: null);
        return loops;
    }

    /// <summary>Exact fixes for a session whose odometry frame has this datum.</summary>
    public static void Locate(this MapFile map, int session, Datum datum)
    {
        foreach (Keyframe keyframe in map.ReadKeyframes().Where(keyframe => keyframe.Id.Session == Session(session)).ToList())
            map.Add(new KeyframeFix(keyframe.Id, default, datum.OnEarth(keyframe.Pose), 0.05));
    }

    public static int[] PartsOfSessions(this MapFile map) =>
        map.ReadPoses() is var poses ? [.. map.Sessions.Select(session => poses[session.FirstRow].Part)] : [];

    public static IEnumerable<Pose2> Wall(double y, double from, double to) =>
        Enumerable.Range(0, (int)(5 * (to - from))).Select(i => new Pose2(from + i / 5.0, y, 0));
}
