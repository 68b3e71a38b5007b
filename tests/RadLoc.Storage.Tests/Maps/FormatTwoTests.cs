using RadLoc.Storage.Maps;

namespace RadLoc.Storage.Tests.Maps;

/// <summary>
/// A map that commit 1eca16c made of three simulated drives, the first with fixes. It was then pruned to two visits, and its
/// loop 1 was removed. Users have files like it, so never regenerate it.
/// </summary>
internal sealed class FormatTwoTests
{
    private static readonly string Fixture = Repository.At("tests/RadLoc.Storage.Tests/Maps/format-2.radloc");

    [Test]
    public void It_opens_with_the_values_that_sqlite_shows()
    {
        using var map = MapFile.OpenToRead(Fixture);

        Assert.That(map.Sessions.Select(session => (session.Count, session.Calibration is not null)),
            Is.EqualTo(new[] { (7, true), (7, true), (9, true) }));
        Assert.That(map.ReadLoops().Select(status => status.Reason), Has.Exactly(8).Empty.And.One.EqualTo("the user removed it"));
        Assert.That((map.ReadFixes().Count(), map.ReadPruned().Constraints.Count), Is.EqualTo((5, 14)));
        Assert.That(map.ReadFixes().First().Position, Is.EqualTo(new Gnss.Geodetic(55.909999447, -3.31925048)));
        Assert.That(map.ReadKeyframes().Select(keyframe => keyframe.Height), Has.All.Null);
        Assert.That(map.ReadPoses()[^1].Pose.To(new Pose2(30.1233, -0.4717, 0)).Length, Is.LessThan(0.05));
        Assert.That(map.ReadDatums().Values.Single().InMap(new(55.91000036, -3.319970019)).Length, Is.LessThan(0.3));
    }

    [Test]
    public void Migration_keeps_every_value_of_every_row([Values(
        "settings", "sessions", "keyframes", "scans", "sweeps", "loops", "fixes", "constraints")] string table)
    {
        using var folder = new TemporaryFolder();
        File.Copy(Fixture, folder.At("m"));
        string columns = (string)Sql.Run(folder.At("m"), $"""
            SELECT group_concat('quote(' || name || ')', ' || ') FROM pragma_table_info('{table}') WHERE name != 'checksum'
            """)!;
        object? Rows() => Sql.Run(folder.At("m"), $"SELECT group_concat({columns}) FROM {table}");
        object? before = Rows();

        MapFile.OpenToWrite(folder.At("m")).Dispose();

        Assert.That(Rows(), Is.InstanceOf<string>().And.EqualTo(before));
        using var map = MapFile.OpenToRead(folder.At("m"));
        Assert.That(map.Format, Is.EqualTo(3));
    }

    [Test]
    public void Repair_loses_nothing_of_it()
    {
        using var folder = new TemporaryFolder();

        Assert.That(MapRepair.Copy(Fixture, folder.At("m")), Is.Empty);

        using MapFile before = MapFile.OpenToRead(Fixture), after = MapFile.OpenToRead(folder.At("m"));
        Assert.That(after.ReadKeyframes(), Is.EqualTo(before.ReadKeyframes()));
        Assert.That(after.ReadLoops(), Is.EqualTo(before.ReadLoops()));
        Assert.That(after.ReadFixes(), Is.EqualTo(before.ReadFixes()));
    }
}
