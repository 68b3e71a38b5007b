using RadLoc.Evaluation.Metrics;

namespace RadLoc.Evaluation.Tests.Metrics;

internal sealed class LoopScoreTests
{
    private readonly OutAndBack _drive = new();

    [TestCase(7.9, 0, LoopKind.True)]
    [TestCase(8.1, 0, LoopKind.False)]
    [TestCase(0, -9.9, LoopKind.True)]
    [TestCase(0, 10.1, LoopKind.False)]
    public void Loop_is_false_beyond_8_metres_or_10_degrees(double metres, double degrees, LoopKind expected) =>
        Assert.That(
            Score(_drive.Loop(150, new Pose2(metres, 0, double.DegreesToRadians(degrees)))).Loops[0].Kind,
            Is.EqualTo(expected));

    // Keyframe 100 + k has 4 + 4k metres of path to the one beside it.
    [TestCase(106, 93, LoopKind.Trivial)]
    [TestCase(107, 92, LoopKind.True)]
    [TestCase(150, 30, LoopKind.Trivial)]
    public void Right_loop_that_closes_nothing_is_trivial(int query, int match, LoopKind expected) =>
        Assert.That(Score(_drive.Loop(query, match: match)).Loops[0].Kind, Is.EqualTo(expected));

    [Test]
    public void Revisits_are_closed_by_a_true_loop_within_5_metres_of_path()
    {
        // The oldest keyframe within 10 m of 100 + k is 8 m further west, at 12 + 4k metres of path: 100 m from k = 22 on.
        LoopScore score = Score(_drive.Loop(150), _drive.Loop(151), _drive.Loop(199), _drive.Loop(170, new Pose2(20, 0, 0)));

        Assert.That(score.Revisits, Is.EqualTo(78));
        Assert.That(score.Closed, Is.EqualTo((6 + 3) / 78.0));
        Assert.That(score.Precision, Is.EqualTo(0.75));
    }

    [Test]
    public void Scans_of_a_vehicle_at_rest_are_no_revisits()
    {
        IEnumerable<ScanInstant> fourScansAtEachKeyframe =
            Enumerable.Range(0, 800).Select(i => new ScanInstant(_drive.Id(0).Session, i * OutAndBack.Second / 4));

        Assert.That(
            LoopScore.Of([], new GroundTruth().Add(_drive.TruthAt, _drive.Keyframes, fourScansAtEachKeyframe)).Revisits,
            Is.EqualTo(78));
    }

    [Test]
    public void Every_moving_scan_beside_another_drive_is_a_revisit()
    {
        var again = new OutAndBack();
        GroundTruth truth = _drive.Truth().Add(again.TruthAt, again.Keyframes, []);

        LoopScore score = LoopScore.Of([again.Loop(3, match: 3) with { Match = _drive.Id(3) }], truth, double.PositiveInfinity);

        Assert.That((score.Revisits, score.Missed.Count, score.Trivial), Is.EqualTo((199, 194, 0)));
    }

    [Test]
    public void Revisit_that_is_closed_into_a_day_without_truth_is_neither_closed_nor_missed()
    {
        LoopScore score = Score(_drive.Loop(150), _drive.Loop(180) with { Match = new OutAndBack().Id(19) });

        Assert.That((score.Revisits, score.Missed.Count), Is.EqualTo((78 - 5, 78 - 10)));
    }

    [Test]
    public void Loop_beyond_the_truth_is_neither_true_nor_false()
    {
        var truth =
            new GroundTruth().Add(stamp => stamp < 160 * OutAndBack.Second ? _drive.TruthAt(stamp) : null, _drive.Keyframes, []);

        LoopScore score = LoopScore.Of([_drive.Loop(170, new Pose2(50, 0, 0))], truth);

        Assert.That((score.Loops[0].Kind, score.Precision, score.Revisits), Is.EqualTo((LoopKind.Unchecked, (double?)null, 38)));
    }

    [Test]
    public void Truth_without_heading_checks_only_the_length_of_a_loop()
    {
        LoopScore score = LoopScore.Of(
            [_drive.Loop(150, new Pose2(0, 0, 1)), _drive.Loop(160, new Pose2(0, 9, 0))], _drive.Truth(hasHeading: false));

        Assert.That(score.Loops.Select(loop => loop.Kind), Is.EqualTo(new[] { LoopKind.True, LoopKind.False }));
        Assert.That(score.Accuracy.RteMetres, Is.Null);
    }

    [Test]
    public void Ellipsoid_lies_along_the_axes_of_the_match()
    {
        // The sigmas are 1 m along x and 0.1 m along y, and the ellipsoid ends at 2.795 of them.
        LoopScore score = Score(
            _drive.Loop(150, new Pose2(2.79, 0, 0)), _drive.Loop(151, new Pose2(2.80, 0, 0)),
            _drive.Loop(152, new Pose2(0, 0.27, 0)), _drive.Loop(153, new Pose2(0, 0.2, -0.2)));

        Assert.That(score.Loops.Select(loop => loop.IsInsideEllipsoid), Is.EqualTo(new[] { true, false, true, false }));
        Assert.That(score.InsideEllipsoid, Is.EqualTo(2 / 3.0), "The last loop is 11 degrees off, and so false.");
    }

    [Test]
    public void Cycle_gap_is_the_disagreement_of_successive_loops()
    {
        RunGraph graph = _drive.Graph(
            _drive.Loop(153, new Pose2(0.3, 2.4, 0)), _drive.Loop(150),
            _drive.Loop(151), _drive.Loop(152, new Pose2(0.3, 0.4, 0)));

        Assert.That(graph.MedianCycleGap(graph.Loops), Is.EqualTo(0.5).Within(1e-9), "The gaps are 0, 0.5 and 2 m.");
    }

    private LoopScore Score(params LoopConstraint[] loops) => LoopScore.Of(loops, _drive.Truth());
}
