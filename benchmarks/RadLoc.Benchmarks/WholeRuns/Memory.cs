using System.Diagnostics;
using System.Globalization;
using RadLoc.Benchmarks.Inputs;
using RadLoc.Storage.Maps;

namespace RadLoc.Benchmarks.WholeRuns;

/// <summary>Resident memory, each figure from a process of its own that opens a map and drives on in it.</summary>
internal static class Memory
{
    public const string ChildFlag = "--drive-in";
    private const int LargeMap = 100_000, Settling = 600, Keyframes = 1200;

    public static IEnumerable<Row> Measure()
    {
        var (small, large) = (DriveIn(places: 1), DriveIn(LargeMap));
        double bytes = (large.Bytes - small.Bytes) / LargeMap, collections = small.Collections + large.Collections;
        yield return new Row("Resident memory, fixed", "at most 250 MB", $"{small.Bytes / 1e6:F0} MB", small.Bytes <= 250e6);
        yield return new Row("Resident memory a keyframe", "at most 1 KB", $"{bytes:F0} bytes", bytes <= 1000);
        yield return new Row(
            "Gen-2 collections in steady state", "none", $"{collections} in {2 * Keyframes:N0} keyframes", collections == 0);
    }

    public static void RunChild(string mapPath)
    {
        using MapFile map = MapFile.OpenToWrite(mapPath, EndlessDrive.Options);
        using var detector = new LoopDetector(EndlessDrive.Options, map, Guid.NewGuid);
        var drive = new EndlessDrive(detector);
        while (drive.Keyframes < Settling) drive.Step();
        int before = GC.CollectionCount(2);
        while (drive.Keyframes < Settling + Keyframes) drive.Step();
        using var process = Process.GetCurrentProcess();
        Console.WriteLine($"{process.WorkingSet64} {GC.CollectionCount(2) - before}");
    }

    private static (double Bytes, double Collections) DriveIn(int places)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("radloc-benchmark-");
        try
        {
            string path = Path.Combine(folder.FullName, "map.db");
            using (MapFile map = MapFile.OpenToWrite(path, EndlessDrive.Options))
            {
                // Peaks stay on disk whatever their size, and whole ones would make the file 1.5 GB.
                foreach (var batch in
                    FilledMap.Places(places).Select(place => place with { Peaks = place.Peaks[..400] }).Chunk(1000))
                    map.Append(batch, [], origin: null);

                // As every writer does at its end. Otherwise the child would begin with a solve, as after a kill.
                map.Optimize();
            }
            string[] figures = Command.Run(Environment.ProcessPath!, ChildFlag, path).Split(' ');
            return (
                double.Parse(figures[0], CultureInfo.InvariantCulture), double.Parse(figures[1], CultureInfo.InvariantCulture));
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
