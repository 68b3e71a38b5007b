using RadLoc.Odometry;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Trajectories;

namespace RadLoc.Storage.Tests.Trajectories;

public sealed class RealOdometryTests
{
    [Test]
    public void The_screen_passes_every_pose_and_gives_no_warning(
        [Values("routes/mulran-KAIST03", "routes/mulran-DCC01", "routes/oxford-10-12-32", "routes/boreas-01-26", "radiate-city")]
        string drive, [Values("odometry.tum", "truth.tum")] string file)
    {
        var poses = TrajectoryFile.Read(RealData.At($"{drive}/{file}"), new Settings()).Trajectory.Poses;
        int passed = 0;
        OdometryScreen screen = new(_ => passed++);

        foreach (StampedPose pose in poses) screen.Add(new OdometrySample(pose.StampNs, pose.Pose));
        screen.Flush();

        Assert.That(screen.TakeWarnings().Select(warning => warning.Text), Is.Empty, $"{passed} of {poses.Count}");
        Assert.That(passed, Is.EqualTo(poses.Count));
    }
}
