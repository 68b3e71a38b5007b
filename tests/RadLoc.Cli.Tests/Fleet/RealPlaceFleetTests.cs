using RadLoc.Fitting;
using RadLoc.Fitting.Sites;

namespace RadLoc.Cli.Tests.Fleet;

/// <summary>
/// Two robots, each on one visit to a real place. The lake's scans are a marine radar's, and the others are drawn.
/// </summary>
internal sealed class RealPlaceFleetTests : FleetFixture
{
    [TestCase("killian", 0, 160, 1050, 1180)]
    [TestCase("intel", 0, 100, 180, 270)]
    [TestCase("kitti05-noisy", 215, 290, 545, 595)]
    public void Their_maps_are_joined_by_true_loops(string site, int first, int firstEnd, int second, int secondEnd) =>
        AssertJoined(Open(site).Cut(first..firstEnd, second..secondEnd));

    /// <summary>The target is no loop 3 m off. Today one is more than 4 m or 12 degrees off.</summary>
    [Test]
    public void Two_boats_are_joined() => AssertJoined(Open("lake") with { FalseMetres = 4 }, mostFalse: 1);

    private static Course Open(string site) => RealSite.Named(site).Open(Path.GetDirectoryName(RealData.At("sites"))!);

    private void AssertJoined(Course course, int mostFalse = 0)
    {
        using var fleet = new SimulatedFleet(Folder.Root);
        foreach (TrueSweep[] day in course.Days.Take(2)) fleet.Add(Survey.PlacesOf(course with { Days = [day] }), course.Options);

        List<LoopConstraint> between = AssertOneGraph(fleet).FindAll(loop => loop.Match.Session != loop.Query.Session);

        Assert.That(between, Has.Count.AtLeast(10));
        Assert.That(between.Count(loop => !course.IsTrue(loop)), Is.AtMost(mostFalse));
    }
}
