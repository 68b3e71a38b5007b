using RadLoc.Storage.Maps;
using static RadLoc.Cli.Tests.Maps.MapCommandTests;

namespace RadLoc.Cli.Tests.Fleet;

internal sealed class SeparatedPlacesTests : FleetFixture
{
    [Test]
    public void Places_that_one_robots_user_separated_stay_apart_for_all_when_another_drives_them()
    {
        using var fleet = new SimulatedFleet(Folder.Root);
        var (a, b) = (fleet.Add(First), fleet.Add(Second));
        int LoopsOfSecond()
        {
            fleet.Settle();
            fleet.Run(seconds: 6);
            Assert.That(fleet.Settle(), "The robots did not come to agree.");
            return b.Map.ReadStandingLoops().Count();
        }
        int loops = LoopsOfSecond();
        Guid[] sessions = [.. a.Map.Sessions.Select(session => session.Id)];
        a.Dispose();
        Succeed("map", "remove", a.Path, "--loop", $"0-{loops - 1}", "--out", Folder.At("mended"));
        File.Move(Folder.At("mended"), a.Path, overwrite: true);
        a.Start([]);
        Assert.That(LoopsOfSecond(), Is.Zero);

        fleet.Add(Second);

        Assert.That(LoopsOfSecond(), Is.Positive, "the third robot joins the second, beyond the separated stretch");
        MapPose[] poses = b.Map.ReadPoses();
        Assert.That(sessions.Select(id => poses[b.Map.SessionOf(id).FirstRow].Part), Is.Unique);
    }
}
