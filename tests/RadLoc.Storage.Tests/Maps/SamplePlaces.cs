using RadLoc.Places;
using RadLoc.Storage.Maps;

namespace RadLoc.Storage.Tests.Maps;

/// <summary>Keyframes 2 m apart along x, whose blobs are seeded noise.</summary>
internal static class SamplePlaces
{
    public static Guid Session(int number) => new(number + 1, 2, 3, [4, 5, 6, 7, 8, 9, 10, 11]);

    public static KeyframeId Id(int session, int index) =>
        new(Session(session), (uint)index, 1_700_000_000_000_000_001 + 250_000_000L * index);

    public static Place At(int session, int index, int peakBytes = 800)
    {
        var random = new Random(1000 * session + index);
        byte[] Noise(int length)
        {
            byte[] bytes = new byte[length];
            random.NextBytes(bytes);
            return bytes;
        }
        var keyframe = new Keyframe
        {
            Id = Id(session, index),
            ScanStampNs = Id(session, index).StampNs + 7,
            Pose = new Pose2(2 * index, 100 * session, -0.0),
            FromPrevious = index == 0 ? default : new Pose2(2, 0, 0),
            FromPreviousCovariance = index == 0 ? default : new Covariance3(0.01, 0.001, 2e-5, 0.02, 3e-5, 1e-5),
        };
        float[] bands = [.. Enumerable.Range(0, 40).Select(_ => random.NextSingle())];
        return new Place(keyframe, new Pose2(1.5, -0.25, 0.1), bands, Noise(64), Noise(2048), Noise(peakBytes), []);
    }

    /// <summary>The query is 3 m to the left of the match.</summary>
    public static LoopConstraint Loop(KeyframeId match, KeyframeId query) => new()
    {
        Match = match,
        Query = query,
        Pose = new Pose2(0, 3, 0),
        Covariance = new Covariance3(0.01, 0.002, 1e-5, 0.03, 2e-5, 4e-5),
        Score = 41.3f,
    };

    public static LoopStatus Accepted(KeyframeId match, KeyframeId query) => new(Loop(match, query), LoopState.Accepted);

    /// <summary>
    /// Adds a session in which every keyframe closes a loop to its twin in <paramref name="beside"/>, if given.
    /// </summary>
    public static void Drive(MapFile map, int session, int keyframes, int? beside = null)
    {
        for (int index = 0; index < keyframes; index++)
            map.Add(At(session, index), beside is { } other ? [Accepted(Id(other, index), Id(session, index))] : []);
    }
}
