using RadLoc.Odometry;
using RadLoc.Ros.Cdr;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Nodes.Outputs;

namespace RadLoc.Ros.Tests.Nodes;

/// <summary>
/// The match is at (10, 20) facing along y. The query is at (9, 23) facing along -x: 3 m ahead of the match, 1 m to its
/// left, and a quarter turn left. The inverse of that loop is (-1, 3) and a quarter turn right, so a wrong direction shows.
/// </summary>
internal sealed class DialectTests
{
    private static readonly double Half = Math.Sqrt(0.5);
    private static readonly KeyframeId Match = new(Guid.Empty, 4, 1_600_000_001_000_002_999),
        Query = new(Guid.Empty, 90, 1_600_000_070_250_004_500);

    private static readonly LoopConstraint Loop = new()
    {
        Match = Match,
        Query = Query,
        Pose = new Pose2(3, 1, Math.PI / 2),
        Covariance = new Covariance3(XX: 0.04, XY: 0.003, XYaw: 0.0005, YY: 0.01, YYaw: 0.0002, YawYaw: 0.0001),
        Score = 40,
    };

    private static readonly Keyframe Keyframe = new()
    {
        Id = Query,
        ScanStampNs = Query.StampNs,
        Pose = new Pose2(9, 23, Math.PI),
        FromPrevious = new Pose2(2, 0.5, 0),
        FromPreviousCovariance = Covariance3.FromSigmas(0.1, 0.01),
    };

    [Test]
    public void Hydra_gets_stamps_as_keys_and_the_pose_of_from_in_the_frame_of_to([Values] bool zDown)
    {
        double left = zDown ? -1 : 1;

        PoseGraphEdge edge = OverTheWire(Dialects.Hydra(Loop, Frames(zDown), robot: 2)).Edges.Single();

        Assert.That((edge.KeyFrom, edge.KeyTo), Is.EqualTo((1_600_000_070_250_004_500UL, 1_600_000_001_000_002_999UL)));
        Assert.That((edge.RobotFrom, edge.RobotTo, edge.Type), Is.EqualTo((2, 2, 1)));
        AssertPose(edge.Pose.ToPose3(), 3, left, left * Half, Half);
        Assert.That(
            new[] { edge.Covariance[0], edge.Covariance[1], edge.Covariance[5], edge.Covariance[11], edge.Covariance[35] },
            Is.EqualTo(new[] { 0.04, left * 0.003, left * 0.0005, 0.0002, 0.0001 }));
    }

    [Test]
    public void Kimera_gets_indices_as_keys_odometry_before_the_loop_and_rotation_before_translation([Values] bool zDown)
    {
        double left = zDown ? -1 : 1;

        PoseGraphMessage message = OverTheWire(Dialects.Kimera(Keyframe, [Loop], Frames(zDown), robot: 0));

        Assert.That(message.Edges.Select(edge => (edge.Type, edge.KeyFrom, edge.KeyTo)),
            Is.EqualTo(new[] { (0, 89UL, 90UL), (1, 4UL, 90UL) }));
        Assert.That((message.Nodes.Single().Key, message.Edges[0].Header.StampNs), Is.EqualTo((90UL, Query.StampNs)));
        AssertPose(message.Nodes[0].Pose.ToPose3(), 9, left * 23, left, 0);
        AssertPose(message.Edges[0].Pose.ToPose3(), 2, left * 0.5, 0, 1);
        AssertPose(message.Edges[1].Pose.ToPose3(), 3, left, left * Half, Half);

        // The end's x is the match's y, and the end's y is the match's -x.
        double[] rollPitchYawXyz =
        [
            1e4, 0, 0, 0, 0, 0,
            0, 1e4, 0, 0, 0, 0,
            0, 0, 0.0001, left * 0.0002, -0.0005, 0,
            0, 0, left * 0.0002, 0.01, left * -0.003, 0,
            0, 0, -0.0005, left * -0.003, 0.04, 0,
            0, 0, 0, 0, 0, 1e4,
        ];
        Assert.That(message.Edges[1].Covariance, Is.EqualTo(rollPitchYawXyz).Within(1e-12));
    }

    [Test]
    public void Kimera_gets_the_first_keyframe_as_node_zero_without_an_edge()
    {
        PoseGraphMessage message = Dialects.Kimera(
            Keyframe with { Id = Query with { Index = 0 } }, [], Frames(zDown: false), robot: 0);

        Assert.That((message.Nodes.Single().Key, message.Edges.Length), Is.EqualTo((0UL, 0)));
    }

    [Test]
    public void Dr_pogo_gets_microseconds_as_frame_names_never_later_than_its_nodes([Values] bool zDown)
    {
        double left = zDown ? -1 : 1;

        TransformStamped message = OverTheWire(Dialects.DrPogo(Loop, Frames(zDown)));

        Assert.That((message.Header.FrameId, message.ChildFrameId), Is.EqualTo(("1600000001000002", "1600000070250004")));
        AssertPose(message.Transform.ToPose3(), 3, left, left * Half, Half);
    }

    private static RosFrames Frames(bool zDown) => new("odom", "base_link", new OdometryFrames(zDown, zDown));

    private static T OverTheWire<T>(T message)
        where T : notnull => Serialization.Decode<T>(Serialization.Encode(message));

    private static void AssertPose(Pose3 p, double x, double y, double qz, double qw) =>
        Assert.That(new[] { p.X, p.Y, p.Z, p.Qx, p.Qy, p.Qz, p.Qw }, Is.EqualTo(new[] { x, y, 0, 0, 0, qz, qw }).Within(1e-12));
}
