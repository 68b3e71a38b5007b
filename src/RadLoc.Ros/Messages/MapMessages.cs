using RadLoc.Gnss;
using RadLoc.Ros.Cdr;
using RadLoc.Ros.Frames;

namespace RadLoc.Ros.Messages;

[Message("nav_msgs/msg/MapMetaData")]
internal sealed record MapMetaData(RosTime MapLoadTime, float Resolution, uint Width, uint Height, RosPose Origin);

[Message("nav_msgs/msg/OccupancyGrid")]
internal sealed record OccupancyGridMessage(Header Header, MapMetaData Info, sbyte[] Data);

[Message("sensor_msgs/msg/PointField")]
internal sealed record PointField(string Name, uint Offset, byte Datatype, uint Count)
{
    public const byte Float32 = 7;
}

[Message("sensor_msgs/msg/PointCloud2")]
internal sealed record PointCloudMessage(
    Header Header, uint Height, uint Width, PointField[] Fields, bool IsBigendian, uint PointStep, uint RowStep,
    ReadOnlyMemory<byte> Data, bool IsDense);

[Message("sensor_msgs/msg/NavSatStatus")]
internal readonly record struct NavSatStatus(sbyte Status, ushort Service);

[Message("sensor_msgs/msg/NavSatFix")]
internal sealed record NavSatFix(
    Header Header, NavSatStatus Status, double Latitude, double Longitude, double Altitude,
    [Field(Length = 9)] double[] PositionCovariance, byte PositionCovarianceType)
{
    private const sbyte NoFix = -1;
    private const byte DiagonalKnown = 2, Known = 3;

    public static NavSatFix From(GnssFix fix) => new(
        Header.At(fix.StampNs, "gnss"), default, fix.Latitude, fix.Longitude, double.NaN,
        [fix.Sigma * fix.Sigma, 0, 0, 0, fix.Sigma * fix.Sigma, 0, 0, 0, PoseWithCovariance.Unmeasured], DiagonalKnown);

    /// <summary>A pose in a map as a place on the earth. The map's own doubt is in the covariance. It has no altitude.</summary>
    public static NavSatFix From(Header header, PoseEstimate inMap, Datum datum)
    {
        var (latitude, longitude) = datum.OnEarth(inMap.Pose);
        Covariance3 c = inMap.Covariance.Rotated(datum.Frame.Yaw);
        double ofMap = datum.Sigma * datum.Sigma;
        return new(
            header, default, latitude, longitude, double.NaN,
            [c.XX + ofMap, c.XY, 0, c.XY, c.YY + ofMap, 0, 0, 0, PoseWithCovariance.Unmeasured], Known);
    }

    /// <summary>With the antenna's place on the vehicle, if fixed links give it.</summary>
    public GnssFix? ToFix(TransformTree tree, string vehicle, bool zDown) =>
        ToFix() is { } fix && tree.Fixed(Header.FrameId, vehicle) is { Planar.Length: <= 100 } antenna
            ? fix with { Antenna = new Pose2(antenna.X, zDown ? -antenna.Y : antenna.Y, 0) }
            : ToFix();

    /// <summary>Null if the receiver had none. A status that was never set, which is -2 since Jazzy, does not say that.</summary>
    public GnssFix? ToFix()
    {
        double sigma = Math.Sqrt((PositionCovariance[0] + PositionCovariance[4]) / 2);
        var fix = new GnssFix(Header.StampNs, Latitude, Longitude, sigma > 0 ? sigma : GnssFix.UsualSigma);
        return Status.Status != NoFix && fix.IsValid ? fix : null;
    }
}
