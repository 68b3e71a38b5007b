using OpenCvSharp;
using RadLoc.Graph;
using RadLoc.Places;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Results;
using RadLoc.Storage.Trajectories;
using Serilog;

namespace RadLoc.Storage.Exports;

/// <summary>Writes a map in the formats that other tools read. Everything has z up.</summary>
internal static class MapExport
{
    public static void Write(MapFile map, ResultFolder folder, double metresPerPixel)
    {
        SolvedGraph solved = map.Solve();
        folder.Write("graph.g2o", text => G2oFile.Write(text, solved));
        folder.Write("keyframes.csv", text => CsvFiles.WriteKeyframes(text, solved.Keyframes.Zip(solved.Poses), default));
        folder.Write("loops.csv", text => CsvFiles.WriteLoops(text, solved.Loops, default));
        folder.Write("withdrawn.csv", text => CsvFiles.WriteWithdrawn(text, map.ReadLoops(), default));

        List<PlaceKeys> rows = [.. map.ReadKeys()], keys = [.. rows.OrderBy(row => solved.VertexOf(row.Keyframe.Id))];
        folder.WriteBytes("descriptors.npy", stream => NpyFile.Write(stream, keys.ConvertAll(key => key.Bands)));
        folder.WriteBytes("signatures.npy", stream => NpyFile.Write(stream, keys.ConvertAll(key => key.Signature)));

        // The saved poses are those that localisation uses, so a planner's map must be drawn from them.
        MapPose[] poses = map.ReadPoses();
        foreach (var (number, part) in MapPart.Of(poses).Index())
        {
            string suffix = number == 0 ? "" : $"-{number + 1}";
            List<(int Row, Pose2 Pose)> placed = [.. part.Rows.Select(row => (row, poses[row].Pose))];
            folder.Write($"trajectory{suffix}.tum", text => TrajectoryFile.WriteTum(
                text, placed.Select(at => new StampedPose(rows[at.Row].Keyframe.Id.StampNs, at.Pose))
                    .OrderBy(at => at.StampNs)));

            RadarMap occupancy = RadarMap.DrawOccupancy(map, placed, metresPerPixel);
            if (occupancy.MetresPerPixel > metresPerPixel)
                Log.Warning("map{Suffix}.png is drawn at {Step} m a pixel, to fit {Side} pixels.", suffix,
                    occupancy.MetresPerPixel, RadarMap.LargestSide);
            folder.WriteBytes($"map{suffix}.png", stream => stream.Write(Png(occupancy)));
            folder.Write($"map{suffix}.yaml", text => text.Write(Nav2Yaml($"map{suffix}.png", occupancy)));
            folder.WriteBytes($"radar{suffix}.png", stream => stream.Write(Png(RadarMap.Draw(map, placed, metresPerPixel))));
        }
    }

    private static byte[] Png(RadarMap picture)
    {
        using Mat image = Mat.FromPixelData(
            picture.Image.Height, picture.Image.Width, MatType.CV_8UC1, picture.Image.Pixels.ToArray());
        return image.ImEncode(".png");
    }

    // nav2 reads grey level g as the occupancy 1 - g / 255, so the unknown grey is just above this free threshold.
    private static string Nav2Yaml(string image, RadarMap picture) => FormattableString.Invariant($"""
        image: {image}
        mode: trinary
        resolution: {picture.MetresPerPixel:0.0#####}
        origin: [{picture.OriginX:0.0##}, {picture.OriginY:0.0##}, 0.0]
        negate: 0
        occupied_thresh: 0.65
        free_thresh: 0.196

        """);
}
