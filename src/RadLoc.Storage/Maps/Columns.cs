using System.Runtime.InteropServices;
using Microsoft.Data.Sqlite;
using RadLoc.Calibration;

namespace RadLoc.Storage.Maps;

/// <summary>Reads the values that take several columns of a map's row, or a blob, from the column <c>at</c> on.</summary>
internal static class Columns
{
    public static Pose2 Pose(this SqliteDataReader row, int at) =>
        new(row.GetDouble(at), row.GetDouble(at + 1), row.GetDouble(at + 2));

    public static Covariance3 Covariance(this SqliteDataReader row, int at) => new(
        row.GetDouble(at), row.GetDouble(at + 1), row.GetDouble(at + 2), row.GetDouble(at + 3), row.GetDouble(at + 4),
        row.GetDouble(at + 5));

    public static byte[] Bytes(this SqliteDataReader row, int at) => (byte[])row.GetValue(at);

    public static float[] Floats(this SqliteDataReader row, int at) => MemoryMarshal.Cast<byte, float>(row.Bytes(at)).ToArray();

    public static double[] Doubles(this SqliteDataReader row, int at) =>
        MemoryMarshal.Cast<byte, double>(row.Bytes(at)).ToArray();

    public static RadarCalibration? Calibration(this SqliteDataReader row, int at) =>
        row.Doubles(at) is [var x, var y, var yaw, var timeOffset, var beta, .. var covariance]
            ? new RadarCalibration(new Pose2(x, y, yaw), timeOffset, beta) { Covariance = covariance }
            : null;

    public static byte[] BlobOf(double[]? values) => MemoryMarshal.AsBytes(values.AsSpan()).ToArray();

    public static byte[] BlobOf(RadarCalibration? c) =>
        c is null ? [] : BlobOf([c.Mount.X, c.Mount.Y, c.Mount.Yaw, c.TimeOffset, c.DopplerBeta, .. c.Covariance]);
}
