using RadLoc.Places;

namespace RadLoc.Tests.Places;

/// <summary>
/// Three laps of 1 km, with a keyframe every 10 m, on odometry that ends each lap 30 m to the left of where it began.
/// </summary>
internal sealed class RouteTests
{
    private static readonly Guid Session = Guid.NewGuid();

    private static KeyframeId Id(int row) => new(Session, (uint)row, row);

    private static Route Laps(params (int Match, int Query)[] loops)
    {
        var route = new Route();
        for (int row = 0; row < 300; row++)
        {
            var pose = new Pose2(row % 100 * 10, row / 100 * 30, 0);
            var keyframe = new Keyframe
            {
                Id = Id(row),
                ScanStampNs = row,
                Pose = pose,
                FromPrevious = new(10, 0, 0),
                FromPreviousCovariance = default,
            };
            route.Add(Waypoint.After(route.Last, keyframe));
        }
        route.Tie(loops.Select(loop => new LoopConstraint
        {
            Match = Id(loop.Match),
            Query = Id(loop.Query),
            Pose = default,
            Covariance = default,
            Score = 50,
        }));
        return route;
    }

    [Test]
    public void Without_loops_only_odometry_joins_two_laps()
    {
        Route route = Laps();
        Assert.That(route[112].Expects(route[213]), Is.EqualTo(new Expectation(new Pose2(10, 30, 0), 1010)));
    }

    [TestCase(10, 112, 50)]
    [TestCase(110, 12, 50)]
    public void A_loop_into_one_lap_bounds_a_candidate_in_another(int lastMatch, int candidate, double pathMetres)
    {
        Route route = Laps((10, 110), (lastMatch, 210));
        Assert.That(route[candidate].Expects(route[213]), Is.EqualTo(new Expectation(new Pose2(10, 0, 0), pathMetres)));
    }

    [Test]
    public void The_window_is_measured_along_the_path() => Assert.That(Laps().RowLimit(Laps()[299], metres: 45), Is.EqualTo(295));
}
