using RadLoc.Storage.Trajectories;

namespace RadLoc.Storage.Tests.Trajectories;

internal sealed class GyroFileTests
{
    private const string Nine = "0,0,0,0,0,0,0,0,0";

    [TestCase("time,yaw_rate\n1700000000.5,0.25\n")]
    [TestCase("1700000000.5 0.25\n")]
    [TestCase("Time [ms];Gyro Z [°/s]\n1700000000500;14,32394488\n")]
    [TestCase("#timestamp [ns],w_RS_S_x [rad s^-1],w_RS_S_y [rad s^-1],w_RS_S_z [rad s^-1]\n1700000000500000000,1,2,0.25\n")]
    [TestCase("%time,field.header.stamp,field.orientation.z,field.angular_velocity.z\n" +
        "1700000000900000000,1700000000500000000,1,0.25\n")]
    [TestCase("GPSTime,angvel_z,angvel_y,angvel_x,accelz,accely,accelx\n1700000000.5,0.25,1,2,-0.1,0.2,0.3\n")]
    [TestCase("1700000000500000000,0,0,0,1,0,0,90,0.01,0.02,0.25,0,0,9.8,1,1,1\n")]
    [TestCase($"1700000000,500000000,imu,0,0,0,1,{Nine},0.01,0.02,0.25,{Nine},0,0,9.8,{Nine}\n")]
    [TestCase("time,wz,az\n1700000000.5,-0.25,-9.8\n", TestName = "Gravity_shows_an_IMU_upside_down")]
    [TestCase("time,wx,wy,wz,ax,ay,az\n1700000000.5,0,0.25,0.1,0,9.8,0\n", TestName = "Gravity_shows_an_IMU_on_its_side")]
    public void Rate_about_the_vertical_is_read_from_each_layout(string text)
    {
        GyroSample sample = Read(text).Single();

        Assert.That(sample.StampNs, Is.EqualTo(1_700_000_000_500_000_000));
        Assert.That(sample.YawRate, Is.EqualTo(0.25).Within(1e-6));
    }

    [Test]
    public void A_clock_from_zero_has_the_unit_that_the_header_names() =>
        Assert.That(Read("time_ms,wz\n0,0.1\n5,0.1\n")[1].StampNs, Is.EqualTo(5_000_000));

    [TestCase("time,yaw_rate\n1,0.5\n2,25.0\n", "degrees")]
    [TestCase("time,yaw\n1,0.5\n", "rate of turn")]
    [TestCase("time,speed,yaw\n1,3,0.5\n", "rate of turn")]
    public void Table_that_cannot_be_used_is_refused_with_the_cause(string text, string cause) =>
        Assert.That(() => Read(text), Throws.TypeOf<BadInputException>().With.Message.Contains(cause));

    private static List<GyroSample> Read(string text)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder.At("imu.csv"), text);
        return GyroFile.Read(folder.At("imu.csv"));
    }
}
