using RadLoc.Graph;
using RadLoc.Ros.Nodes.Backend;
using RadLoc.Tests;
using RadLoc.Tests.Graph;

namespace RadLoc.Ros.Tests.Nodes;

internal sealed class LiveTrajectoryTests
{
    private readonly CityDrive _drive = new(LiveTrajectory.LeastForUpdates + 1500);

    [Test]
    public void Revisit_in_a_large_graph_needs_no_solve_until_it_ends_and_lies_where_a_solve_puts_it()
    {
        int start = _drive.StartOfLastRevisit(length: 60);
        LiveTrajectory live = Until(start);
        SolvedGraph? solved = live.Solved;
        Pose2 reckoned = live.Tip.Pose * _drive.Keyframes[start - 1].Pose.To(_drive.Keyframes[start + 59].Pose);

        for (int vertex = start; vertex < start + 60; vertex += 10) _drive.Feed(live, vertex, vertex + 10);

        Assert.That(live.Solved, Is.SameAs(solved));
        LiveTrajectory exact = Until(start + 60);
        int match = _drive.Loops.Single(loop => loop.To == start + 59).From;
        Pose2 expected = exact.Poses[match].Pose.To(exact.Tip.Pose);
        Poses.AssertNear(live.Poses[match].Pose.To(live.Tip.Pose), expected, metres: 0.1, degrees: 0.1);
        Assert.That(solved!.Poses[match].To(reckoned).To(expected).Length, Is.GreaterThan(0.5), "the loops had work to do");
        Assert.That(live.Poses.Zip(exact.Poses, (a, b) => a.Pose.To(b.Pose).Length).Average(), Is.LessThan(1));

        live.Settle();
        live.Follow(CityDrive.Session);
        Assert.That(live.Poses, Is.EqualTo(exact.Poses));
    }

    [Test]
    public void Wrong_loop_is_left_to_the_full_solve_which_refuses_it()
    {
        int start = _drive.StartOfLastRevisit(length: 60) + 30;
        LiveTrajectory live = Until(start);
        Pose2 before = live.Tip.Pose;
        Edge last = _drive.Loops.Single(loop => loop.To == start - 1);

        live.Add(_drive.ConstraintOf(last with { From = last.From - 20 }));
        live.Follow(CityDrive.Session);

        Assert.That(live.Solved!.LeftOut, Is.EqualTo(1));
        Poses.AssertNear(live.Tip.Pose, before, metres: 0.05, degrees: 0.05);
    }

    private LiveTrajectory Until(int end)
    {
        var live = new LiveTrajectory();
        _drive.Feed(live, 0, end);
        return live;
    }
}
