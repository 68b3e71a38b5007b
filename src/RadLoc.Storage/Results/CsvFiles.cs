using System.Text.Json;
using RadLoc.Odometry;

namespace RadLoc.Storage.Results;

/// <summary>Writes loops, keyframes and localised scans as tables, in the odometry's own frames.</summary>
internal static class CsvFiles
{
    private const string CovarianceColumns = "cov_xx,cov_xy,cov_xyaw,cov_yy,cov_yyaw,cov_yawyaw";

    private const string LoopColumns =
        "match_stamp_ns,query_stamp_ns,x,y,yaw,score,match_session,match_index,query_session,query_index," +
        $"{CovarianceColumns},probability";

    public static void WriteLoops(TextWriter writer, IEnumerable<LoopConstraint> loops, OdometryFrames frames) =>
        Csv.Write(writer, LoopColumns, loops.Select(loop => Cells(loop, frames)));

    /// <summary>Writes the loops that are withdrawn after all of these changes.</summary>
    public static void WriteWithdrawn(TextWriter writer, IEnumerable<LoopStatus> changes, OdometryFrames frames) => Csv.Write(
        writer, $"{LoopColumns},reason",
        from status in LoopStatus.Latest(changes)
        where !status.IsAccepted
        select (object?[])[.. Cells(status.Loop, frames), status.Reason]);

    /// <summary>A keyframe's id is its place in the list, as in the g2o file.</summary>
    public static void WriteKeyframes(
        TextWriter writer, IEnumerable<(Keyframe Keyframe, Pose2 Optimised)> keyframes, OdometryFrames frames) => Csv.Write(
        writer, "id,session,index,stamp_ns,scan_stamp_ns,x,y,yaw,odometry_x,odometry_y,odometry_yaw",
        keyframes.Select((row, id) => (object?[])
        [
            id, row.Keyframe.Id.Session, row.Keyframe.Id.Index, row.Keyframe.Id.StampNs, row.Keyframe.ScanStampNs,
            .. Cells(frames.FromZUp(row.Optimised).Planar), .. Cells(frames.FromZUp(row.Keyframe.Pose).Planar),
        ]));

    /// <summary>A scan without a pose has empty cells for it.</summary>
    public static void WriteLocalization(TextWriter writer, IEnumerable<LocalizedScan> scans, OdometryFrames frames)
    {
        object?[] CellsOf(PoseEstimate estimate) =>
        [
            .. Cells(frames.FromZUp(estimate.Pose).Planar), estimate.Covariance.WorstSigma, Math.Sqrt(estimate.Covariance.YawYaw),
            .. Cells(frames.ParentZDown ? estimate.Covariance.Mirrored() : estimate.Covariance),
        ];
        const string Columns = $"stamp_ns,travelled,state,x,y,yaw,sigma,sigma_yaw,{CovarianceColumns}";
        Csv.Write(writer, Columns, scans.Select(scan => (object?[])
        [
            scan.StampNs, (scan.Metres, "F2"), JsonNamingPolicy.SnakeCaseLower.ConvertName($"{scan.State}"),
            .. scan.Estimate is { } estimate ? CellsOf(estimate) : new object?[Columns.Count(',') - 2],
        ]));
    }

    private static object?[] Cells(LoopConstraint loop, OdometryFrames frames)
    {
        (KeyframeId match, KeyframeId query) = (loop.Match, loop.Query);
        return
        [
            match.StampNs, query.StampNs, .. Cells(frames.Relative(loop.Pose)), (loop.Score, "F2"),
            match.Session, match.Index, query.Session, query.Index, .. Cells(frames.Relative(loop.Covariance)),
            (loop.Probability, "F6"),
        ];
    }

    private static object?[] Cells(Pose2 pose) => [(pose.X, "F6"), (pose.Y, "F6"), (pose.Yaw, "F8")];

    private static object?[] Cells(Covariance3 c) =>
        [.. new[] { c.XX, c.XY, c.XYaw, c.YY, c.YYaw, c.YawYaw }.Select(entry => (entry, "G9"))];
}
