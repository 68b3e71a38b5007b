using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Maps;

namespace RadLoc.Cli.Tests.Live;

[Parallelizable(ParallelScope.Children)]
internal sealed class LifecycleTests
{
    [Test]
    public void Manager_takes_the_node_through_every_state_and_each_configuration_is_a_session()
    {
        using var folder = new TemporaryFolder();
        using var bench = new Bench();
        using var client = new ServiceClient(bench.Network);
        var events = bench.Collect<TransitionEvent>("/radloc/transition_event", new Qos(100));
        var beats = bench.Collect<BondStatus>("/bond", new Qos(100));
        bench.StartNode($"-p sensor:=radiate -p map:={folder.At("m")} -p autostart:=false");
        Assert.That(
            (State(client), Change(client, "activate"), File.Exists(folder.At("m"))), Is.EqualTo(("unconfigured", false, false)));

        for (int round = 0; round < 2; round++)
        {
            Assert.That(Change(client, "configure"));
            int before = bench.Keyframes.DistinctBy(keyframe => keyframe.Id).Count();
            bench.Play(Roundabout.Small.Laps(firstScan: 100 * round, count: 3));
            Assert.That((Change(client, "activate"), State(client)), Is.EqualTo((true, "active")));
            bench.Play(Roundabout.Small.Laps(firstScan: 100 * round + 10, count: 5));
            Eventually.True(() => beats.LastOrDefault() is { Id: "radloc", Active: true });

            Assert.That(Change(client, "deactivate"));
            Eventually.True(() => !beats.Last().Active && bench.Keyframes.DistinctBy(one => one.Id).Count() == before + 5);
            Assert.That((Change(client, "cleanup"), State(client)), Is.EqualTo((true, "unconfigured")));
            Eventually.True(() => bench.Listener.Transport.Publishers().All(publisher => publisher.Topic != "/radloc/loops"));
        }

        // Nav2's manager names a transition by its number.
        Assert.That(client.Call<ChangeStateRequest, ChangeStateResponse>("/radloc/change_state", new(new(5, ""))).Success);
        Eventually.True(() => events.LastOrDefault()?.GoalState.Label == "finalized");
        Assert.That(
            events.TakeLast(10).Select(one => one.GoalState.Id), Is.EqualTo(new[] { 10, 2, 13, 3, 14, 2, 11, 1, 12, 4 }));
        using var map = MapFile.OpenToRead(folder.At("m"));
        Assert.That((map.Sessions.Count, map.Count), Is.EqualTo((2, 10)));
    }

    [Test]
    public void Configuration_that_fails_says_why_and_can_be_tried_again()
    {
        using var folder = new TemporaryFolder();
        using var bench = new Bench();
        using var client = new ServiceClient(bench.Network);
        bench.StartNode($"-p map:={folder.At("m")} -p localize:=true -p autostart:=false");

        Assert.That((Change(client, "configure"), State(client)), Is.EqualTo((false, "unconfigured")));
        bench.WaitForLog("Could not configure.");

        Maps.Driving.Record(folder.At("m"), Roundabout.Small.Drive.Radar.Options, Roundabout.Small.Readings.Take(40));
        Assert.That((Change(client, "configure"), State(client)), Is.EqualTo((true, "inactive")), bench.Log);
    }

    private static bool Change(ServiceClient client, string transition) =>
        client.Call<ChangeStateRequest, ChangeStateResponse>("/radloc/change_state", new(new(0, transition))).Success;

    private static string State(ServiceClient client) =>
        client.Call<GetStateRequest, GetStateResponse>("/radloc/get_state", new()).CurrentState.Label;
}
