using System.Diagnostics;

namespace RadLoc.Cli.Tests;

internal sealed class InstructionSetTests
{
    [Test]
    public void The_loops_are_the_same_at_every_vector_width_and_with_no_intrinsics()
    {
        using var folder = new TemporaryFolder();
        Assert.That(
            Radloc.Run("simulate", "--sensor", "mulran", "--from", "850", "--to", "970", "--out", folder.At("drive")).ExitCode,
            Is.Zero);
        List<string> LoopsWith(string variable, string value)
        {
            ProcessStartInfo start = Radloc.StartInfo("run", folder.At("drive"), "--out", folder.At(variable));
            start.Environment[$"DOTNET_{variable}"] = value;
            Assert.That(Radloc.Run(start).ExitCode, Is.Zero);

            // Sessions are named at random.
            return [.. File.ReadLines(folder.At($"{variable}/loops.csv"))
                .Select(row => string.Join(',', row.Split(',').Where(cell => !Guid.TryParse(cell, out _))))];
        }

        List<string> widest = LoopsWith("MaxVectorTBitWidth", "512");

        Assert.That(widest, Has.Count.GreaterThan(8));
        Assert.That(LoopsWith("EnableAVX512", "0"), Is.EqualTo(widest));
        Assert.That(LoopsWith("EnableHWIntrinsic", "0"), Is.EqualTo(widest));
    }
}
