using RadLoc.Ros.Fleet;
using RadLoc.Ros.Messages;
using RadLoc.Storage.Maps;

namespace RadLoc.Cli.Tests.Fleet;

internal sealed class LinkFaultTests : FleetFixture
{
    [Test]
    public void Maps_end_with_the_same_loops_after_loss_disorder_a_partition_and_a_kill([ValueSource(nameof(Seeds))] int seed)
    {
        using var fleet = new SimulatedFleet(Folder.Root, seed) { Loss = 0.2, Jitter = TimeSpan.FromSeconds(0.3) };
        var (a, b, c) = (fleet.Add(First), fleet.Add(Places[3]), fleet.Add(Places[4].TakeLast(60)));
        SimulatedFleet.Robot cutOff = fleet.Robots[seed % 3];

        fleet.Run(5);
        fleet.Reaches = (from, to) => from != cutOff && to != cutOff;
        fleet.Run(8);
        b.Dispose();
        fleet.Run(2);
        b.Start(b.PlacesLeft);
        fleet.Run(50);
        fleet.Reaches = (_, _) => true;

        List<LoopConstraint> loops = AssertOneGraph(fleet);
        Assert.That(False(loops), Is.Empty);
        Assert.That(a.Map.Count, Is.EqualTo(First.Length + Places[3].Count + 60));
        foreach (SimulatedFleet.Robot neighbour in new[] { a, c })
        {
            Guid session = neighbour.Member.Graph.Driven!.Value;
            Assert.That(loops.Count(loop => loop.Match.Session == session || loop.Query.Session == session), Is.GreaterThan(10));
        }
    }

    [Test]
    public void Ground_that_was_driven_while_its_robot_was_out_of_reach_is_closed_later(
        [ValueSource(nameof(Seeds))] int seed, [Values] bool restarts)
    {
        using var fleet = new SimulatedFleet(Folder.Root, seed);
        var (early, late) = (fleet.Add(First), fleet.Add([]));
        AssertOneGraph(fleet);

        early.Dispose();
        late.Dispose();
        late.Start(Second);
        fleet.Run(40);
        Assert.That(late.Learnt, Is.Empty);
        if (restarts)
        {
            late.Dispose();
            late.Start([]);
        }
        early.Start([]);

        Assert.That(AssertOneGraph(fleet), Has.Count.GreaterThan(10));
    }

    [Test]
    public void Robot_that_has_left_does_not_hold_up_the_loops_with_others([ValueSource(nameof(Seeds))] int seed)
    {
        using var fleet = new SimulatedFleet(Folder.Root, seed);
        var (gone, staying, driver) = (fleet.Add(First), fleet.Add(Places[4].TakeLast(25)), fleet.Add([]));
        AssertOneGraph(fleet);

        gone.Dispose();
        driver.Dispose();
        driver.Start(Places[3]);
        fleet.Run(45);

        Assert.That(LoopStatus.Standing(staying.Learnt).Count(), Is.GreaterThan(10));
    }

    [Test]
    public void Late_robot_gets_the_graph_of_one_that_has_left_from_another()
    {
        using var fleet = new SimulatedFleet(Folder.Root);
        var (gone, _) = (fleet.Add(First), fleet.Add(Second));
        int loops = AssertOneGraph(fleet).Count;
        gone.Dispose();

        SimulatedFleet.Robot late = fleet.Add(Elsewhere);

        Assert.That(AssertOneGraph(fleet), Has.Count.EqualTo(loops).And.Not.Empty);
        Assert.That(late.Map.Sessions.Select(session => (session.Robot, session.IsPeer)),
            Is.EquivalentTo(new[] { ("robot1", true), ("robot2", true), ("robot3", false) }));
    }

    [Test]
    public void Robot_that_comes_back_is_sent_just_what_it_missed()
    {
        using var fleet = new SimulatedFleet(Folder.Root);
        var (driver, away) = (fleet.Add(Places[0]), fleet.Add([]));
        fleet.Run(20);
        away.Dispose();
        fleet.Run(15);
        away.Start([]);
        int had = away.Map.Count, sent = 0;
        fleet.Sending = (_, message) => sent += Decode(message).Sessions.Sum(session => session.Keyframes.Length);

        AssertOneGraph(fleet);

        Assert.That(had, Is.GreaterThan(60));
        Assert.That(sent, Is.EqualTo(driver.Map.Count - had));
    }

    [Test]
    public void Withdrawal_reaches_the_other_robot_even_if_it_was_out_of_reach([Values] bool isOutOfReach)
    {
        using var fleet = new SimulatedFleet(Folder.Root);
        var (a, b) = (fleet.Add(First), fleet.Add(Second));
        FleetMessage? some = null;
        fleet.Sending = (_, message) => some = Decode(message);
        List<LoopConstraint> loops = AssertOneGraph(fleet);
        LoopConstraint wrong = loops[0] with { Match = loops[^1].Match };
        a.Receive(Wire.Encode(
            some! with { Sender = Guid.AllBitsSet, Loops = [Packing.Pack(new LoopStatus(wrong, LoopState.Accepted))] }));
        fleet.Run(1);
        Assert.That(AssertOneGraph(fleet), Does.Contain(wrong));

        fleet.Reaches = (_, _) => !isOutOfReach;
        a.Map.Optimize();
        fleet.Run(5);
        fleet.Reaches = (_, _) => true;

        Assert.That(AssertOneGraph(fleet), Is.EquivalentTo(loops));
        Assert.That((b.Learnt[^1].Loop, b.Learnt[^1].State), Is.EqualTo((wrong, LoopState.Withdrawn)));
    }

    [Test]
    public void No_robot_sends_more_than_its_bandwidth_and_the_loops_still_come()
    {
        const int Bandwidth = 2000, LargestMessage = 8000;
        using var fleet = new SimulatedFleet(Folder.Root);
        List<(string Robot, double At, int Bytes)> sent = [];
        fleet.Sending = (robot, message) => sent.Add((robot.Name, fleet.Now.TotalSeconds, message.Length));
        fleet.Add(First).Bandwidth = fleet.Add(Second).Bandwidth = Bandwidth;

        Assert.That(AssertOneGraph(fleet), Has.Count.GreaterThan(10));

        var inTwentySeconds = sent.Select(from => sent
            .Where(other => other.Robot == from.Robot && other.At >= from.At && other.At <= from.At + 20)
            .Sum(other => other.Bytes));
        Assert.That(inTwentySeconds.Max(), Is.InRange(19 * Bandwidth, 20.25 * Bandwidth + LargestMessage));
    }
}
