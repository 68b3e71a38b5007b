using RadLoc.Evaluation.Simulation;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Recordings;

namespace RadLoc.Cli.Tests.Live;

[Parallelizable(ParallelScope.Children)]
internal sealed class OtherBackEndTests
{
    [Test]
    public void Every_output_is_right_for_z_down_odometry_and_a_mount_from_tf_static()
    {
        var circle = new Roundabout(new SimulatedRadar { Mount = new Pose2(1.5, 0.5, 0.7) });
        using var bench = new Bench();
        var hydra = bench.Collect<PoseGraphMessage>("/external_loop_closures", new Qos(1000));
        var kimera = bench.Collect<PoseGraphMessage>("/pose_graph_incremental", new Qos(1000));
        var drPogo = bench.Collect<TransformStamped>("/registration_relative_pose", new Qos(1000));
        bench.StartNode(
            "-p sensor:=radiate -p z_down:=true -p publish_hydra:=true -p publish_kimera:=true -p publish_dr_pogo:=true");

        // In a z-down base_link the mount is (1.5, -0.5, -0.7). It comes as two links.
        var fixedFrames = bench.Connect<TfMessage>("/tf_static", Qos.Latched(1));
        fixedFrames.Publish(new TfMessage([Link("mast", "radar", new Pose2(-0.5, -0.5, -0.7 - Math.PI / 2)),
            Link("base_link", "mast", new Pose2(1, 0, Math.PI / 2))]));
        Assert.That(fixedFrames.WaitForAcknowledgement(TimeSpan.FromMinutes(1)));
        bench.Play(circle.Readings.Select(reading => reading is OdometryReading pose
            ? pose with { Pose = Pose3.From(pose.Pose.Planar.Mirrored()), ChildFrameId = "base_link" }
            : reading));

        // Like the node, it is given the mount alone, and estimates the rest.
        var options = new DetectorOptions { Mount = circle.Drive.Radar.Mount };
        LoopConstraint[] zUp = [.. Roundabout.Detect(circle.Readings, options).SelectMany(detection => detection.Loops)];
        circle.AssertTrue(zUp);
        IEnumerable<PoseGraphEdge> KimeraEdges(int type) =>
            kimera.SelectMany(message => message.Edges).Where(edge => edge.Type == type);
        Eventually.True(() => new[] { bench.Loops.Count, hydra.Count, drPogo.Count, KimeraEdges(1).Count() }.All(
            count => count == zUp.Length), () => bench.Log);

        double[] expected = [.. zUp.SelectMany(loop => new[] { loop.Pose.X, -loop.Pose.Y, -loop.Pose.Yaw })];
        static IEnumerable<double> Numbers(Pose3 pose) => [pose.X, pose.Y, pose.Planar.Yaw];
        Assert.That(bench.LoopMessages.SelectMany(loop => Numbers(loop.Pose.Pose.ToPose3())), Is.EqualTo(expected).Within(1e-6));
        Assert.That(
            hydra.SelectMany(message => Numbers(message.Edges.Single().Pose.ToPose3())), Is.EqualTo(expected).Within(1e-6));
        Assert.That(KimeraEdges(1).SelectMany(edge => Numbers(edge.Pose.ToPose3())), Is.EqualTo(expected).Within(1e-6));
        Assert.That(drPogo.SelectMany(message => Numbers(message.Transform.ToPose3())), Is.EqualTo(expected).Within(1e-6));
        Assert.That(
            bench.Loops.SelectMany(loop => new[] { loop.Covariance.XY, loop.Covariance.XYaw, loop.Covariance.YYaw }),
            Is.EqualTo(zUp.SelectMany(loop => new[] { -loop.Covariance.XY, -loop.Covariance.XYaw, loop.Covariance.YYaw }))
                .Within(1e-9));
        Assert.That(KimeraEdges(0).Select((edge, i) => (long)edge.KeyTo - i), Has.All.EqualTo(1), "one unbroken chain");
    }

    [Test]
    public void Loops_into_another_session_reach_none_of_them()
    {
        using var bench = new Bench();
        var hydra = bench.Collect<PoseGraphMessage>("/external_loop_closures", Qos.Latched(1000));
        var kimera = bench.Collect<PoseGraphMessage>("/pose_graph_incremental", Qos.Latched(1000));
        using (bench.StartNode("-p sensor:=radiate -p publish_hydra:=true -p publish_kimera:=true"))
        {
            // Half a lap, twice. The jump back in time starts the second session.
            Reading[] half = [.. Roundabout.Small.Scans.Take(16)];
            bench.Play([.. half, .. half], hasOdometry: false);
            bench.WaitFor("scans", "processed", 32);
        }

        Assert.That(bench.Loops, Is.Not.Empty);
        Assert.That(hydra, Is.Empty);
        Assert.That(kimera.Select(message => (int)message.Nodes[0].Key), Is.EqualTo(Enumerable.Range(0, 16)));
        Assert.That(bench.Log, Does.Contain("one unbroken chain"));
    }

    private static TransformStamped Link(string parent, string child, Pose2 pose) =>
        new(Header.At(0, parent), child, RosTransform.From(Pose3.From(pose)));
}
