using MathNet.Numerics.Statistics;
using RadLoc.Gnss;

namespace RadLoc.Evaluation.Metrics;

/// <summary>What became of one session's GNSS fixes. The estimates are null where none is used.</summary>
/// <param name="Session">As in keyframes.csv.</param>
/// <param name="Used">How many fixes count.</param>
/// <param name="SetAside">How many do not.</param>
/// <param name="DelayS">By which they are stamped late.</param>
/// <param name="AntennaM">Forward and left, in the odometry's child frame.</param>
/// <param name="OffsetM">East and north.</param>
/// <param name="MedianResidualM">Of those that are used.</param>
/// <param name="Residuals">For each fix that has one.</param>
internal sealed record GnssScore(
    Guid Session, int Used, int SetAside, double? DelayS, double[]? AntennaM, double[]? OffsetM, double? MedianResidualM,
    IReadOnlyList<FixResidual> Residuals)
{
    /// <param name="receiver">Of a session.</param>
    /// <param name="fixes">Those of other sessions are passed over.</param>
    /// <param name="graph">With their keyframes.</param>
    public static GnssScore Of(ReceiverEstimate receiver, IEnumerable<FixResult> fixes, RunGraph graph)
    {
        FixResidual[] residuals =
        [
            .. from fix in fixes
               where fix.Fix.Keyframe.Session == receiver.Session && fix.Residual is not null
               let off = Rounded(fix.Residual!.Value)
               select new FixResidual(Math.Round(graph.Travelled[graph.RowOf(fix.Fix.Keyframe)], 1), off[0], off[1], fix.IsUsed),
        ];
        double[] used = [.. residuals.Where(residual => residual.Used).Select(residual => residual.Length)];
        return used is []
            ? new(receiver.Session, receiver.Used, receiver.SetAside, null, null, null, null, residuals)
            : new(receiver.Session, receiver.Used, receiver.SetAside, Math.Round(receiver.Delay, 3), Rounded(receiver.Antenna),
                Rounded(receiver.Offset), Math.Round(used.Median(), 3), residuals);
    }

    public string Describe() => $"{Used} fixes used and {SetAside} set aside" + (MedianResidualM is null ? ""
        : $", median residual {MedianResidualM:F2} m, delay {DelayS:F2} s, antenna [{AntennaM![0]:F2}, {AntennaM[1]:F2}] m, " +
            $"offset {OffsetM![0]:F2} m east and {OffsetM[1]:F2} m north");

    private static double[] Rounded(Pose2 point) => [Math.Round(point.X, 3) + 0.0, Math.Round(point.Y, 3) + 0.0];
}

/// <summary>From the estimated antenna to a fix, after so many metres of the map's path.</summary>
internal readonly record struct FixResidual(double TravelledM, double EastM, double NorthM, bool Used)
{
    internal double Length => double.Hypot(EastM, NorthM);
}
