using System.Numerics;

namespace RadLoc.Storage.Trajectories;

/// <summary>
/// Reads a gyro's rates of turn from a table, a dump of <c>sensor_msgs/Imu</c>, or MulRan's and HeRCULES's IMU file.
/// </summary>
internal static class GyroFile
{
    private const string Unit = "((deg(rees)?|rad(ians)?)(per)?(s1?|sec|second)?|dps|rps)?";
    private const string Gyro = "(w|g|omega|rate|.*gyr(o(scope)?)?|.*ang(ular)?(vel(ocity)?|rate)?|wrss)";
    private const string Accelerometer = "(a|.*acc(el(eration)?)?|arss)";

    /// <summary>Radians a second. No vehicle that carries a radar turns so fast, but any does in degrees.</summary>
    private const double ImpossibleRate = 8;

    /// <summary>In the order of their stamps, about the axis that points up.</summary>
    public static List<GyroSample> Read(string path)
    {
        StampedTable table = StampedTable.Open(path, header => RateIn(header) >= 0, ImpliedHeader) ?? throw new BadInputException(
            $"{path} has no header that names a time and a rate of turn. Give CSV with a header such as time,yaw_rate.");
        TableHeader header = table.Header;
        int[] rate = [header.Find($"{Gyro}x{Unit}"), header.Find($"{Gyro}y{Unit}"), RateIn(header)];
        int[] force = [.. "xyz".Select(axis => header.Find($"{Accelerometer}{axis}(mps2|ms2|ms)?"))];
        var rows = table.Read<(Vector3 Rate, Vector3 Force)>("rate of turn", row =>
            double.IsFinite(row.NumberAt(rate[2])) ? (VectorIn(row, rate), VectorIn(row, force)) : null);

        // Where the file holds gravity, that shows which way is up, however the IMU is mounted.
        Vector3 mean = rows.Aggregate(Vector3.Zero, (sum, row) => sum + row.Value.Force / rows.Count);
        Vector3 up =
            mean.Length() is > 8 and < 12 && header.Matches(rate[2], $".*z{Unit}") ? Vector3.Normalize(mean) : Vector3.UnitZ;
        if (rate.Contains(-1)) up = Vector3.UnitZ * MathF.CopySign(1, up.Z);
        double scale = header.Matches(rate[2], ".*(deg|dps).*") ? Math.PI / 180 : 1;

        List<GyroSample> samples = rows.ConvertAll(row => new GyroSample(row.StampNs, scale * Vector3.Dot(row.Value.Rate, up)));
        return samples.Count(sample => Math.Abs(sample.YawRate) > ImpossibleRate) <= samples.Count / 100
            ? samples
            : throw new BadInputException($"{path} turns at up to {samples.Max(sample => Math.Abs(sample.YawRate)):G3} radians " +
                "a second, so it is probably in degrees. Say so in its header, as in 'yaw_rate [deg/s]'.");
    }

    private static int RateIn(TableHeader header) => header.Find(
        $"(yawrate|turnrate|rateofturn){Unit}", $"{Gyro}z{Unit}", $"(rate|gyro|omega|angularvelocity){Unit}");

    private static Vector3 VectorIn(TableRow row, int[] columns) =>
        new([.. columns.Select(at => Math.Abs(row.NumberAt(at)) < 1e6 ? (float)row.NumberAt(at) : 0)]);

    private static string? ImpliedHeader(string[] row) => row.Length switch
    {
        2 when Cells.IsNumber(row[1]) => "time,yaw_rate",
        17 when row.All(Cells.IsNumber) => "time,qx,qy,qz,qw,roll,pitch,yaw,wx,wy,wz,ax,ay,az,mx,my,mz",
        40 when !Cells.IsNumber(row[2]) => "sec,nanosec,frame,qx,qy,qz,qw,,,,,,,,,,wx,wy,wz,,,,,,,,,,ax,ay,az,,,,,,,,,",
        _ => null,
    };
}
