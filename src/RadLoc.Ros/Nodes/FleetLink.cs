using System.Diagnostics;
using RadLoc.Ros.Fleet;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Nodes.Health;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Maps;

namespace RadLoc.Ros.Nodes;

/// <summary>
/// Puts a <see cref="FleetMember"/> on the fleet's topic. It works in short turns on the worker, so a scan waits for one turn at
/// most, whatever the peers send.
/// </summary>
internal sealed class FleetLink : IDisposable
{
    /// <summary>The exchanges go on a topic below this. It is itself heard only to name the robots of release 0.1.0.</summary>
    public const string Topic = "/radloc_fleet";

    /// <summary>It keeps the last messages only, so that no slow subscriber can make a publisher wait.</summary>
    public static readonly Qos Qos = new(Depth: 64);

    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(40), Turn = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan ToLeave = TimeSpan.FromSeconds(2);

    private readonly RosNode _node;
    private readonly IPublisher _publisher;
    private readonly ISubscription _subscription, _ofOldRobots;
    private readonly Stopwatch _clock = Stopwatch.StartNew();

    public FleetLink(RosNode node, MapFile map)
    {
        _node = node;
        string robot = node.Name is { Namespace: not "/", Name: LoopClosureNode.DefaultName }
            ? node.Name.Namespace[1..]
            : node.Name.FullName[1..];
        Member = new FleetMember(map, robot, Guid.NewGuid());
        string exchanges = node.Resolve(Topic) + "/exchange";
        _publisher = node.AdvertiseOn(exchanges, TopicType.Of<FleetExchange>(), Qos);
        _subscription = node.Transport.Subscribe(exchanges, TopicType.Of<FleetExchange>(), Qos, Member.Receive);
        _ofOldRobots = node.Transport.Subscribe(node.Resolve(Topic), TopicType.Of<FleetMessage>(), Qos, Member.Receive);

        var status = new FleetStatus(node, Member);
        node.Every(Period, node.OnWorker(TakeTurn));
        node.Every(TimeSpan.FromSeconds(1), node.OnWorker(() => status.Publish(_clock.Elapsed, _subscription.Malformed)));
        node.Log.Information("Sharing places on {Topic} as '{Robot}'.", exchanges, robot);
    }

    public FleetMember Member { get; }

    /// <summary>Call it before the map is opened.</summary>
    public static void Check(Settings settings)
    {
        string? conflict =
            settings.Map.Localize ? "localize:=true, which adds nothing to the map"
            : settings.Map.KeepVisits > 0 ? "keep_visits, since the other robots' loops need every keyframe"
            : settings.Detector.IsPaper ? "method:=paper, which verifies no loop"
            : null;
        if (settings.Node.Fleet && conflict is not null)
            throw new BadInputException($"fleet:=true does not go with {conflict}. Leave out one of the two.");
    }

    /// <summary>Sends the last news, as far as the bandwidth allows in a moment. The rest goes out after a restart.</summary>
    public void Finish()
    {
        SharedGraph graph = Member.Graph;
        graph.SaveProgress();
        _node.Log.Information(
            "The fleet's map has {Keyframes} keyframes and {Loops} loops.",
                graph.Searches.Sum(track => track.Session.Nodes.Count),
            graph.Searches.Sum(track => graph.LedgerOf(track.Session.Id)!.Standing.Values.Sum()));
        for (TimeSpan end = _clock.Elapsed + ToLeave; _clock.Elapsed < end; Thread.Sleep(Period))
            if (Send(isLast: true) && !Member.HasUnsent) break;
        _publisher.WaitForAcknowledgement(ToLeave);
    }

    public void Dispose()
    {
        _subscription.Dispose();
        _ofOldRobots.Dispose();
        Member.Dispose();
    }

    private void TakeTurn()
    {
        TimeSpan end = _clock.Elapsed + Turn;
        for (bool hasMore = true; hasMore;)
            hasMore = (Member.Work(_clock.Elapsed) | Send(isLast: false)) && _clock.Elapsed < end;
    }

    private bool Send(bool isLast)
    {
        if (Member.Send(_clock.Elapsed, _node.Settings.Node.FleetBandwidth, isLast) is not { } message) return false;
        _publisher.Publish(message);
        return true;
    }
}
