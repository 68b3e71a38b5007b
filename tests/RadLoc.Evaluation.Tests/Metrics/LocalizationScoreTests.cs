using RadLoc.Evaluation.Metrics;
using RadLoc.Storage.Results;
using RadLoc.Storage.Trajectories;

namespace RadLoc.Evaluation.Tests.Metrics;

/// <summary>A scan every second and every 2 m along x. The truth's frame is turned and far away.</summary>
public sealed class LocalizationScoreTests
{
    private const long Second = 1_000_000_000;

    private static readonly Pose2 TruthFromMap = new(500, -70, 1);
    private static readonly StampedPose[] Map = [.. Enumerable.Range(0, 30).Select(i => new StampedPose(i * Second, At(i)))];
    private static readonly Trajectory Truth = new(Map.Select(pose => pose with { Pose = TruthFromMap * pose.Pose }));

    [Test]
    public void Gaps_jumps_and_the_first_pose_are_counted()
    {
        var score = LocalizationScore.Of(Scans("..ooo...oo^^o.."));

        Assert.That((score.Availability, score.FirstPoseS, score.FirstPoseM), Is.EqualTo((0.5333, 2.0, 4.0)));
        Assert.That(score.LostStretches, Is.EqualTo([new LostStretch(5, 3, 6, 3), new LostStretch(13, 1, 2, 2)]));
        Assert.That((score.Jumps, score.LargestJumpM, score.MedianSigmaM), Is.EqualTo((2, 3.0, 0.1)));
    }

    [Test]
    public void A_run_without_a_pose_has_no_figures([Values("", "...")] string scans) =>
        Assert.That(LocalizationScore.Of(Scans(scans)), Has.Property("Availability").Zero.And.Property("FirstPoseS").Null);

    [Test]
    public void An_error_that_all_poses_share_shows_where_the_truth_covers_the_map()
    {
        LocalizationError byMap = LocalizationError.Of(Scans(".^^^^"), Truth, Map)!;
        LocalizationError alone = LocalizationError.Of(Scans(".^^^^"), Truth, [])!;

        Assert.That((byMap.Poses, byMap.RmsM, byMap.WithinOneMetre), Is.EqualTo((4, 3.0, 0.0)));
        Assert.That(alone.Describe(), Does.StartWith("0.00 m").And.Contain("hides an offset"));
    }

    private static Pose2 At(int scan) => new(2 * scan, 0, 0);

    /// <summary>A dot has no pose, an o the right one, and a caret one that is 3 m to the left.</summary>
    private static LocalizedScan[] Scans(string marks) => [.. marks.Select((mark, i) => new LocalizedScan(
        i * Second, mark == '.' ? LocalizationState.Lost : LocalizationState.Localized,
        mark == '.' ? null : new(i * Second, At(i) with { Y = mark == '^' ? 3 : 0 }, Covariance3.FromSigmas(0.1, 0.01)), 2 * i)
    {
        Step = At(1),
    })];
}
