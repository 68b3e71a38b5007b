using RadLoc.Fitting;
using RadLoc.Fitting.Sites;
using RadLoc.Loops;
using RadLoc.Places;
using RadLoc.Scans;

namespace RadLoc.Evaluation.Tests.Fitting;

/// <summary>Short stretches of real places, drawn as radar. <c>scripts/real-places</c> runs the whole of each.</summary>
[Parallelizable(ParallelScope.Children)]
public class RealPlaceTests
{
    [TestCase("kitti05-noisy", 215, 290, 545, 595, TestName = "Half_again_as_much_speckle_closes_a_street")]
    [TestCase("intel-noisy", 0, 100, 180, 270, TestName = "Noisy_rooms_close_at_the_right_quarter_turn")]
    [TestCase("killian", 2190, 2285, 2680, 2765, TestName = "A_corridor_two_metres_wide_closes")]
    public void A_second_visit_is_closed(string site, int first, int firstEnd, int second, int secondEnd)
    {
        var run = new CourseRun(Open(site).Cut(first..firstEnd, second..secondEnd), withOdometry: true);

        Assert.That(run.False, Is.Zero);
        Assert.That(run.Closed(), Is.AtLeast(0.8));
    }

    [Test]
    public void A_hedged_road_where_the_vehicle_is_expected_closes_without_sliding()
    {
        // One session, whose odometry leaps from the first visit to the second.
        Course road = Open("kitti02");
        road = road with { Days = [[.. road.Days[0][745..830], .. road.Days[0][1830..1890]]], FalseMetres = 3 };
        using var finder = new LoopFinder(road.Options, new MemoryKeyframeStore());

        LoopStatus[] changes = [.. Survey.PlacesOf(road).SelectMany(place => finder.Add(place).Changes)];

        Assert.That(changes.Count(status => !road.IsTrue(status.Loop)), Is.Zero);
        Assert.That(LoopStatus.Standing(changes).Count(), Is.AtLeast(35));
    }

    /// <summary>
    /// The targets are 20 loops, none 3 m off. Today there are 16, and one is 3.05 m from a truth that holds to 3 m.
    /// </summary>
    [Test]
    public void A_marine_radar_joins_its_sessions()
    {
        Course lake = Open("lake");

        var run = new CourseRun(lake with { Days = [lake.Days[0], lake.Days[1], lake.Days[2][..150]] }, withOdometry: false);

        Assert.That(run.False, Is.Zero);
        Assert.That(run.BetweenSessions, Is.AtLeast(12));
    }

    [TestCase("intel", 1, 0.25)]
    [TestCase("intel", 8, 1)]
    [TestCase("kitti05", 1, 0.5)]
    [TestCase("lake", 1, 2)]
    [TestCase("lake", 8, 16)]
    public void The_scale_follows_the_place_and_the_radar(string site, double size, double scale)
    {
        Course course = (RealSite.Named(site) with { Size = size }).Open(Path.GetDirectoryName(RealData.At("sites"))!);
        var finder = new EchoFinder();

        finder.Find(course.Days[0][40].Scan(), []);

        Assert.That(finder.Scale, Is.EqualTo(scale));
    }

    private static Course Open(string site) => RealSite.Named(site).Open(Path.GetDirectoryName(RealData.At("sites"))!);
}
