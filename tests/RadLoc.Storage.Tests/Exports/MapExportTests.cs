using System.Globalization;
using System.Text;
using OpenCvSharp;
using RadLoc.Gnss;
using RadLoc.Storage.Exports;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Tests.Maps;
using static RadLoc.Storage.Tests.Maps.Streets;

namespace RadLoc.Storage.Tests.Exports;

internal sealed class MapExportTests
{
    private static readonly DetectorOptions Options = new();

    [Test]
    public void Export_leaves_nothing_of_an_earlier_one_and_keeps_the_users_files()
    {
        using TemporaryFolder folder = new(), fresh = new();
        using MapFile first = MapFile.Temporary(Options), second = MapFile.Temporary(Options);
        first.Drive(0, Along(30));
        first.Drive(1, Along(3));
        first.Locate(0, new Datum(new Geodetic(55.9, -3.3), default));
        second.Drive(2, Along(3));
        MapExport.Write(first, folder.Root, 2);
        string[] Names(string path) => [.. Directory.GetFiles(path).Select(file => Path.GetFileName(file))];
        Assert.That(Names(folder.Root), Is.SupersetOf(["map.pgw", "map-2.yaml", "trajectory.geojson"]));
        string[] own = ["radar.yaml", "map-old.png"];
        foreach (string name in own) File.WriteAllText(folder.At(name), "");

        MapExport.Write(second, folder.Root, 2);
        MapExport.Write(second, fresh.Root, 2);

        Assert.That(Names(folder.Root), Is.EquivalentTo(Names(fresh.Root).Concat(own)));
    }

    [Test]
    public void Cloud_keeps_its_cells_in_utm()
    {
        using var folder = new TemporaryFolder();
        using var map = MapFile.Temporary(Options);
        var utm = new Pose2(500_000, 6_200_000, 0);
        map.Drive(0, Along(30, utm), seenAt: _ => Wall(10.1, 10, 50).Select(point => utm * point));

        MapExport.Write(map, folder.Root, 0.25);

        byte[] pcd = File.ReadAllBytes(folder.At("map.pcd"));
        int start = pcd.AsSpan().IndexOf("DATA binary\n"u8) + 12;
        Assert.That(Encoding.ASCII.GetString(pcd, 0, start), Does.Contain("SIZE 8 8 8 4\n"));
        Assert.That(pcd[start..].Chunk(28).Select(point => BitConverter.ToDouble(point, 8) - utm.Y).Distinct(),
            Is.EquivalentTo([9.875, 10.125]));
    }

    [Test]
    public void Shore_that_a_ships_radar_sees_far_off_is_drawn()
    {
        using var folder = new TemporaryFolder();
        using var map = MapFile.Temporary(Options);
        map.Drive(0, Along(30), seenAt: _ => Wall(300, 0, 60), scale: 8);

        MapExport.Write(map, folder.Root, 0.25);

        byte[] pcd = File.ReadAllBytes(folder.At("map.pcd"));
        Assert.That(
            pcd[(pcd.AsSpan().IndexOf("DATA binary\n"u8) + 12)..].Chunk(16).Select(point => BitConverter.ToSingle(point, 4)),
            Is.Not.Empty.And.All.InRange(298, 302));
    }

    [Test]
    public void Each_lap_of_a_car_park_is_one_level_though_the_last_is_cut_short()
    {
        using var map = MapFile.Temporary(Options);
        map.Drive(
            0, Enumerable.Range(0, 230).Select(i => new Pose2(0, 0, Math.Tau * i / 100) * new Pose2(0, -32, 0)), i => 0.03 * i);

        Assert.That(MapLevels.Of(map.Solve(), RadarMap.Reach).Where((_, i) => i % 100 < 95),
            Is.EqualTo(Enumerable.Range(0, 230).Where(i => i % 100 < 95).Select(i => i / 100)));
    }

    [Test]
    public void Flyover_and_the_road_under_it_each_keep_their_own_walls()
    {
        using var folder = new TemporaryFolder();
        using var map = MapFile.Temporary(Options);

        // The second session leaves along the road, and comes back over it, with walls that are further apart.
        Pose2[] path = [.. Along(110), .. Along(110, new Pose2(220, 0, Math.PI))];
        map.Drive(0, Along(50), _ => 0, _ => Wall(5, 0, 100));
        map.Drive(1, path, index => 50 + Math.Clamp((index - 100) * 0.4, 0, 8), index => Wall(index < 110 ? 5 : 15, 0, 100));
        map.Tie((0, 0), (1, 0), 50);

        MapExport.Write(map, folder.Root, 0.25);

        Assert.That((Occupied(folder, "map", 5), Occupied(folder, "map", 15)), Is.EqualTo((1, 0)));
        Assert.That((Occupied(folder, "map-level2", 5), Occupied(folder, "map-level2", 15)), Is.EqualTo((0, 1)));
    }

    [Test]
    public void Steep_hill_that_is_driven_twice_with_drifting_height_is_one_level()
    {
        using var folder = new TemporaryFolder();
        using var map = MapFile.Temporary(Options);
        map.Drive(0, Along(200), index => 0.3 * index);
        map.Drive(1, Along(200), index => 20 + 0.32 * index);
        map.Tie((0, 0), (1, 0), 200);

        MapExport.Write(map, folder.Root, 2);

        Assert.That(Directory.GetFiles(folder.Root, "map*.yaml"), Has.Length.EqualTo(1));
    }

    /// <summary>The share of a line from x 30 to 70 that is occupied, as nav2 reads the files.</summary>
    private static double Occupied(TemporaryFolder folder, string name, double y)
    {
        double[] origin =
            [.. File.ReadLines(folder.At($"{name}.yaml")).Single(line => line.StartsWith("origin", StringComparison.Ordinal))
            .Split('[', ',')[1..3].Select(word => double.Parse(word, CultureInfo.InvariantCulture))];
        using Mat image = Cv2.ImRead(folder.At($"{name}.png"), ImreadModes.Unchanged);
        return Enumerable.Range(30, 40).Average(
            x => image.At<byte>(image.Height - 1 - (int)(4 * (y - origin[1])), (int)(4 * (x - origin[0]))) == 0 ? 1 : 0);
    }
}
