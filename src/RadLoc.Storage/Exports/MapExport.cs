using System.Runtime.InteropServices;
using System.Text;
using OpenCvSharp;
using RadLoc.Gnss;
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
        Dictionary<int, Datum> datums = map.ReadDatums();
        if (datums.Count > 0)
        {
            folder.WriteBytes("trajectory.geojson", stream => GeoFiles.WriteGeoJson(stream, rows.Zip(poses)
                .Where(at => datums.ContainsKey(at.Second.Frame))
                .Select(at => (at.First.Keyframe.Id, datums[at.Second.Frame].OnEarth(at.Second.Pose)))));
        }

        ILookup<int, int> oldestFirst = map.RowsOldestFirst().ToLookup(row => poses[row].Frame);
        foreach (var (number, part) in MapPart.Of(poses).Index())
        {
            string suffix = number == 0 ? "" : $"-{number + 1}";
            List<(int Row, Pose2 Pose)> placed = [.. oldestFirst[part.Frame].Select(row => (row, poses[row].Pose))];
            folder.Write($"trajectory{suffix}.tum", text => TrajectoryFile.WriteTum(
                text, placed.Select(at => new StampedPose(rows[at.Row].Keyframe.Id.StampNs, at.Pose)).OrderBy(at => at.StampNs)));

            var window = RadarMap.Grid.Around(placed, metresPerPixel, RadarMap.LargestSide);
            if (window.MetresPerPixel > metresPerPixel)
                Log.Warning("map{Suffix}.png is drawn at {Step} m a pixel, to fit {Side} pixels.", suffix,
                    window.MetresPerPixel, RadarMap.LargestSide);
            var grid = new OccupancyGrid(window);
            foreach (var (row, pose) in placed) grid.Add(map.Read(row), pose);
            WriteGrid(folder, $"map{suffix}", grid);
            folder.WriteBytes($"radar{suffix}.png", stream => stream.Write(Png(RadarMap.Draw(map, placed, metresPerPixel))));

            if (!datums.TryGetValue(part.Frame, out Datum datum)) continue;
            foreach (string name in (string[])[$"map{suffix}", $"radar{suffix}"])
            {
                folder.Write($"{name}.pgw", text => text.Write(GeoFiles.WorldFile(window, datum)));
                folder.Write($"{name}.png.aux.xml", text => text.Write(GeoFiles.Projection(datum)));
            }
        }
    }

    private static void WriteGrid(ResultFolder folder, string name, OccupancyGrid grid)
    {
        var (cells, points) = grid.Finish();
        RadarMap picture = grid.Window.Picture([.. cells.Chunk(grid.Window.Width).Reverse().SelectMany(row => Array.ConvertAll(
            row, cell => cell switch { Occupancy.Occupied => (byte)0, Occupancy.Free => (byte)254, _ => (byte)205 }))]);
        folder.WriteBytes($"{name}.png", stream => stream.Write(Png(picture)));
        folder.Write($"{name}.yaml", text => text.Write(Nav2Yaml($"{name}.png", picture)));
        folder.WriteBytes($"{name}.pcd", stream =>
        {
            stream.Write(Encoding.ASCII.GetBytes($"""
                VERSION 0.7
                FIELDS x y z intensity
                SIZE 4 4 4 4
                TYPE F F F F
                COUNT 1 1 1 1
                WIDTH {points.Count}
                HEIGHT 1
                VIEWPOINT 0 0 0 1 0 0 0
                POINTS {points.Count}
                DATA binary

                """));
            stream.Write(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(points)));
        });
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
