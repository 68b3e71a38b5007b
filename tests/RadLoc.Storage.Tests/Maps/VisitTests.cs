using RadLoc.Storage.Maps;
using static RadLoc.Storage.Tests.Maps.Streets;

namespace RadLoc.Storage.Tests.Maps;

/// <summary>What pruning to one visit keeps.</summary>
internal sealed class VisitTests
{
    private static readonly DetectorOptions Options = new();

    [Test]
    public void Blind_stretch_replaces_nothing_even_where_it_has_loops([Values(1, 2, 3)] int seed, [Values(0, 1500)] int noise)
    {
        var random = new Random(seed);
        Pose2[] Scattered(int count) =>
            [.. Enumerable.Range(0, count)
                .Select(_ => new Pose2(240 * random.NextDouble() - 60, 80 * random.NextDouble() - 40, 0))];
        Pose2[] posts = Scattered(600);
        using var map = MapFile.Temporary(Options);
        map.Drive(0, Along(60), seenAt: _ => posts);
        map.Drive(1, Along(60), seenAt: index => index is >= 20 and < 40 ? Scattered(noise) : posts);
        map.Tie((0, 0), (1, 0), 60);

        new MapPruner(map, 1).Prune();

        Assert.That(
            map.RowsOf(map.Sessions[0]).Select(row => map.KeyframeAt(row).Id.Index), Is.EqualTo(Enumerable.Range(20, 20)));
    }

    [TestCase(60, 0, Description = "it may have ended in a twin")]
    [TestCase(180, 150, Description = "the loops held for over 300 m")]
    public void Loops_at_the_end_of_a_session_replace_nothing_until_they_have_held(int tied, int atLeastRemoved)
    {
        using var map = MapFile.Temporary(Options);
        map.Drive(0, Along(200));
        map.Drive(1, Along(50 + tied));
        map.Tie((0, 0), (1, 50), tied);

        Assert.That(new MapPruner(map, 1).Prune(), atLeastRemoved == 0 ? Is.Zero : Is.AtLeast(atLeastRemoved));
    }

    [Test]
    public void Corridor_behind_a_wall_is_another_place_though_a_lane_that_near_is_not([Values(0.25f, 1f)] float scale)
    {
        using var map = MapFile.Temporary(Options);
        map.Drive(0, [.. Along(10), .. Along(10, new Pose2(18, 4, Math.PI))], scale: scale);
        map.Drive(1, Along(10), scale: scale);
        map.Tie((0, 0), (1, 0), 10);

        Assert.That(new MapPruner(map, 1).Prune(), Is.EqualTo(scale == 1 ? 20 : 10));
    }

    [Test]
    public void Each_deck_of_a_tight_spiral_is_kept_and_its_second_visit_replaces_the_first()
    {
        Pose2[] spiral = [.. Enumerable.Range(0, 66).Select(i => new Pose2(0, 0, Math.Tau * i / 22) * new Pose2(0, -7, 0))];
        using var map = MapFile.Temporary(Options);
        map.Drive(0, spiral, index => 3.0 * index / 22);
        map.Drive(1, spiral, index => 100 + 3.0 * index / 22);
        map.Tie((0, 0), (1, 0), 66);

        new MapPruner(map, 1).Prune();

        Assert.That(map.ReadKeyframes().Select(keyframe => keyframe.Height),
            Is.EqualTo(Enumerable.Range(0, 66).Select(index => 100 + 3.0 * index / 22)));
    }
}
