using RadLoc.Evaluation.Metrics;
using RadLoc.Loops;

namespace RadLoc.Evaluation.Tests.Metrics;

internal sealed class MetricTests
{
    private const double Nothing = double.PositiveInfinity;

    [Test]
    public void Precision_recall_curve_steps_once_for_tied_distances()
    {
        var curve = PrecisionRecall.Of(
            [(0.8, true), (0.3, true), (0.1, true), (0.6, false), (0.2, true), (0.3, false), (0.5, true), (0.7, false)],
            positives: 10);

        Assert.That(
            curve.Points,
            Is.EqualTo(new[] { (0.1, 1), (0.2, 1), (0.3, 0.75), (0.4, 0.8), (0.4, 4 / 6.0), (0.4, 4 / 7.0), (0.5, 0.625) }));
        Assert.That(curve.Area, Is.EqualTo((1 + 1 + 0.75 + 0.8 + 0.625) / 10).Within(1e-12));
        Assert.That(curve.MaxF1, Is.EqualTo(2 * 5.0 / (8 + 10)).Within(1e-12));
        Assert.That(curve.RecallAtFullPrecision, Is.EqualTo(0.2));
    }

    [Test]
    public void Curve_of_wrong_answers_scores_zero()
    {
        var curve = PrecisionRecall.Of([(1, false), (2, false)], positives: 3);

        Assert.That((curve.Area, curve.MaxF1, curve.RecallAtFullPrecision), Is.EqualTo((0.0, 0.0, 0.0)));
    }

    [Test]
    public void Recall_is_over_the_queries_that_have_a_place_to_find()
    {
        var recall = new PlaceRecall(
        [
            new(NearestMetres: 2, [3, 50], BestDistance: 0.1, RegisteredMetres: 3),
            new(4, [15, 60, 4], 0.3, RegisteredMetres: 4),
            new(9, [80, 90], 0.4, RegisteredMetres: 80),
            new(1, [], 0),
            new(12, [12], 0.5),
            new(Nothing, [300], 0.2),
        ]);

        Assert.That((recall.Queries, recall.Positives(10), recall.Positives(20)), Is.EqualTo((6, 4, 5)));
        Assert.That(
            new[] { recall.At(1, 10), recall.At(2, 10), recall.At(3, 10), recall.At(1, 20) },
            Is.EqualTo(new[] { 0.25, 0.25, 0.5, 0.6 }));
        Assert.That(recall.AfterRegistration(10), Is.EqualTo(0.5));
        Assert.That(
            recall.Curve(10)!.Points.Take(2),
            Is.EqualTo(new[] { (0.25, 1), (0.25, 0.5) }),
            "A query at a new place can still be a false alarm.");
    }

    [Test]
    public void Drive_without_revisits_has_no_recall()
    {
        var recall = new PlaceRecall([new(Nothing, [300], 0.2)]);

        Assert.That(new object?[] { recall.At(1, 10), recall.AfterRegistration(10), recall.Curve(10) }, Is.All.Null);
    }

    [Test]
    public void Pose_errors_are_averaged_over_the_successes()
    {
        var accuracy = PoseAccuracy.Of([new(1, 2), new(5, 10), new(5.1, 0), new(0, 10.1), new(0, 0)]);

        Assert.That(accuracy, Is.EqualTo(new PoseAccuracy(Pairs: 5, Success: 0.6, RteMetres: 2, RreDegrees: 4)));
    }

    [Test]
    public void Rotation_error_goes_the_short_way_round()
    {
        var error =
            PoseError.Between(new Pose2(1, 1, double.DegreesToRadians(179)), new Pose2(4, 5, double.DegreesToRadians(-178)));

        Assert.That(new[] { error.Metres, error.Degrees }, Is.EqualTo(new[] { 5, 3 }).Within(1e-9));
    }

    [Test]
    public void Trajectory_error_is_the_least_over_all_rigid_motions()
    {
        Pose2[] estimate = [new(0, 0, 0), new(10, 1, 0), new(19, 7, 0), new(22, 18, 0), new(9, 25, 0)];
        Pose2[] truth = [new(100, 50, 1), new(99.5, 60.4, 2), new(92, 69, 3), new(82.5, 71, 0), new(74, 60, 0)];

        // Found by trying 100,000 rotations.
        Assert.That(TrajectoryError.Of(estimate.Zip(truth)), Is.EqualTo(0.939567).Within(1e-5));
    }

    [Test]
    public void Trajectory_error_forgives_neither_scale_nor_mirroring()
    {
        Pose2[] cross = [new(2, 0, 0), new(-2, 0, 0), new(0, 1, 0), new(0, -1, 0)];

        Assert.That(
            TrajectoryError.Of(cross.Select(p => (p, new Pose2(2 * p.X + 5e6, 2 * p.Y, 0)))),
            Is.EqualTo(Math.Sqrt(10 / 4.0)).Within(1e-9));
        Assert.That(TrajectoryError.Of(cross.Select(p => (p, p.Mirrored()))), Is.EqualTo(Math.Sqrt(8 / 4.0)).Within(1e-9));
    }

    [Test]
    public void Sessions_share_one_alignment_only_once_a_loop_joins_them()
    {
        OutAndBack first = new(), second = new();
        GroundTruth truth = first.Truth().Add(second.TruthAt, second.Keyframes, []);
        Keyframe[] keyframes = [.. first.Keyframes, .. second.Keyframes];
        Pose2[] secondIsSixMetresOff =
            [.. keyframes.Select((keyframe, row) => new Pose2(row < 200 ? 0 : 6, 0, 0) * keyframe.Pose)];

        var apart = new RunGraph(keyframes, [], secondIsSixMetresOff);
        var joined = new RunGraph(keyframes, [second.Loop(150) with { Match = first.Id(49) }], secondIsSixMetresOff);

        Assert.That(
            new[] { apart.ErrorAfter(truth), joined.ErrorBefore(truth), joined.ErrorAfter(truth) },
            Is.EqualTo(new[] { 0, 0, 3 }).Within(1e-9));
    }

    [Test]
    public void Kolmogorov_Smirnov_statistic_is_the_widest_gap_between_distributions()
    {
        // At 2, the first has 3 of 4 and the second 1 of 5.
        Assert.That(KolmogorovSmirnov.Statistic([2, 1, 5, 2], [2, 3, 4, 6, 7]), Is.EqualTo(0.55).Within(1e-12));
        Assert.That(KolmogorovSmirnov.Statistic([1, 1, 2], [1, 2, 1]), Is.Zero);
        Assert.That(KolmogorovSmirnov.Statistic([], [1]), Is.Null);

        // Scaled, they are 0, 0.1, 0.2, 1 and 0, 0.5, 0.75, 1.
        Assert.That(KolmogorovSmirnov.OfScaled([10, 11, 12, 20], [0, 2, 3, 4]), Is.EqualTo(0.5));
    }

    [Test]
    public void Duration_quantiles_are_within_two_percent()
    {
        var times = new DurationHistogram();
        for (int milliseconds = 0; milliseconds <= 1000; milliseconds++) times.Add(TimeSpan.FromMilliseconds(milliseconds));

        Assert.That(
            new[] { times.QuantileMilliseconds(0.5), times.QuantileMilliseconds(0.99) },
            Is.EqualTo(new[] { 500, 990 }).Within(2).Percent);
        Assert.That((times.Count, times.MeanMilliseconds), Is.EqualTo((1000L, 500.5)));
    }

    [Test]
    public void Candidate_that_is_confirmed_later_counts_as_accepted()
    {
        var drive = new OutAndBack();
        Verdict Of(int query, Rejection end) => new(drive.Loop(query).Match, 0, drive.Loop(query), end)
        {
            HypothesisLogOdds = end == Rejection.LowOverlap ? null : 3,
        };
        var tally = new DetectionTally();

        tally.Add([Of(130, Rejection.Unconfirmed)], []);
        tally.Add([Of(150, Rejection.Ambiguous), Of(150, Rejection.LowOverlap)], []);
        tally.Add([Of(151, Rejection.None)], [drive.Loop(150), drive.Loop(151)]);

        Assert.That((tally[Rejection.None], tally[Rejection.Unconfirmed], tally[Rejection.LowOverlap]), Is.EqualTo((2L, 1L, 1L)));
        Assert.That(tally[Rejection.Ambiguous], Is.Zero);
    }
}
