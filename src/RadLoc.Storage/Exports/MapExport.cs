using System.Text;
using System.Text.RegularExpressions;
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
internal static partial class MapExport
{
    /// <summary>Replaces an earlier export in the folder, and leaves other files alone.</summary>
    public static void Write(MapFile map, string path, double metresPerPixel)
    {
        using ResultFolder folder = new(path);
        string[] earlier = !File.Exists(Path.Combine(path, "signatures.npy")) ? [] : Directory.GetFiles(path);
        Write(map, folder, metresPerPixel);
        List<string> stale = [.. earlier.Where(file => OwnName().IsMatch(Path.GetFileName(file)))
            .ExceptBy(folder.Names, Path.GetFileName)];
        stale.ForEach(file => KeptFiles.RefuseToReplace(file));
        stale.ForEach(file => FileErrors.Writing(file, () => File.Delete(file)));
        folder.Commit();
    }

    [GeneratedRegex(@"^(trajectory(\.geojson|-\d{1,3}\.tum)|(map|radar)(-\d{1,3})?(-level\d+)?\.(png|pgw|png\.aux\.xml)"
        + @"|map(-\d{1,3})?(-level\d+)?\.(yaml|pcd))$")]
    private static partial Regex OwnName();

    private static void Write(MapFile map, ResultFolder folder, double metresPerPixel)
    {
        // The saved poses are those that localisation uses, so all that is exported follows them.
        var (poses, datums) = map.ReadLayout();
        SolvedGraph solved = map.Solve();
        foreach (var (vertex, keyframe) in solved.Keyframes.Index())
            solved.Solution.Poses[vertex] = poses[map.RowOf(keyframe.Id)].Pose;
        folder.Write("graph.g2o", text => G2oFile.Write(text, solved));
        folder.Write("keyframes.csv", text => CsvFiles.WriteKeyframes(text, solved.Keyframes.Zip(solved.Poses), default));
        folder.Write("loops.csv", text => CsvFiles.WriteLoops(text, solved.Loops, default));
        folder.Write("withdrawn.csv", text => CsvFiles.WriteWithdrawn(text, map.ReadLoops(), default));

        List<PlaceKeys> rows = [.. map.ReadKeys()], keys = [.. rows.OrderBy(row => solved.VertexOf(row.Keyframe.Id))];
        folder.WriteBytes("descriptors.npy", stream => NpyFile.Write(stream, keys.ConvertAll(key => key.Bands)));
        folder.WriteBytes("signatures.npy", stream => NpyFile.Write(stream, keys.ConvertAll(key => key.Signature)));

        if (datums.Count > 0)
        {
            folder.WriteBytes("trajectory.geojson", stream => GeoFiles.WriteGeoJson(stream, rows.Zip(poses)
                .Where(at => datums.ContainsKey(at.Second.Frame))
                .Select(at => (at.First.Keyframe.Id, datums[at.Second.Frame].OnEarth(at.Second.Pose)))));
        }

        foreach (MapPart part in MapPart.Of(poses))
        {
            int number = part.Rows.Min(row => poses[row].Part);
            var stamped = part.Rows.Select(row => new StampedPose(rows[row].Keyframe.Id.StampNs, poses[row].Pose));
            folder.Write(
                number == 1 ? "trajectory.tum" : $"trajectory-{number}.tum",
                text => TrajectoryFile.WriteTum(text, stamped.OrderBy(at => at.StampNs)));
        }

        foreach (MapSheet sheet in MapSheet.Of(map, poses, solved, metresPerPixel))
        {
            var (suffix, placed) = (sheet.Suffix, sheet.Keyframes);
            var window = RadarMap.Grid.Around(placed, metresPerPixel, RadarMap.LargestSide, RadarMap.ScaleOf(map, placed));
            if (window.MetresPerPixel > metresPerPixel)
                Log.Warning("map{Suffix}.png is drawn at {Step} m a pixel, to suit the radar and fit {Side} pixels.",
                    suffix, window.MetresPerPixel, RadarMap.LargestSide);
            var grid = new OccupancyGrid(window);
            foreach (var (row, pose) in placed) grid.Add(map.Read(row), pose);
            WriteGrid(folder, $"map{suffix}", grid);
            folder.WriteBytes($"radar{suffix}.png", stream => stream.Write(Png(RadarMap.Draw(map, placed, metresPerPixel))));

            if (!datums.TryGetValue(sheet.Frame, out Datum datum)) continue;
            foreach (string name in (string[])[$"map{suffix}", $"radar{suffix}"])
            {
                folder.Write($"{name}.pgw", text => text.Write(GeoFiles.WorldFile(window, datum)));
                folder.Write($"{name}.png.aux.xml", text => text.Write(GeoFiles.Projection(datum)));
            }
        }
    }

    private static void WriteGrid(ResultFolder folder, string name, OccupancyGrid grid)
    {
        var (cells, points) = grid.Finish(fromCorner: true);
        RadarMap picture = grid.Window.Picture([.. cells.Chunk(grid.Window.Width).Reverse().SelectMany(row => Array.ConvertAll(
            row, cell => cell switch { Occupancy.Occupied => (byte)0, Occupancy.Free => (byte)254, _ => (byte)205 }))]);
        folder.WriteBytes($"{name}.png", stream => stream.Write(Png(picture)));
        folder.Write($"{name}.yaml", text => text.Write(Nav2Yaml($"{name}.png", picture)));
        folder.WriteBytes($"{name}.pcd", stream => WritePcd(stream, points, grid.Window));
    }

    /// <summary>
    /// PCL's point types take only floats. Doubles are written where floats would lose a centimetre, as in UTM.
    /// </summary>
    private static void WritePcd(Stream stream, List<CloudPoint> fromCorner, RadarMap.Grid window)
    {
        const double FloatMetres = 1 << 16;
        bool isFar = Math.Max(Math.Abs(window.Left), Math.Abs(window.Bottom)) > FloatMetres;
        using var writer = new BinaryWriter(stream);
        writer.Write(Encoding.ASCII.GetBytes($"""
            VERSION 0.7
            FIELDS x y z intensity
            SIZE {(isFar ? "8 8 8" : "4 4 4")} 4
            TYPE F F F F
            COUNT 1 1 1 1
            WIDTH {fromCorner.Count}
            HEIGHT 1
            VIEWPOINT 0 0 0 1 0 0 0
            POINTS {fromCorner.Count}
            DATA binary

            """));
        foreach (CloudPoint point in fromCorner)
        {
            foreach (double metres in (ReadOnlySpan<double>)[window.Left + point.X, window.Bottom + point.Y, 0])
            {
                if (isFar) writer.Write(metres);
                else writer.Write((float)metres);
            }
            writer.Write(point.Intensity);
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
