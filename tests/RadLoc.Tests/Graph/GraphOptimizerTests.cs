using RadLoc.Graph;

namespace RadLoc.Tests.Graph;

internal sealed class GraphOptimizerTests
{
    private static readonly Covariance3 Unit = new(1, 0, 0, 1, 0, 1e-8);

    [Test]
    public void Disagreement_is_shared_out_by_variance()
    {
        // Two steps of 10 m with a variance of 1 each, against a loop of 23 m with a variance of 4: each step takes 1/6.
        Edge[] odometry = [new(0, 1, new Pose2(10, 0, 0), Unit), new(1, 2, new Pose2(10, 0, 0), Unit)];
        var start = new Pose2(5, 7, Math.PI / 2);

        Pose2[] poses = GraphOptimizer.Solve(
            new PoseGraph([start, default, default], odometry, [new(0, 2, new Pose2(23, 0, 0), Unit.Times(4))])).Poses;

        Assert.That(poses.SelectMany(pose => new[] { pose.X, pose.Y }), Is.EqualTo(new[] { 5, 7, 5, 17.5, 5, 28 }).Within(1e-6));
    }

    [Test]
    public void Loop_counts_only_in_the_direction_that_its_covariance_is_sure_of([Values] bool backwards)
    {
        // The match faces along the map's y, and the query across it. The loop is sure only of the match's own x.
        Edge step = new(0, 1, new Pose2(10, 0, Math.PI / 2), Unit);
        Edge loop = backwards
            ? new(1, 0, new Pose2(-2, 12, -Math.PI / 2), new Covariance3(1e6, 0, 0, 1e-6, 0, 1e-12))
            : new(0, 1, new Pose2(12, 2, Math.PI / 2), new Covariance3(1e-6, 0, 0, 1e6, 0, 1e-12));

        Pose2 end = GraphOptimizer.Solve(new PoseGraph([new Pose2(0, 0, Math.PI / 2), default], [step], [loop])).Poses[1];

        Assert.That(new[] { end.X, end.Y }, Is.EqualTo(new[] { 0, 12.0 }).Within(1e-3));
    }

    [TestCase(0, 1, int.MaxValue)]
    [TestCase(1000, 1, int.MaxValue)]
    [TestCase(10, 20, int.MaxValue)]
    [TestCase(100, 1, 700)]
    [TestCase(5, 10, 700)]
    public void Wrong_loops_are_left_out_and_right_ones_kept(int wrongRuns, int runLength, int sessionLength)
    {
        var drive = new CityDrive(2800, sessionLength: sessionLength);

        GraphSolution solution = GraphOptimizer.Solve(drive.With([.. drive.Loops, .. drive.WrongLoops(wrongRuns, runLength)]));

        Assert.That(solution.Trusted[..drive.Loops.Count], Has.All.True);
        Assert.That(solution.Trusted[drive.Loops.Count..], Has.All.False);
        Assert.That(solution.Origins, Has.All.Zero);
        Assert.That(solution.Poses[0], Is.Default, "the origin stays put");
        Assert.That(drive.Error(solution.Poses), Is.LessThan(1));
        Assert.That(drive.Error(GraphOptimizer.Solve(drive.With([])).Poses), Is.GreaterThan(5), "odometry alone");
    }

    [Test]
    public void Lone_loops_are_sorted_out_too()
    {
        var drive = new CityDrive(2800);
        Edge[] lone = [.. drive.Loops.Where((_, i) => i % 40 == 0)];

        GraphSolution solution = GraphOptimizer.Solve(drive.With([.. lone, .. drive.WrongLoops(lone.Length, 1)]));

        Assert.That(solution.Trusted, Is.EqualTo(lone.Select(_ => true).Concat(lone.Select(_ => false))));
    }

    [Test]
    public void Drift_of_more_than_a_whole_turn_is_undone()
    {
        var drive = new CityDrive(20_000, yawBias: 3.5e-4);

        GraphSolution solution = GraphOptimizer.Solve(drive.With(drive.Loops));

        Assert.That(solution.Trusted.Count(trusted => !trusted), Is.Zero);
        Assert.That(
            solution.Poses.Zip(drive.Truth, (pose, truth) => Math.Abs(Pose2.Wrap(pose.Yaw - truth.Yaw))).Max(), Is.LessThan(0.5));
    }

    [Test]
    public void Sessions_that_no_loop_links_stay_in_their_own_frames()
    {
        var drive = new CityDrive(1200, sessionLength: 400);

        GraphSolution solution = GraphOptimizer.Solve(drive.With(drive.Loops.Where(loop => loop.To >= 800)));

        Assert.That(solution.Origins.Chunk(400).Select(session => session.Distinct().Single()), Is.EqualTo(new[] { 0, 400, 0 }));
        Assert.That(solution.Poses[400].To(new Pose2(5000, -7000, 3)).Length, Is.LessThan(1e-6));
    }

    [Test]
    public void Longest_link_between_two_sessions_gives_way_to_shorter_ones_that_agree()
    {
        var drive = new CityDrive(1200, sessionLength: 600);
        Edge[] right = [.. drive.Loops.Where(loop => loop is { From: < 600, To: >= 600 } && loop.To % 60 < 10)];
        Edge[] wrong = [.. Enumerable.Range(0, 15).Select(k => new Edge(
            20 + k, 720 + k, drive.Truth[20 + k].To(drive.Truth[20]) * drive.Truth[720].To(drive.Truth[720 + k]),
            right[0].Covariance))];

        GraphSolution solution = GraphOptimizer.Solve(drive.With([.. right, .. wrong]));

        Assert.That(solution.Trusted, Is.EqualTo(right.Select(_ => true).Concat(wrong.Select(_ => false))));
    }

    [Test]
    public void Loop_that_is_believed_stays_whatever_the_odometry_says()
    {
        Edge[] odometry = [new(0, 1, new Pose2(10, 0, 0), Unit), new(1, 2, new Pose2(10, 0, 0), Unit)];
        bool IsTrusted(bool isBelieved) => GraphOptimizer.Solve(
            new PoseGraph(new Pose2[3], odometry, [new(0, 2, new Pose2(60, 0, 0), Unit) { IsBelieved = isBelieved }])).Trusted[0];

        Assert.That((IsTrusted(true), IsTrusted(false)), Is.EqualTo((true, false)));
    }

    [Test]
    public void Many_visits_to_one_street_end_at_the_optimum_though_the_factor_would_fill()
    {
        // 150 visits of 20 poses, each pose with a loop into some earlier visit.
        var random = new Random(1);
        Pose2 Noise() =>
            new(0.1 * (random.NextDouble() - 0.5), 0.1 * (random.NextDouble() - 0.5), 0.002 * (random.NextDouble() - 0.5));
        var covariance = Covariance3.FromSigmas(0.03, 0.0006);
        Edge[] steps = [.. Enumerable.Range(0, 3000).Where(v => v % 20 > 0)
            .Select(v => new Edge(v - 1, v, new Pose2(2, 0, 0) * Noise(), covariance))];
        Edge[] loops = [.. Enumerable.Range(20, 2980)
            .Select(v => new Edge(20 * random.Next(v / 20) + v % 20, v, Noise(), covariance))];
        Factor[] factors = [.. steps.Concat(loops).Select(edge => new EdgeFactor(edge))];
        Assert.That(new BlockMatrix(3000, factors, mostWork: 1000).CanFactorize, Is.False);

        Pose2[] poses = GraphOptimizer.Solve(new PoseGraph(new Pose2[3000], steps, loops)).Poses;

        // At the optimum the forces on each pose cancel. One edge that is a sigma off pulls with 33.
        var (forces, jacobians) = (new Pose2[3000], new Block3[2]);
        foreach (Factor factor in factors)
        {
            Pose2 force = factor.Information.Times(factor.Error(poses, jacobians));
            foreach (var (i, v) in factor.Variables.Index()) forces[v] = forces[v].Plus(jacobians[i].TransposedTimes(force));
        }
        Assert.That(forces.Max(force => force.Length), Is.LessThan(0.01));
    }

    [Test]
    public void Solve_heeds_a_signal() => Assert.That(
        () => GraphOptimizer.Solve(new CityDrive(2800) is var drive ? drive.With(drive.Loops) : null!,
            new CancellationToken(true)),
        Throws.InstanceOf<OperationCanceledException>());

    [Test]
    public void Empty_graph_has_an_empty_solution() =>
        Assert.That(GraphOptimizer.Solve(new PoseGraph([], [], [])).Poses, Is.Empty);
}
