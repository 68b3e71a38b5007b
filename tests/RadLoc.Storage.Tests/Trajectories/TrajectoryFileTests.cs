using System.Text;
using RadLoc.Odometry;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Trajectories;

namespace RadLoc.Storage.Tests.Trajectories;

public sealed class TrajectoryFileTests
{
    private const long First = 1_549_986_547_551_268_000, Second = 1_549_986_547_786_660_000;

    // In every case the vehicle ends at (1.5, -2.25), turned by the quaternion (0, 0, 0.6, 0.8).
    private static readonly double Turn = 2 * Math.Atan2(0.6, 0.8);

    [TestCase("1549986547.551268 0 0 0 0 0 0 1\n1549986547.78666 1.5 -2.25 0 0 0 0.6 0.8\n")]
    [TestCase("\uFEFFMy drive, 2019\r\n\r\n# comment\r\n1549986547551268\t0\t0\t0\t0\t0\t0\t1\r\n\r\n" +
        " 1549986547786660\t1.5\t-2.25\t0\t0\t0\t0.6\t0.8 # end")]
    [TestCase("1549986547551268000,0,0,0,0,0,0,1,\r,,,,\r1549986547786660000, 1.5, -2.25, 0, 0, 0, 0.6, 0.8,\r")]
    [TestCase("1.549986547551268e+09 0 0 0 0 0 0 1\n1.54998654778666E9 1.5 \u22122.25 0 0 0 6 8")]
    [TestCase("sep=;\nTIME;X;Y;Z;QX;QY;QZ;QW\n1549986547,551268;0;0;0;0;0;0;1\n1549986547,78666;1,5;-2,25;0;0;0;0,6;0,8")]
    [TestCase("1549986547,551268 0 0 0 0 0 0 1\n1549986547,78666 1,5 -2,25 0 0 0 0,6 0,8")]
    [TestCase("\"t\",\"x\",\"y\",\"yaw\"\n\"1549986547,551268\",0,0,0\n\"1549986547,78666\",\"1,5\",\"-2,25\",\"1,2870022176\"")]
    [TestCase("Yaw (deg),label,Y [mm],X [mm],Timestamp [ms]\n0,start,0,0,1549986547551.268\n" +
        "73.739795292,end,-2250,1500,1549986547786.66")]
    [TestCase("#timestamp [ns], p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], q_RS_x [], q_RS_y [], q_RS_z []\n" +
        "1549986547551268000,0,0,0,1,0,0,0\n1549986547786660000,1.5,-2.25,0,0.8,0,0,0.6")]
    [TestCase("%time,field.header.stamp,field.header.frame_id,field.pose.pose.position.x,field.pose.pose.position.y,theta\n" +
        "1,1549986547551268000,odom,0,0,0\n2,1549986547786660000,odom,1.5,-2.25,1.2870022176")]
    [TestCase("sec,nanosec,x,y,yaw\n1549986547,551268000,0,0,0\nsec,nanosec,x,y,yaw\n" +
        "1549986547,786660000,1.5,-2.25,1.2870022176")]
    [TestCase("1549986547.78666 1.5 -2.25 1.2870022176\n1549986547.551268 0 0 0\n1549986547.551268 9 9 0\n" +
        "1549986547.9 nan nan nan\n1549986548.1 3")]
    [TestCase("1549986547551268 1 0 0 0 0 1 0 0 0 0 1 0\n1549986547786660 0.28 -0.96 0 1.5 0.96 0.28 0 -2.25 0 0 1 0")]
    [TestCase("1 0 0 0 0 1 0 0 0 0 1 0\n0.28 -0.96 0 1.5 0.96 0.28 0 -2.25 0 0 1 0")]
    public void Each_spelling_gives_the_same_poses(string text) =>
        AssertTwoPoses(Read(text).Trajectory, new Pose2(1.5, -2.25, Turn));

    [Test]
    public void Utf16_is_read() => AssertTwoPoses(
        Read("1549986547.551268\t0\t0\t0\r\n1549986547.78666\t1\t2\t3\r\n", encoding: Encoding.Unicode).Trajectory,
        new Pose2(1, 2, 3));

    [Test]
    public void Kitti_with_a_cameras_axes_is_turned_upright() => AssertTwoPoses(
        Read("1 0 0 0 0 1 0 0 0 0 1 0\n0.28 0 -0.96 -2 0 1 0 0.1 0.96 0 0.28 10").Trajectory, new Pose2(10, 2, Turn));

    [TestCase("0", "0.25")]
    [TestCase("0", "250")]
    [TestCase("0", "250000")]
    [TestCase("0", "250000000")]
    [TestCase("1500000000", "1750000000")]
    public void The_unit_of_a_clock_near_zero_follows_from_its_steps(string first, string second)
    {
        var poses = Read($"{first} 0 0 0\n{second} 1 0 0").Trajectory.Poses;
        Assert.That(poses[1].StampNs - poses[0].StampNs, Is.EqualTo(250_000_000));
    }

    [TestCase("", "holds no poses")]
    [TestCase("1 2 3 4 5 6 7", "7 values")]
    [TestCase("1 0 0 0\n2 0 x 0", "line 2: 'x' in column 3")]
    [TestCase("1 0 0 0\n2 0 0\n3 0 0 0", "line 2: it has 3 values")]
    [TestCase("1,0,0,0\n2,0,5,0,0", "line 2: it has 5 values")]
    [TestCase("1;0.5;0;0\n2;1,234;0;0", "thousands")]
    [TestCase("time,speed,height,count\n1,51.7,-1.2,60", "does not name")]
    [TestCase("1.54999E+15 0 0 0\n1.54999E+15 1 0 0\n1.54999E+15 2 0 0", "rounded")]
    [TestCase("1 0 0 0 0 1 0 0 0 0 1 0", "1 poses for 2 scans")]
    [TestCase("t,x,y,qx,qy,qz\n1,0,0,0,0,0", "part of a quaternion")]
    [TestCase("t,x,y,yaw\n1,0,0", "the header names 4")]
    [TestCase("t,x,y,yaw\n1,0,0,", "an empty cell")]
    [TestCase("t,x,y,yaw\n#N/A,0,0,0\n2,0,0,0", "line 2: '#N/A'")]
    [TestCase("1 0 0 0 0 0 0 0", "no valid pose")]
    [TestCase("\0\0\0", "not text")]
    public void A_faulty_file_is_refused_with_its_cause(string text, string cause) =>
        Assert.That(() => Read(text), Throws.TypeOf<BadInputException>().With.Message.Contains(cause));

    [Test]
    public void An_endless_line_is_refused() =>
        Assert.That(() => Read(new string('1', 100_000)), Throws.TypeOf<BadInputException>().With.Message.Contains("limit"));

    [TestCase("degrees")]
    [TestCase("turn the other way")]
    [TestCase("starts with w")]
    public void Headings_that_do_not_follow_the_path_are_refused(string mistake)
    {
        string text = string.Join('\n', Enumerable.Range(0, 50).Select(i => (i, yaw: i * 0.1)).Select(step =>
            $"{step.i}.5 {50 * Math.Sin(step.yaw)} {50 - 50 * Math.Cos(step.yaw)} " + mistake switch
            {
                "degrees" => $"{double.RadiansToDegrees(step.yaw)}",
                "turn the other way" => $"{-step.yaw}",
                _ => $"0 {Math.Cos(step.yaw / 2)} 0 0 {Math.Sin(step.yaw / 2)}",
            }));
        Assert.That(() => Read(text), Throws.TypeOf<BadInputException>().With.Message.Contains(mistake));
    }

    [TestCase("0 0 0 0 0 0 1", "1.5 2.25 0 0 0 -0.6 0.8", TestName = "Z_down_in_a_north_east_down_frame_is_mirrored")]
    [TestCase("0 0 0 1 0 0 0", "1.5 -2.25 0 0.8 0.6 0 0", TestName = "Z_down_in_an_east_north_up_frame_is_not_mirrored")]
    public void Z_down(string first, string second)
    {
        TrajectoryFile file = Read($"1549986547.551268 {first}\n1549986547.78666 {second}", "z_down:=true");
        AssertTwoPoses(file.Trajectory, new Pose2(1.5, -2.25, Turn));

        using var written = new StringWriter();
        TrajectoryFile.WriteTum(written, file.Trajectory.Poses, file.Frames);
        Assert.That(written.ToString().Split('\n')[2].Split(' ').Skip(1).Select(double.Parse),
            Is.EqualTo(second.Split(' ').Select(double.Parse)).Within(1e-6));
    }

    [Test]
    public void Stamps_keep_their_last_digit()
    {
        using var written = new StringWriter();
        TrajectoryFile.WriteTum(written, Read("1549986548.010563645 0 0 0").Trajectory.Poses, default(OdometryFrames));
        Assert.That(written.ToString(), Does.Contain("\n1549986548.010563645 "));
    }

    [Test]
    public void A_pose_is_known_between_samples_but_not_in_a_gap_or_far_outside()
    {
        Trajectory path = Read("10 0 0 0\n11 4 0 0\n12 8 0 0\n20 40 0 0").Trajectory;
        Assert.That(new[] { 9, 9.875, 10.25, 12.125, 16, 20, 21 }.Select(seconds => path.At((long)(seconds * 1e9))?.X),
            Is.EqualTo(new double?[] { null, -0.5, 1, 8.5, null, 40, null }));
    }

    [TestCase("truth-files/boreas/applanix/radar_poses.csv", "Boreas")]
    [TestCase("oxford/gt/radar_odometry.csv", "Oxford")]
    public void In_a_real_truth_file_the_radar_faces_the_way_it_moves(string file, string dataset)
    {
        Trajectory truth = TrajectoryFile.Read(RealData.At(file), new Settings()).Trajectory;
        Pose2[] steps = [.. truth.Poses.Zip(truth.Poses.Skip(1), (a, b) => a.Pose.To(b.Pose))];
        Assert.That(truth.Description, Does.Contain($"({dataset}"));
        Assert.That(truth.HasHeading);
        Assert.That(steps.Sum(step => step.X) / steps.Sum(step => step.Length), Is.GreaterThan(0.98));
    }

    [Test]
    public void The_drifting_headings_of_a_real_HeRCULES_file_are_not_believed() => Assert.That(
        TrajectoryFile.Read(RealData.At("truth-files/hercules/Navtech_gt.txt"), new Settings()).Trajectory.Description,
            Does.EndWith("(HeRCULES, 464 positions)"));

    private static void AssertTwoPoses(Trajectory trajectory, Pose2 last)
    {
        Assert.That(trajectory.Poses.Select(pose => pose.StampNs), Is.EqualTo(new[] { First, Second }));
        Assert.That(trajectory.Poses.SelectMany(pose => new[] { pose.Pose.X, pose.Pose.Y, pose.Pose.Yaw }),
            Is.EqualTo(new[] { 0, 0, 0, last.X, last.Y, last.Yaw }).Within(1e-8));
    }

    private static TrajectoryFile Read(string text, string setting = "z_down:=false", Encoding? encoding = null)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder.At("poses.txt"), text, encoding ?? new UTF8Encoding(false));
        return TrajectoryFile.Read(folder.At("poses.txt"), new UserSettings().With(setting).Resolve(), () => [First, Second]);
    }
}
