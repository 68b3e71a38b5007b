using System.Diagnostics;

namespace RadLoc.Cli.Tests.Offline;

/// <summary>The command as a process, where a slip would cost the user a file.</summary>
[Parallelizable(ParallelScope.Children)]
internal sealed class NothingLostTests
{
    private static readonly string Fixture = Repository.At("tests/RadLoc.Storage.Tests/Maps/format-1.radloc");

    [TestCase("o/trajectory.tum", "run scans --out o --odometry o/trajectory.tum")]
    [TestCase("o/trajectory.tum", "run scans --out link/../link --truth o/trajectory.tum")]
    [TestCase("o/results.csv", "eval scans --out o --truth link/results.csv")]
    [TestCase("o/summary.json", "run scans --out o --config o/summary.json")]
    [TestCase("o/a.g2o", "map optimize o/a.g2o --out link/a.g2o")]
    [TestCase("o/graph.g2o", "map export o/graph.g2o --out o")]
    [TestCase("o/loops.csv", "run scans --out o -p map:=o/loops.csv")]
    public void No_command_overwrites_its_input(string input, string command)
    {
        using TemporaryFolder folder = new();
        Directory.CreateSymbolicLink(folder.At("link"), Directory.CreateDirectory(folder.At("o")).Name);
        byte[] content = command.Contains("export") || command.Contains("map:=")
            ? File.ReadAllBytes(Fixture)
            : "VERTEX_SE2 0 1 2 3\n"u8.ToArray();
        File.WriteAllBytes(folder.At(input), content);
        ProcessStartInfo start = Radloc.StartInfo(command.Split(' '));
        start.WorkingDirectory = folder.Root;

        var outcome = Radloc.Run(start);

        Assert.That(outcome.ExitCode, Is.EqualTo(2));
        Assert.That(outcome.Errors, Does.Contain("overwrit"));
        Assert.That(File.ReadAllBytes(folder.At(input)).SequenceEqual(content));
    }

    [Test]
    public void Map_with_a_flipped_bit_is_refused_with_the_command_that_saves_the_rest()
    {
        using TemporaryFolder folder = new();
        byte[] map = File.ReadAllBytes(Fixture);
        map[^3000] ^= 4;
        File.WriteAllBytes(folder.At("bad"), map);

        Assert.That(Radloc.Run("map", "info", folder.At("bad")).Errors, Does.Contain("radloc map repair"));
        var repair = Radloc.Run("map", "repair", folder.At("bad"), "--out", folder.At("new"));

        Assert.That(repair.Output, Does.Match(@"lost: +1 keyframe[\s\S]*keyframes: +18\n"), repair.Errors);
        Assert.That(File.ReadAllBytes(folder.At("bad")).SequenceEqual(map));
        Assert.That(Radloc.Run("map", "repair", folder.At("new"), "--out", folder.At("bad")).ExitCode, Is.EqualTo(2));
    }

    [Test]
    public void Heap_that_is_too_small_gives_one_line([Values("threads:=1", "threads:=4")] string threads)
    {
        using TemporaryFolder folder = new();
        Radloc.Run("simulate", "--out", folder.At("drive"), "--sensor", "boreas-hires", "--format", "recipe", "--to", "20");
        ProcessStartInfo start = Radloc.StartInfo("run", folder.At("drive"), "--out", folder.At("o"), "-p", threads);
        start.Environment["DOTNET_GCHeapHardLimit"] = "0x800000";

        var outcome = Radloc.Run(start);

        Assert.That(outcome.ExitCode, Is.EqualTo(1));
        Assert.That(outcome.Errors.TrimEnd().Split('\n').Where(line => !line.Contains("INF]")),
            Has.Exactly(1).Items.And.All.StartWith("error: out of memory"));
    }
}
