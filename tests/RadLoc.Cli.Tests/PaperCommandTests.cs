namespace RadLoc.Cli.Tests;

internal sealed class PaperCommandTests
{
    [Test]
    public void Sequences_that_are_there_are_run_and_the_others_are_named()
    {
        using var folder = new TemporaryFolder();
        Radloc.Run("simulate", "--sensor", "mulran", "--from", "100", "--to", "125", "--out", folder.At("data/MulRan/KAIST03"));
        Radloc.Run(
            "simulate", "--sensor", "mulran", "--from", "100", "--to", "110", "--out", folder.At("data/MulRan/Riverside01"));

        var outcome = Radloc.Run("paper", folder.At("data"), "--out", folder.At("out"), "-p", "exclusion_distance:=5");

        Assert.That(outcome.ExitCode, Is.Zero, outcome.Errors);
        Assert.That(outcome.Output, Does.Match(@"mulran KAIST 03 +\| \S+KAIST03").And.Match(@"mulran DCC 01 +\| not found"));
        Assert.That(outcome.Errors, Does.Match("Not found: .*oord Hydro.*mulran Sejong 01").And.Not.Contain("mulran KAIST 03"));
        Assert.That(File.ReadAllText(folder.At("out/results.csv")), Does.Contain(",raplace,").And.Not.Contain("Riverside"));
    }

    [Test]
    public void Folder_without_any_of_them_is_an_error()
    {
        using var folder = new TemporaryFolder();

        var (empty, missing) = (Radloc.Run("paper", folder.At("")), Radloc.Run("paper", folder.At("nowhere"), "--list"));

        Assert.That((empty.ExitCode, missing.ExitCode), Is.EqualTo((2, 2)));
        Assert.That(empty.Errors, Does.Contain("None of the paper's sequences"));
        Assert.That(missing.Errors, Does.Contain("nowhere is not a folder"));
    }
}
