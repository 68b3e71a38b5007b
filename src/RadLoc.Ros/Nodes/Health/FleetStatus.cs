using RadLoc.Fleet;
using RadLoc.Ros.Fleet;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;

namespace RadLoc.Ros.Nodes.Health;

/// <summary>The fleet and each peer on /diagnostics, and their comings and faults in the log. For the worker only.</summary>
internal sealed class FleetStatus
{
    private const int MostShown = 64;

    private readonly RosNode _node;
    private readonly FleetMember _member;
    private readonly Publisher<DiagnosticArray> _publisher;

    public FleetStatus(RosNode node, FleetMember member)
    {
        (_node, _member) = (node, member);
        _publisher = node.Advertise<DiagnosticArray>("/diagnostics", Qos.Default);
        member.Noticed += peer =>
        {
            if (peer.Fault is null) node.Log.Information("Hearing robot '{Robot}'.", peer.Name);
            else node.Log.Warning("Ignoring robot '{Robot}'. {Fault}", peer.Name, peer.Fault);
        };
    }

    /// <param name="now">On the member's clock.</param>
    /// <param name="malformed">How many messages the middleware could not read. It does not say whose they were.</param>
    public void Publish(TimeSpan now, long malformed)
    {
        // A robot that restarts is a new peer of the old name.
        bool IsHeard(Peer peer) => now - peer.HeardAt <= FleetMember.Silence;
        var peers = _member.Peers.Where(peer => peer.HeardAt != default).OrderByDescending(peer => peer.HeardAt)
            .GroupBy(peer => peer.Name)
            .SelectMany(named => named.Where((peer, i) => i == 0 || IsHeard(peer)).OrderBy(peer => peer.Id)
                .Select((peer, i) => (Peer: peer, Title: i == 0 ? peer.Name : $"{peer.Name} ({i + 1})")))
            .Take(MostShown).ToList();
        _publisher.Publish(new DiagnosticArray(
            Header.At(_node.NowNs),
            [
                OfFleet(peers.Count(at => IsHeard(at.Peer) && at.Peer.Fault is null), malformed),
                .. peers.Select(at => Of(at.Peer, at.Title, IsHeard(at.Peer), now)),
            ]));
    }

    private DiagnosticStatus OfFleet(int peers, long malformed)
    {
        SharedGraph graph = _member.Graph;
        return Status(
            "fleet",
            _member.Waiting > 200 ? "Messages wait for bandwidth. If that lasts, raise fleet_bandwidth." : null,
            peers == 0 ? "No other robot is heard." : $"Sharing with {peers} other robot(s).",
            [
                new("peers", $"{peers}"),
                new("keyframes", $"{graph.Searches.Sum(search => search.Session.Nodes.Count)}"),
                new("loops", $"{graph.Searches.Sum(search => graph.LedgerOf(search.Session.Id)!.Standing.Values.Sum())}"),
                new("digest", $"{graph.Digest:x16}"),
                new("keyframes_to_search", $"{graph.Unsearched}"),
                new("scans_wanted", $"{graph.Searches.Sum(search => search.Wanted.Count)}"),
                new("waiting_to_send", $"{_member.Waiting}"),
                new("bytes_sent", $"{_member.BytesSent}"),
                new("malformed", $"{malformed}"),
            ]);
    }

    private DiagnosticStatus Of(Peer peer, string title, bool isHeard, TimeSpan now)
    {
        SharedGraph graph = _member.Graph;
        List<SessionSearch> searches =
            [.. graph.Searches.Where(search => search.IsPeer && graph.RobotOf(search.Session.Id) == peer.Name)];
        int Loops(SessionSearch query, SessionSearch match) =>
            graph.LedgerOf(query.Session.Id)!.Standing.GetValueOrDefault(match.Session.Id);
        int loops =
            graph.Searches.Where(own => !own.IsPeer).Sum(own => searches.Sum(other => Loops(own, other) + Loops(other, own)));
        return Status(
            $"peer {title}",
            !isHeard ? "It has left, or the link is down."
            : peer.Fault is not null ? $"Ignored. {peer.Fault}"
            : searches.Exists(search => search.IsSilent) ? "It is slow to send the scans that were asked for."
            : null,
            loops > 0 ? "Linked by loops." : "No place in common yet.",
            [
                new("silent_s", $"{(now - peer.HeardAt).TotalSeconds:0.0}"),
                new("keyframes", $"{searches.Sum(search => search.Session.Nodes.Count)}"),
                new("loops", $"{loops}"),
                new("scans_fetched", $"{peer.ScansFetched}"),
                new("bytes_received", $"{peer.BytesReceived}"),
                new("refused", $"{peer.Refused}"),
                new("dropped", $"{peer.Dropped}"),
            ]);
    }

    private DiagnosticStatus Status(string part, string? fault, string otherwise, KeyValue[] values) => new(
        fault is null ? DiagnosticStatus.Ok : DiagnosticStatus.Warn, $"{_node.Name.FullName[1..]}: {part}", fault ?? otherwise,
        "radloc", values);
}
