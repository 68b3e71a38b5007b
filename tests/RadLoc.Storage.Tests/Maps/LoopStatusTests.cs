using RadLoc.Calibration;
using RadLoc.Places;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Results;
using static RadLoc.Storage.Tests.Maps.SamplePlaces;

namespace RadLoc.Storage.Tests.Maps;

/// <summary>What format 2 keeps that format 1 could not.</summary>
internal sealed class LoopStatusTests
{
    private static readonly DetectorOptions Options = new();

    [Test]
    public void Withdrawn_loop_unlinks_its_session_until_it_is_accepted_again()
    {
        using var folder = new TemporaryFolder();
        LoopConstraint loop = Loop(Id(0, 0), Id(1, 0));
        LoopStatus withdrawn = new(loop with { Probability = 0.25f }, LoopState.Withdrawn, 1, "a rival, \"näher\"");
        using (var writer = MapFile.OpenToWrite(folder.At("m"), Options))
        {
            Drive(writer, 0, 2);
            Drive(writer, 1, 1, beside: 0);
            writer.Optimize();
            writer.Append([], [withdrawn], origin: null);
        }
        using (var map = MapFile.OpenToRead(folder.At("m")))
        {
            Assert.That(map.ReadLoops(), Is.EqualTo(new[] { withdrawn }));
            Assert.That(map.ReadPoses().Select(pose => pose.Frame), Is.EqualTo(new[] { 0, 0, 1 }));
            using var text = new StringWriter();
            CsvFiles.WriteWithdrawn(text, map.ReadLoops(), default);
            Assert.That(text.ToString(),
                Does.Contain(",probability,reason").And.Contain(",0.250000,\"a rival, \"\"näher\"\"\""));
        }

        using var again = MapFile.OpenToWrite(folder.At("m"));
        again.Append([], [new LoopStatus(loop, LoopState.Accepted, 2), withdrawn], origin: null);
        Assert.That(again.ReadStandingLoops(), Is.EqualTo(new[] { loop }));
        Assert.That(again.ReadPoses().Select(pose => pose.Frame), Is.All.Zero);
    }

    [Test]
    public void Loop_that_the_optimiser_leaves_out_does_not_come_back([Values] bool endedWell, [Values] bool localize)
    {
        using var folder = new TemporaryFolder();
        LoopStatus wrong = Accepted(Id(0, 0), Id(1, 9));
        using (var writer = MapFile.OpenToWrite(folder.At("m"), Options))
        {
            Drive(writer, 0, 10);
            Drive(writer, 1, 10, beside: 0);
            writer.Append([], [wrong], origin: null);
            if (endedWell) writer.Optimize();
        }

        using var map = MapFile.Open(new Settings { Map = new MapOptions { Path = folder.At("m"), Localize = localize } });

        Assert.That(map.ReadStandingLoops().ToList(), Has.Count.EqualTo(10).And.No.Member(wrong.Loop));
        Assert.That(map.ReadLoops().Last(), Is.EqualTo(
            new LoopStatus(wrong.Loop, LoopState.Withdrawn, 1, "the optimised graph contradicts it")));
    }

    [Test]
    public void Loop_that_was_left_out_is_accepted_again_once_what_contradicted_it_is_withdrawn()
    {
        using var map = MapFile.Temporary(Options);
        Drive(map, 0, 10);
        Drive(map, 1, 10, beside: 0);
        LoopStatus[] others = [.. map.ReadLoops().Select(status => status with { State = LoopState.Withdrawn, Revision = 1 })];
        map.Append([], [Accepted(Id(0, 0), Id(1, 9))], origin: null);
        List<LoopStatus> told = [];
        map.Revised += told.AddRange;

        map.Optimize();
        map.Append([], others, origin: null);
        map.Optimize();

        Assert.That(told.Select(status => (status.Revision, status.IsAccepted)), Is.EqualTo(new[] { (1u, false), (2u, true) }));
    }

    [Test]
    public void Place_is_read_under_the_newest_calibration_of_its_session()
    {
        using var folder = new TemporaryFolder();
        var newest = new RadarCalibration(new Pose2(1, 0.5, 0), 0.1, 0) { Covariance = [.. Enumerable.Repeat(0.5, 25)] };
        using (var writer = MapFile.OpenToWrite(folder.At("m"), Options))
        {
            writer.Add(At(0, 0) with { Calibration = new(default, 0, 0), Deskewing = new(new Twist2(10, 0, 0), 0, 0) }, []);
            writer.Add(At(0, 1) with { Calibration = newest }, []);
        }

        using var map = MapFile.OpenToRead(folder.At("m"));

        Assert.That(map.Read(0).Mount, Is.EqualTo(new Pose2(2, 0.5, 0)), "0.1 s later at 10 m/s");
        Assert.That(map.Read(0).Calibration!.Covariance, Is.EqualTo(newest.Covariance));
    }

    [Test]
    public void Sessions_interleave_with_gaps_and_a_scan_may_come_later()
    {
        using var folder = new TemporaryFolder();
        Place whole = At(1, 5) with { HiddenSectors = 1UL << 63 | 6 };
        Place afterGap = At(1, 9) with { Keyframe = At(1, 9).Keyframe with { FromPrevious = new Pose2(7, 0, 0) } };
        using (var writer = MapFile.OpenToWrite(folder.At("m"), Options))
        {
            writer.Add(At(0, 0), []);
            writer.Append([At(1, 5) with { Rings = [], Peaks = [] }], [], new(Session(1), 0, 0, "", "{}") { Robot = "van" });
            writer.Add(At(0, 1), [Accepted(Id(1, 5), Id(0, 1))]);
            writer.Add(afterGap, []);
            Assert.That(writer.Read(1).Peaks, Is.Empty);
            Assert.That(() => writer.Add(At(1, 7), []), Throws.InvalidOperationException);
            writer.Complete(whole);
            writer.Amend(Session(0), session => session with { Robot = "tug" });
            writer.Optimize();
        }

        using var map = MapFile.OpenToRead(folder.At("m"));

        Assert.That(map.ReadKeyframes().Select(k => k.Id), Is.EqualTo(new[] { Id(0, 0), Id(1, 5), Id(0, 1), Id(1, 9) }));
        Assert.That(map.RowsOf(map.Sessions[1]), Is.EqualTo(new[] { 1, 3 }));
        Assert.That((map.Read(1).Peaks, map.Read(1).HiddenSectors), Is.EqualTo((whole.Peaks, whole.HiddenSectors)));
        Assert.That(map.Sessions.Select(s => s.Robot), Is.EqualTo(new[] { "tug", "van" }));
        Assert.That(map.ReadPoses().SelectMany(at => new[] { at.Pose.X, at.Pose.Y }),
            Is.EqualTo(new[] { 0, 0, 2, -3, 2, 0, 9, -3.0 }).Within(1e-6));
    }
}
