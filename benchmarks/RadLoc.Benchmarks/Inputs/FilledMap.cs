using RadLoc.Places;
using RadLoc.Storage.Maps;

namespace RadLoc.Benchmarks.Inputs;

/// <summary>Large maps: search keys from a <see cref="DescriptorWalk"/>, with the peaks and rings of real keyframes.</summary>
internal static class FilledMap
{
    public static IEnumerable<Place> Places(int count)
    {
        IReadOnlyList<Place> real = RealScans.CityPlaces;
        var bands = new DescriptorWalk(real.Select(place => place.Bands));
        var signatures = new DescriptorWalk(real.Select(place => place.Signature.Select(level => (float)level)));
        var session = Guid.NewGuid();
        for (int row = 0; row < count; row++)
        {
            // The real drive's radar has 20 bands. Repeating them gives the 40 of a long-range one.
            float[] near = bands.Next();
            yield return real[row % real.Count] with
            {
                Keyframe =
                    real[1].Keyframe with { Id = new KeyframeId(session, (uint)row, row), Pose = new Pose2(2 * row, 0, 0) },
                Bands = [.. near, .. near],
                Signature = [.. signatures.Next().Select(level => byte.CreateSaturating(level + 0.5f))],
            };
        }
    }

    public static MapFile Of(IEnumerable<Place> places)
    {
        MapFile map = MapFile.Temporary(new DetectorOptions());
        foreach (Place[] batch in places.Chunk(1000)) map.Append(batch, [], origin: null);
        return map;
    }
}
