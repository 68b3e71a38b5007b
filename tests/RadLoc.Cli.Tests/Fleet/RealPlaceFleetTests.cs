using RadLoc.Fitting;
using RadLoc.Fitting.Sites;

namespace RadLoc.Cli.Tests.Fleet;

/// <summary>Two robots, each on one visit to a real place. The lake's scans are a marine radar's, and the others are drawn.</summary>
internal sealed class RealPlaceFleetTests : FleetFixture
{
    [TestCase("killian", 2190, 2270, 2695, 2765)]
    [TestCase("intel", 0, 100, 180, 270)]
    [TestCase("kitti05-noisy", 215, 290, 545, 595)]
    [TestCase("lake", 0, 0, 0, 0)]
    public void Their_maps_are_joined_by_true_loops(string site, int first, int firstEnd, int second, int secondEnd)
    {
        Course course = RealSite.Named(site).Open(Path.GetDirectoryName(RealData.At("sites"))!);
        if (firstEnd > 0) course = course.Cut(first..firstEnd, second..secondEnd);
        using var fleet = new SimulatedFleet(Folder.Root);
        foreach (TrueSweep[] day in course.Days.Take(2)) fleet.Add(Survey.PlacesOf(course with { Days = [day] }), course.Options);

        List<LoopConstraint> between = AssertOneGraph(fleet).FindAll(loop => loop.Match.Session != loop.Query.Session);

        Assert.That(between, Has.Count.AtLeast(10));
        Assert.That(between.Count(loop => !course.IsTrue(loop)), Is.Zero);
    }
}
