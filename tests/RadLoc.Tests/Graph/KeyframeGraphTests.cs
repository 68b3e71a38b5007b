using RadLoc.Calibration;
using RadLoc.Graph;

namespace RadLoc.Tests.Graph;

internal sealed class KeyframeGraphTests
{
    private static readonly Guid First = new(9, 0, 0, new byte[8]), Second = new(1, 0, 0, new byte[8]);

    [Test]
    public void Order_and_repetition_do_not_change_the_map_frame()
    {
        Keyframe[] keyframes = [At(Second, 1), At(Second, 0), At(First, 2), At(First, 0), At(First, 1), At(Second, 1)];
        LoopConstraint loop = Loop(At(First, 2), At(Second, 0));

        SolvedGraph solved = new KeyframeGraph(keyframes, [loop, loop]).SolveOldestFirst();

        Assert.That(
            solved.Keyframes, Is.EqualTo(new[] { At(First, 0), At(First, 1), At(First, 2), At(Second, 0), At(Second, 1) }));
        Assert.That(solved.Loops, Has.Count.EqualTo(1));
        AssertAt(solved.PoseOf(At(Second, 1).Id), 5, 5);
    }

    [Test]
    public void Gap_is_bridged_by_odometry_and_a_loop_into_it_waits()
    {
        var graph = new KeyframeGraph([At(First, 0), At(First, 5), At(Second, 0)], [Loop(At(First, 2), At(Second, 0))]);

        Assert.That(graph.Solve().Loops, Is.Empty);
        AssertAt(graph.Solve().PoseOf(At(First, 5).Id), 10, 0);
        graph.Add(At(First, 2));
        AssertAt(graph.Solve().PoseOf(At(Second, 0).Id), 5, 3);
    }

    [Test]
    public void Highest_revision_holds_in_any_order_of_arrival([Range(0, 3)] int highest)
    {
        LoopConstraint loop = Loop(At(First, 0), At(Second, 0));
        var random = new Random(highest);
        for (int trial = 0; trial < 50; trial++)
        {
            var graph = new KeyframeGraph([At(First, 0), At(Second, 0)], []);
            // Each comes twice, and -1 stands for the loop itself.
            int[] arrivals = [.. Enumerable.Range(-1, highest + 2), .. Enumerable.Range(-1, highest + 2)];
            random.Shuffle(arrivals);
            foreach (int revision in arrivals)
            {
                if (revision < 0) graph.Add(loop);
                else graph.Revise((loop.Match, loop.Query), (uint)revision, isAccepted: revision % 2 == 0);
            }

            AssertAt(graph.Solve().PoseOf(At(Second, 0).Id), highest % 2 == 0 ? 1 : 0, highest % 2 == 0 ? 3 : 0);
        }
    }

    [Test]
    public void Scan_between_keyframes_moves_with_the_one_before_it()
    {
        SolvedGraph solved = new KeyframeGraph([At(First, 0), At(Second, 0)], [Loop(At(First, 0), At(Second, 0))]).Solve();

        AssertAt(solved.PoseOf(new ScanPose(0, new Pose2(0.5, 0, 0), default, At(Second, 0), false)), 1, 3.5);
    }

    [TestCase(2, 20)]
    [TestCase(300, 0)]
    public void Token_covariance_does_not_outvote_loops_but_a_jump_that_no_drift_explains_does(double metresShort, int trusted)
    {
        // 1 km out and back by an odometry that claims to be exact, and ends some metres from where the loops put it.
        var step = new Pose2(2, 0, 0);
        Keyframe[] keyframes = [.. Enumerable.Range(0, 1000).Select(i => At(First, (uint)i) with
        {
            FromPrevious = i == 500 ? new Pose2(metresShort, 0, Math.PI) : step,
            FromPreviousCovariance = new Covariance3(1e-9, 0, 0, 1e-9, 0, 1e-9),
        })];
        var loops = Enumerable.Range(0, 20)
            .Select(i => Loop(keyframes[i], keyframes[999 - i]) with { Pose = new Pose2(0, 0, Math.PI) });

        SolvedGraph solved = new KeyframeGraph(keyframes, loops).Solve();

        Assert.That(solved.TrustedLoops.Count(), Is.EqualTo(trusted));
        Assert.That(solved.LoopWarning, trusted == 0 ? Does.StartWith("20 of 20 loops") : Is.Null);
    }

    [Test]
    public void Error_of_calibration_is_one_variable_so_that_the_map_meets_its_loops([Values] bool isKnown)
    {
        // Out and back with exact odometry. The radar is really 0.4 m further ahead, so every loop is 0.8 m off.
        var calibration = new RadarCalibration(default, 0, 0);
        calibration.Covariance[0] = 0.5 * 0.5;
        Keyframe[] keyframes = [.. Enumerable.Range(0, 120).Select(i => At(First, (uint)i) with
        {
            FromPrevious = i == 60 ? new Pose2(0, 3, Math.PI) : new Pose2(2, 0, 0),
        })];
        LoopConstraint[] loops = [.. Enumerable.Range(0, 50).Select(i => Loop(keyframes[i], keyframes[119 - i]).With(
            new Pose2(-0.8, 3, Math.PI),
            new(Covariance3.FromSigmas(0.05, 0.002), new(calibration, default), new(calibration, default))))];

        SolvedGraph solved =
            new KeyframeGraph(keyframes, loops.Select(loop => isKnown ? loop : loop with { Calibration = null })).Solve();

        double miss = loops.Max(loop => (solved.PoseOf(loop.Match) * loop.Pose).To(solved.PoseOf(loop.Query)).Length);
        Assert.That(miss, isKnown ? Is.LessThan(0.03) : Is.GreaterThan(0.5));
        Assert.That(loops[0].Covariance.WorstSigma, Is.EqualTo(1).Within(0.01), "for an optimiser without that variable");
    }

    [Test]
    public void Heights_are_those_of_the_odometry_less_the_drift_that_loops_show()
    {
        // The second session starts from another zero, meets the first at its end, and climbs on.
        Keyframe[] keyframes = [.. new[] { (First, 0), (Second, 50) }.SelectMany(
            at => Enumerable.Range(0, 3).Select(i => At(at.Item1, (uint)i) with { Height = at.Item2 + 0.25 * i }))];

        SolvedGraph solved = new KeyframeGraph(keyframes, [Loop(keyframes[2], keyframes[3])]).Solve();

        Assert.That(solved.Solution.Heights, Is.EqualTo(new[] { 0, 0.25, 0.5, 0.5, 0.75, 1 }).Within(1e-6));
    }

    private static void AssertAt(Pose2 pose, double x, double y) =>
        Assert.That(new[] { pose.X, pose.Y }, Is.EqualTo(new[] { x, y }).Within(1e-6));

    private static Keyframe At(Guid session, uint index) => new()
    {
        Id = new KeyframeId(session, index, index),
        ScanStampNs = index,
        Pose = new Pose2(2 * index, 0, 0),
        FromPrevious = new Pose2(index == 0 ? 0 : 2, 0, 0),
        FromPreviousCovariance = default,
    };

    private static LoopConstraint Loop(Keyframe match, Keyframe query) => new()
    {
        Match = match.Id,
        Query = query.Id,
        Pose = new Pose2(1, 3, Math.PI / 2),
        Covariance = Covariance3.FromSigmas(0.1, 0.01),
        Score = 40,
    };
}
