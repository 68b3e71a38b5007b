using RadLoc.Graph;
using RadLoc.Places;

namespace RadLoc.Tests.Graph;

/// <summary>
/// The vehicle drives along its odometry's x, which is the line x = 100 of the map, upwards. Mapped keyframe n is at (103,
/// 2n).
/// </summary>
internal sealed class LocalizerTests
{
    private static readonly Guid Mapped = new(1, 0, 0, new byte[8]), Unlinked = new(2, 0, 0, new byte[8]),
        Driven = new(3, 0, 0, new byte[8]);

    private Localizer _localizer;
    private LoopConstraint _lastLoop = null!;

    [SetUp]
    public void StartCold() =>
        _localizer = new Localizer(id => id.Session == Mapped ? new Pose2(103, 2 * id.Index, Math.PI / 2) : null);

    [Test]
    public void Loop_gives_the_pose_and_its_covariance_along_the_maps_axes()
    {
        Assert.That(Drive(0), Is.Null);

        var (pose, covariance) = Drive(1, match: 1)!.Value;

        Assert.That(new[] { pose.X, pose.Y, pose.Yaw }, Is.EqualTo(new[] { 100, 2.5, Math.PI / 2 }).Within(1e-9));
        Assert.That(new[] { covariance.XX, covariance.YY }, Is.EqualTo(new[] { 0.01, 1 }).Within(0.005));
    }

    [Test]
    public void Odometry_carries_the_pose_for_thirty_metres_and_no_further()
    {
        double first = Drive(0, match: 0)!.Value.Covariance.XX;

        UncertainPose?[] carried = [.. Enumerable.Range(1, 16).Select(index => Drive(index))];

        Assert.That(carried[14]!.Value.Pose.Y, Is.EqualTo(30.5).Within(1e-9));
        Assert.That(carried[14]!.Value.Covariance.XX, Is.GreaterThan(first + 15 * 0.01));
        Assert.That(carried[15], Is.Null);
        Assert.That(Drive(17, match: 17), Is.Not.Null);
    }

    [Test]
    public void Withdrawn_fix_makes_it_say_so_and_be_lost_until_another_loop_is_accepted()
    {
        Drive(0, match: 40);
        LoopStatus withdrawn = new(_lastLoop, LoopState.Withdrawn, 1, "later scans disagree");

        Assert.That(Drive(1, withdrawn: withdrawn), Is.Null);
        Assert.That(_localizer.Retraction, Is.EqualTo("later scans disagree"));
        Assert.That(Drive(2), Is.Null);
        Assert.That(_localizer.Retraction, Is.Null);
        Assert.That(Drive(3, match: 3)!.Value.Pose.Y, Is.EqualTo(6.5).Within(1e-9));
    }

    [Test]
    public void New_session_is_lost()
    {
        Drive(0, match: 0);
        Assert.That(Drive(0), Is.Null);
    }

    [Test]
    public void Loop_into_a_part_that_is_not_in_the_maps_frame_gives_no_pose() =>
        Assert.That(Drive(0, match: 0, Unlinked), Is.Null);

    private UncertainPose? Drive(int index, int? match = null, Guid? session = null, LoopStatus? withdrawn = null)
    {
        var keyframe = new Keyframe
        {
            Id = new KeyframeId(Driven, (uint)index, index),
            ScanStampNs = index,
            Pose = new Pose2(2 * index, 0, 0),
            FromPrevious = new Pose2(2, 0, 0),
            FromPreviousCovariance = Covariance3.FromSigmas(0.1, 0.001),
        };
        LoopConstraint loop = _lastLoop = new LoopConstraint
        {
            Match = new KeyframeId(session ?? Mapped, (uint)(match ?? 0), 0),
            Query = keyframe.Id,
            Pose = new Pose2(0, 3, 0),
            Covariance = new Covariance3(1, 0, 0, 0.01, 0, 1e-6),
            Score = 40,
        };
        return _localizer.Add(new Detection(index, ScanOutcome.Keyframe)
        {
            Place = new Place(keyframe, default, [], [], [], [], []),
            Pose = new ScanPose(index, new Pose2(2 * index + 0.5, 0, 0), default, keyframe, false),
            Changes = withdrawn is not null ? [withdrawn] : match is null ? [] : [new LoopStatus(loop, LoopState.Accepted)],
        });
    }
}
