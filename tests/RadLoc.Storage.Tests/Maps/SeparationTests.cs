using RadLoc.Storage.Maps;
using static RadLoc.Storage.Tests.Maps.Streets;

namespace RadLoc.Storage.Tests.Maps;

/// <summary>Sessions 0 and 1 drove twin streets, and the user has removed the loops between them.</summary>
internal sealed class SeparationTests
{
    private static readonly DetectorOptions Options = new();

    [Test]
    public void Later_drive_that_matches_both_twins_joins_only_the_one_that_it_matches_beyond_them([Values(0, 1)] int street)
    {
        using MapFile map = Twins(separated: true);

        map.Drive(2, Along(40));
        map.Tie((1 - street, 0), (2, 0), 25);
        map.Tie((street, 25), (2, 25), 15);
        map.Optimize();

        Assert.That(map.PartsOfSessions(), Is.EqualTo(street == 0 ? [1, 2, 1] : (int[])[2, 1, 1]));
        Assert.That(map.ReadLoops().Count(status => status.Reason == "it joins places that the user separated"), Is.EqualTo(25));
    }

    [Test]
    public void They_stay_apart_when_newer_visits_have_taken_the_place_of_both([Values] bool byPruning)
    {
        using MapFile map = Twins(separated: true);
        foreach (int street in (int[])[0, 1])
        {
            map.Drive(2 + street, Along(40));
            map.Tie((street, 0), (2 + street, 0), 40);
        }
        int removed = byPruning ? new MapPruner(map, 1).Prune() : MapRemoval.Forget(map, id => map.NumberOf(id.Session) < 2);

        map.Drive(4, Along(40));
        map.Tie((2, 0), (4, 0), 40);
        map.Tie((3, 0), (4, 0), 25);
        map.Optimize();

        Assert.That(removed, Is.EqualTo(80));
        Assert.That(map.PartsOfSessions(), Is.EqualTo(new[] { 1, 2, 1 }));
    }

    [Test]
    public void Merge_with_a_copy_that_still_has_the_loops_keeps_them_apart([Values] bool mendedFirst)
    {
        using MapFile mended = Twins(separated: true), copy = Twins(separated: false), merged = MapFile.Temporary(Options);
        copy.Append([], [.. copy.ReadLoops().Select(status => status with { Revision = 4 })], origin: null);
        copy.Tie((0, 25), (1, 25), 10);

        _ = new MapMerger(merged, mendedFirst ? [mended, copy] : [copy, mended]).Merge().ToList();
        merged.Optimize();

        Assert.That(merged.PartsOfSessions(), Is.Unique);
    }

    [Test]
    public void Removing_one_loop_from_among_true_ones_separates_nothing()
    {
        using MapFile map = Twins(separated: false);

        MapEdits.Withdraw(map, [map.ReadLoops().First()]);
        map.Optimize();

        Assert.That(map.ReadStandingLoops().Count(), Is.EqualTo(24));
    }

    [Test]
    public void Removing_loops_that_slid_along_a_street_does_not_forbid_its_true_ones()
    {
        using var map = MapFile.Temporary(Options);
        map.Drive(0, Along(40));
        map.Drive(1, Along(40));
        map.Tie((0, 0), (1, 0), 20);
        MapEdits.Withdraw(map, map.Tie((0, 28), (1, 25), 5));

        map.Drive(2, Along(40));
        map.Tie((0, 0), (2, 0), 40);
        map.Tie((1, 0), (2, 0), 40);
        map.Optimize();

        Assert.That(map.ReadLoops().Count(status => status.Reason == "the user separated these places"), Is.EqualTo(5));
        Assert.That(map.ReadStandingLoops().Count(), Is.EqualTo(100));
    }

    private static MapFile Twins(bool separated)
    {
        var map = MapFile.Temporary(Options);
        map.Drive(0, Along(40));
        map.Drive(1, Along(40));
        LoopStatus[] loops = map.Tie((0, 0), (1, 0), 25);
        if (separated) MapEdits.Withdraw(map, loops);
        return map;
    }
}
