using RadLoc.Hypotheses;

namespace RadLoc.Tests.Hypotheses;

internal sealed class HypothesisTrackerTests
{
    private const double Clear = Course.Clear, Doubtful = Course.Doubtful;

    [Test]
    public void Evidence_is_counted_in_metres_and_not_in_keyframes([Values(0.25, 1, 2, 5, 10)] double spacing)
    {
        var course = new Course { Spacing = spacing };
        List<Node> street = Mapped(course, 100);

        List<Node> again = course.Drive(0, 1, 60, () => course.See(street, Clear));

        Assert.That(course.FirstAcceptedAt, Is.InRange(6, 10));
        Assert.That(course.Standing.Select(loop => loop.Query), Is.EqualTo(again.Select(node => node.Id)));
        Assert.That(course.Standing.Select(loop => loop.Probability), Has.All.GreaterThan(0.99));
    }

    [Test]
    public void Doubtful_views_do_not_add_up_however_many_there_are()
    {
        var course = new Course();
        List<Node> street = Mapped(course, 1000);

        course.Drive(0, 1, 1000, () => course.See(street, Doubtful));

        Assert.That(course.Changes, Is.Empty);
    }

    [Test]
    public void Doubtful_views_are_believed_where_a_short_way_round_puts_the_vehicle()
    {
        var course = new Course();
        List<Node> street = course.Drive(0, 0, 40);

        course.Drive(0, 1, 40, () => course.See(street, Doubtful + 1));

        Assert.That(course.Standing, Has.Count.EqualTo(20));
    }

    [Test]
    public void A_doubtful_stretch_is_closed_once_clear_views_follow()
    {
        var course = new Course();
        List<Node> street = Mapped(course, 200);

        course.Drive(0, 1, 100, () => course.See(street, Doubtful));
        Assert.That(course.Changes, Is.Empty);
        course.Drive(100, 1, 20, () => course.See(street, Clear));

        Assert.That(course.Standing, Has.Count.EqualTo(60));
    }

    [Test]
    public void A_stretch_that_differed_far_away_is_held_against_fair_views_after_it([Values] bool differed)
    {
        var course = new Course();
        List<Node> street = Mapped(course, 200);

        course.Drive(0, 1, 50, () => course.See(street, 0, differsFarAway: differed));
        course.Drive(50, 1, 30, () => course.See(street, 5));

        Assert.That(course.Standing, differed ? Is.Empty : Has.Count.EqualTo(40));
    }

    [Test]
    public void Odometry_rules_out_the_next_aisle_whatever_the_scans_show()
    {
        var course = new Course();
        List<Node> aisle = course.Drive(0, 0, 150);

        course.Drive(0, 15, 150, () => course.See(aisle, 20, shiftY: -15));

        Assert.That(course.Changes, Is.Empty);
    }

    [Test]
    public void Rivals_both_wait_until_one_goes_on_alone()
    {
        var course = new Course();
        List<Node> street = course.Drive(0, 0, 200), twin = course.Drive(0, 300, 100);
        course.EndSession();

        course.Drive(0, 1, 100, () =>
        {
            course.See(street, Clear);
            course.See(twin, Clear + 3, shiftY: 300);
        });
        Assert.That(course.Changes, Is.Empty);
        course.Drive(100, 1, 60, () => course.See(street, Clear));

        Assert.That(course.Standing, Has.Count.EqualTo(80).And.All.Matches<LoopConstraint>(course.IsTrue));
    }

    [Test]
    public void A_rival_that_has_left_the_map_still_counts_against_one_that_goes_on_weakly()
    {
        var course = new Course();
        List<Node> street = course.Drive(0, 0, 60), twin = course.Drive(0, 300, 200);
        course.EndSession();

        course.Drive(0, 1, 60, () =>
        {
            course.See(street, Clear);
            course.See(twin, Clear, shiftY: 300);
        });
        course.Drive(60, 1, 100, () => course.See(twin, 2.5, shiftY: 300));

        Assert.That(course.Changes, Is.Empty);
    }

    [Test]
    public void A_link_is_withdrawn_where_it_puts_the_vehicle_on_mapped_ground_and_the_scans_disagree()
    {
        var course = new Course();
        List<Node> street = Mapped(course, 200);
        course.Drive(0, 300, 40, () => course.See(street, Clear, shiftY: -300));
        Assert.That(course.Standing, Has.Count.EqualTo(20));

        course.Drive(40, 300, 10, course.Disagree);
        Assert.That(course.Standing, Has.Count.EqualTo(20), "a lorry alongside is not enough");
        course.Drive(50, 300, 50, course.Disagree);

        Assert.That(course.Standing, Is.Empty);
        Assert.That(
            LoopStatus.Latest(course.Changes).Select(status => (status.Revision, status.Reason)),
            Has.Exactly(20).EqualTo((1u, "later scans disagree with the map there")));
    }

    [Test]
    public void A_street_that_has_changed_does_not_withdraw_loops_that_the_odometry_confirms()
    {
        var course = new Course();
        List<Node> street = course.Drive(-100, 0, 130);
        course.Drive(-20, 1, 20, () => course.See(street, Clear));

        course.Drive(0, 1, 30, course.Disagree);

        Assert.That(course.Standing, Has.Count.EqualTo(10));
    }

    [Test]
    public void A_false_link_does_not_veto_the_true_loops_after_it([Values] bool wasStored)
    {
        var course = new Course();
        List<Node> street = Mapped(course, 400);
        List<Node> twin = course.Drive(0, 300, 20, wasStored ? null : () => course.See(street, 7, shiftY: -300));
        foreach (var (match, query) in wasStored ? street.Zip(twin) : [])
        {
            var loop = new LoopConstraint
            {
                Match = match.Id,
                Query = query.Id,
                Pose = default,
                Covariance = Covariance3.FromSigmas(0.05, 0.002),
                Score = 40,
            };
            course.Changes.Add(new LoopStatus(loop, LoopState.Accepted));
            course.Graph.Adopt(course.Changes[^1]);
        }
        Assert.That(course.Standing, Has.Count.EqualTo(10));

        course.Drive(100, 1, 200, () => course.See(street, Clear));

        Assert.That(course.Standing, Has.Count.EqualTo(100).And.All.Matches<LoopConstraint>(course.IsTrue));
        Assert.That(course.Changes.Where(status => !status.IsAccepted).Select(status => status.Reason),
            Has.Exactly(10).EqualTo("stronger loops contradict it"));
    }

    [Test]
    public void A_short_twin_does_not_overturn_a_long_true_link()
    {
        var course = new Course();
        List<Node> street = Mapped(course, 400);
        course.Drive(0, 1, 200, () => course.See(street, Clear));

        course.Drive(200, 300, 60, () => course.See(street, Clear, shiftY: -300));

        Assert.That(course.Changes, Has.Count.EqualTo(100));
        Assert.That(course.Standing, Has.All.Matches<LoopConstraint>(course.IsTrue));
    }

    [Test]
    public void Whatever_is_seen_the_standing_loops_agree_and_each_status_follows_the_last([Range(1, 25)] int seed)
    {
        var random = new Random(seed);
        var course = new Course();
        List<Node> street = Mapped(course, 1000);
        Dictionary<KeyframeId, double> shifts = [];

        // Three claims, 80 m apart, come and go at random.
        for (int stretch = 0; stretch < 10; stretch++)
        {
            double shift = 80 * random.Next(3), logOdds = 4 + 8 * random.NextDouble();
            bool disagrees = stretch > 0 && random.Next(4) == 0;
            foreach (Node node in course.Drive(60 * stretch, 1, 60, disagrees ? course.Disagree : () => See(shift, logOdds)))
                shifts[node.Id] = shift;
        }

        Assert.That(course.Changes, Is.Not.Empty);
        Assert.That(course.Standing.Select(loop => shifts[loop.Query]).Distinct().Count(), Is.AtMost(1));
        foreach (var ofLoop in course.Changes.GroupBy(status => status.Ends))
        {
            Assert.That(
                ofLoop.Select(status => (status.Revision, status.IsAccepted)),
                Is.EqualTo(ofLoop.Select((_, at) => ((uint)at, at % 2 == 0))));
        }

        void See(double shift, double logOdds) => course.See(street, logOdds, shift);
    }

    [Test]
    public void Loops_hold_two_laps_together_far_closer_than_the_odometry_between_them()
    {
        var course = new Course();
        List<Node> first = course.Drive(0, 0, 500);
        double SigmaBetween(Node a, Node b, bool byLoops) =>
            new PathSearch(a, _ => byLoops).From(b)!.Pose.Covariance.WorstSigma;

        List<Node> second = course.Drive(0, 1, 500, () => course.See(first, Clear));

        Assert.That(SigmaBetween(second[100], first[105], byLoops: true), Is.LessThan(0.6));
        Assert.That(SigmaBetween(second[100], first[105], byLoops: false), Is.GreaterThan(5));
        Poses.AssertNear(new PathSearch(second[100], _ => true).From(first[105])!.Pose.Pose, new Pose2(-10, 1, 0), 1e-6, 1e-6);
    }

    [Test]
    public void What_the_optimiser_withdraws_is_neither_followed_nor_a_way_between_sessions()
    {
        var course = new Course();
        List<Node> street = Mapped(course, 200), again = course.Drive(0, 1, 60, () => course.See(street, Clear));
        Assert.That(course.Predictions(), Is.Not.Empty);

        foreach (LoopConstraint loop in course.Standing) course.Graph.Adopt(new LoopStatus(loop, LoopState.Withdrawn, 1));
        course.Drive(60, 1, 2);

        Assert.That(course.Predictions(), Is.Empty);
        Assert.That(new PathSearch(again[^1], _ => true).From(street[0]), Is.Null);
    }

    [TestCase(3, 94, true, Description = "a spiral ramp")]
    [TestCase(2.6, 300, false, Description = "level decks, and one ramp")]
    [TestCase(8, 1000, false, Description = "a flyover")]
    public void No_loop_joins_two_decks(double rise, double length, bool isSpiral)
    {
        var course = new Course
        {
            Height = metres => rise * (isSpiral ? metres / (2 * length) : Math.Clamp((metres - length + 60) / 50, 0, 1)),
        };
        List<Node> deck = course.Drive(0, 0, length);

        course.Drive(0, 1, 80, () => course.See(deck, 20));

        Assert.That(course.Changes, Is.Empty);
    }

    [Test]
    public void Loops_end_where_a_ramp_leaves_the_mapped_road()
    {
        var course = new Course { Height = _ => 0 };
        List<Node> road = Mapped(course, 600);
        course.Height = metres => 100 + Math.Clamp(0.05 * (metres - 200), 0, 8);

        course.Drive(0, 1, 600, () => course.See(road, Clear));

        Assert.That(
            course.Standing.Select(loop => loop.Query.Index), Is.SupersetOf(Enumerable.Range(0, 100)).And.All.LessThan(135));
    }

    [Test]
    public void Loops_end_where_a_gentle_ramp_has_parted_from_the_mapped_road_by_a_deck()
    {
        var course = new Course { Height = metres => -0.016 * metres };
        List<Node> road = Mapped(course, 300);
        course.Height = metres => 0.016 * metres;

        course.Drive(0, 1, 300, () => course.See(road, Clear));

        Assert.That(
            course.Standing.Select(loop => loop.Query.Index), Is.SupersetOf(Enumerable.Range(0, 25)).And.All.LessThan(40));
    }

    [Test]
    public void Loops_across_a_car_park_do_not_lead_on_to_the_next_deck()
    {
        // Both aisles climb alike, 1.5 m apart in height. Then the second climbs on, to a deck 3 m above the first.
        static double Ramp(double metres) => 0.016 * Math.Min(metres, 100);
        var course = new Course { Height = metres => Ramp(metres) };
        List<Node> aisle = course.Drive(0, 0, 120);
        course.Height = metres => 1.5 + Ramp(metres - 238) + Math.Clamp(0.15 * (metres - 338), 0, 1.5);
        course.Drive(0, 1, 110, () => course.See(aisle, Clear, isFar: true));

        course.Drive(110, 1, 10, () => course.See(aisle, Clear));

        Assert.That(course.Changes, Is.Empty);
    }

    [TestCase(0.01, 0, 0, Description = "drift")]
    [TestCase(-0.004, 0, 0.08, Description = "drift on a hill")]
    [TestCase(0, 2, 0, Description = "noise")]
    public void Drifting_height_costs_no_loop(double drift, double noise, double grade)
    {
        var random = new Random(1);
        var course = new Course { Height = metres => drift * metres + noise * random.NextDouble() + grade * (metres % 996) };
        List<Node> road = course.Drive(0, 0, 500);

        course.Drive(0, 1, 500, () => course.See(road, Clear));

        Assert.That(course.Standing, Has.Count.EqualTo(250));
    }

    private static List<Node> Mapped(Course course, double metres)
    {
        List<Node> street = course.Drive(0, 0, metres);
        course.EndSession();
        return street;
    }
}
