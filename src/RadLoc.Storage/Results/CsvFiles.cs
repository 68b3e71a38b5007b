using System.Globalization;
using RadLoc.Graph;
using RadLoc.Odometry;

namespace RadLoc.Storage.Results;

/// <summary>Writes loops and keyframes as tables, in the odometry's own frames.</summary>
internal static class CsvFiles
{
    private const string LoopColumns =
        "match_stamp_ns,query_stamp_ns,x,y,yaw,score,match_session,match_index,query_session,query_index," +
        "cov_xx,cov_xy,cov_xyaw,cov_yy,cov_yyaw,cov_yawyaw,probability";

    public static void WriteLoops(TextWriter writer, IEnumerable<LoopConstraint> loops, OdometryFrames frames)
    {
        writer.WriteLine(LoopColumns);
        foreach (LoopConstraint loop in loops) writer.WriteLine(Cells(loop, frames));
    }

    /// <summary>Writes the loops that are withdrawn after all of these changes.</summary>
    public static void WriteWithdrawn(TextWriter writer, IEnumerable<LoopStatus> changes, OdometryFrames frames)
    {
        writer.WriteLine($"{LoopColumns},reason");
        foreach (LoopStatus status in LoopStatus.Latest(changes).Where(status => !status.IsAccepted))
            writer.WriteLine($"{Cells(status.Loop, frames)},{Cell(status.Reason)}");
    }

    /// <summary>A keyframe's id is its place in the list, as in the g2o file.</summary>
    public static void WriteKeyframes(TextWriter writer, IEnumerable<(Keyframe Keyframe, Pose2 Optimised)> keyframes,
        OdometryFrames frames)
    {
        writer.WriteLine("id,session,index,stamp_ns,scan_stamp_ns,x,y,yaw,odometry_x,odometry_y,odometry_yaw");
        foreach ((int id, (Keyframe keyframe, Pose2 optimised)) in keyframes.Index())
        {
            writer.WriteLine(string.Create(CultureInfo.InvariantCulture,
                $"{id},{keyframe.Id.Session},{keyframe.Id.Index},{keyframe.Id.StampNs},{keyframe.ScanStampNs}," +
                $"{Cells(frames.FromZUp(optimised).Planar)},{Cells(frames.FromZUp(keyframe.Pose).Planar)}"));
        }
    }

    private static string Cells(LoopConstraint loop, OdometryFrames frames)
    {
        (KeyframeId match, KeyframeId query, Covariance3 c) = (loop.Match, loop.Query, frames.Relative(loop.Covariance));
        return string.Create(CultureInfo.InvariantCulture,
            $"{match.StampNs},{query.StampNs},{Cells(frames.Relative(loop.Pose))},{loop.Score:F2}," +
            $"{match.Session},{match.Index},{query.Session},{query.Index}," +
            $"{c.XX:G9},{c.XY:G9},{c.XYaw:G9},{c.YY:G9},{c.YYaw:G9},{c.YawYaw:G9},{loop.Probability:F6}");
    }

    public static string Cell(string text) =>
        text.AsSpan().ContainsAny(",\"\n\r") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;

    private static string Cells(Pose2 pose) =>
        string.Create(CultureInfo.InvariantCulture, $"{pose.X:F6},{pose.Y:F6},{pose.Yaw:F8}");
}
