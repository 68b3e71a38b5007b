using RadLoc.Loops;
using RadLoc.Places;
using RadLoc.Ros.Cdr;
using RadLoc.Ros.Fleet;
using RadLoc.Ros.Messages;
using RadLoc.Storage.Maps;

namespace RadLoc.Cli.Tests.Fleet;

internal sealed class BadPeerTests : FleetFixture
{
    private static readonly Dictionary<string, Func<FleetMessage, byte[]>> Faults = new()
    {
        ["the limit is 65536"] = message => [.. Wire.Encode(message), .. new byte[70_000]],
        ["Release 0.1.0"] = message =>
            Serialization.Encode(message with { Settings = message.Settings.Replace(" protocol=2", "") }),
        ["bytes"] = message => Wire.Encode(message)[..^30],
        ["pose is not finite"] = message => With(message, keyframe => keyframe with { Step = [double.NaN, 0, 0] }),
        ["not positive definite"] = message => With(message, keyframe => keyframe with { Covariance = [1, 2, 0, 1, 0, 1] }),
        ["wrong size"] = message => With(message, keyframe => keyframe with { Signature = [1, 2, 3] }),
        ["cannot be unpacked"] = message => Wire.Encode(
            message with { Scans = [new FleetScan(Guid.Empty, 0, 0, new double[5], [], [1, 2, 3])] }),
    };

    private static IEnumerable<string> FaultNames => Faults.Keys;

    [Test]
    public void Peer_with_other_descriptor_settings_is_named_and_ignored()
    {
        using var fleet = new SimulatedFleet(Folder.Root);
        var (usual, odd) = (fleet.Add(First), fleet.Add(Second, new DetectorOptions { BandWidth = 4 }));
        List<(string, string?)> noticed = [];
        usual.Member.Noticed += peer => noticed.Add((peer.Name, peer.Fault));

        fleet.Run(70);

        Assert.That(
            noticed is [("robot2", { } fault)] ? fault : null, Does.Match("band_width=4.* where this robot has band_width=5"));
        Assert.That((usual.Map.Count, odd.Map.Count), Is.EqualTo((First.Length, Second.Length)));
    }

    [TestCaseSource(nameof(FaultNames))]
    public void Peer_with_a_bad_message_is_named_and_ignored_until_it_has_mended(string fault)
    {
        using var fleet = new SimulatedFleet(Folder.Root);
        var (listener, faulty) = (fleet.Add([]), fleet.Add(Elsewhere));
        fleet.Reaches = (_, _) => false;
        fleet.Sending = (robot, message) =>
        {
            if (robot == faulty) listener.Receive(fleet.Now.TotalSeconds < 3 ? Faults[fault](Decode(message)) : message);
        };

        fleet.Run(20);
        Assert.That((listener.Member.Peers[0].Name, listener.Map.Count), Is.EqualTo((faulty.Name, 0)));
        Assert.That(listener.Member.Peers[0].Fault, Does.Contain(fault));

        (fleet.Sending, fleet.Reaches) = (null, (_, _) => true);
        AssertOneGraph(fleet);
        Assert.That(listener.Member.Peers[0].Fault, Is.Null);
    }

    [Test]
    public void Damaged_messages_neither_stop_a_robot_nor_spoil_its_map([ValueSource(nameof(Seeds))] int seed)
    {
        using var fleet = new SimulatedFleet(Folder.Root, seed);
        fleet.Add(First);
        fleet.Add(Second);

        // Each copy comes first and from a sender of its own, so that it is neither a repeat nor ignored unread.
        var random = new Random(seed);
        fleet.Sending = (from, message) =>
        {
            for (int copy = 0; copy < 3 * Damage.Effort; copy++)
            {
                byte[] damaged = [.. message];
                random.NextBytes(damaged.AsSpan(CdrReader.HeaderBytes, 16));
                for (int i = random.Next(1, 5); i > 0; i--) damaged[random.Next(message.Length)] = (byte)random.Next();
                fleet.Robots.First(robot => robot != from).Receive(damaged);
            }
        };
        fleet.Run(20);

        Assert.That(fleet.Robots[0].Member.Peers.Count(peer => peer.Fault is not null), Is.GreaterThan(10));
        fleet.Dispose();
        foreach (SimulatedFleet.Robot robot in fleet.Robots)
        {
            using var map = MapFile.OpenToWrite(robot.Path);
            Assert.That(map.Optimize().Poses, Has.Count.AtLeast(First.Length + Second.Length));
        }
    }

    [Test]
    public void Own_loops_come_with_the_same_keyframes_beside_a_peer_that_never_sends_its_scans(
        [ValueSource(nameof(Seeds))] int seed)
    {
        using var fleet = new SimulatedFleet(Folder.Root, seed);
        var (robot, mute) = (fleet.Add(First), fleet.Add(Second));
        fleet.Reaches = (from, _) => from == robot;
        fleet.Sending = (from, message) =>
        {
            if (from == mute) robot.Receive(Wire.Encode(Decode(message) with { Scans = [], Loops = [] }));
        };
        fleet.Run(12);
        robot.Dispose();
        robot.Start(Second);

        using var alone = MapFile.OpenToWrite(MapOf("alone", First));
        using var finder = new LoopFinder(alone.Options, alone);
        List<Pose2> expected = [];
        foreach (Place place in SimulatedFleet.AsSession(Second, Guid.NewGuid()))
        {
            expected.AddRange(finder.Add(place).Changes.Select(status => status.Loop.Pose));
            fleet.Run(0.25);
            Assert.That(robot.Own.Select(status => status.Loop.Pose), Is.EqualTo(expected));
        }
        Assert.That(expected, Has.Count.GreaterThan(10));
    }

    [Test]
    public void Flood_from_one_peer_costs_another_no_message_and_no_turn()
    {
        var inbox = new Inbox(Guid.Empty);
        byte[] From(Guid id, string name) =>
            Wire.Encode(new FleetMessage(id, name, new('x', 5000), [], [], [], [], [], []));
        for (int i = 0; i < 1000; i++) inbox.Add(From(Guid.AllBitsSet, "loud"));
        inbox.Add(From(Guid.NewGuid(), "quiet"));

        Assert.That(new[] { inbox.Take(), inbox.Take() }.Select(taken => taken?.Peer.Name), Does.Contain("quiet"));
        Assert.That(inbox.Peers.Select(peer => peer.Dropped > 900), Is.EqualTo(new[] { true, false }));
    }

    private static byte[] With(FleetMessage message, Func<FleetKeyframe, FleetKeyframe> change) =>
        Wire.Encode(message with
        {
            Sessions = [.. message.Sessions.Select(part => part with { Keyframes = [.. part.Keyframes.Select(change)] })],
        });
}
