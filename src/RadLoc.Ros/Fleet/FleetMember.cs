using RadLoc.Places;
using RadLoc.Ros.Cdr;
using RadLoc.Ros.Messages;
using RadLoc.Storage.Maps;

namespace RadLoc.Ros.Fleet;

/// <summary>
/// One robot's part in a fleet. Serialised messages go in by <see cref="Receive"/> and come out of <see cref="Send"/>. They may
/// be lost, repeated or out of order. It has no middleware and no clock: the host tells it the time, from any origin.
/// </summary>
/// <remarks>But for <see cref="Receive"/>, it is for the thread that has the map.</remarks>
internal sealed class FleetMember : IDisposable
{
    /// <summary>It travels among the settings, where release 0.1.0 has none.</summary>
    private const string Protocol = "protocol=2";

    /// <summary>A peer that is not heard for this long counts as gone.</summary>
    public static readonly TimeSpan Silence = TimeSpan.FromSeconds(10);

    private static readonly TimeSpan SummaryPeriod = TimeSpan.FromSeconds(1), SavePeriod = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan Quarantine = TimeSpan.FromSeconds(30);

    /// <summary>How much of the bandwidth that went unused can be made up for.</summary>
    private const double BurstSeconds = 0.25;

    private const int LargestShare = 8 << 10;

    private readonly MapFile _map;
    private readonly FleetMessage _blank;
    private readonly Inbox _inbox;
    private readonly Outbox _outbox;
    private readonly Asker _asker;
    private TimeSpan? _creditedAt;
    private TimeSpan _summaryDueAt, _saveDueAt;
    private double _credit;
    private long _changesChecked;

    /// <param name="map">Open for writing.</param>
    /// <param name="robot">This robot's name, for people. It need not be unique.</param>
    /// <param name="id">Names this run, and must be.</param>
    public FleetMember(MapFile map, string robot, Guid id)
    {
        robot = Peer.Printable(robot);
        (_map, Graph) = (map, new SharedGraph(map, robot));
        Store = new OwnRows(map, Graph);
        (_inbox, _outbox, _asker) = (new Inbox(id), new Outbox(Graph), new Asker(Graph));
        Graph.Made += _outbox.Add;
        IEnumerable<string> settings = MapSettings.Shaping(map.Options).Select(setting => $"{setting.Key}={setting.Value}")
            .Append(Protocol);
        _blank = new FleetMessage(id, robot, string.Join(' ', settings.Order(StringComparer.Ordinal)), [], [], [], [], [], []);
    }

    /// <summary>Tells that a peer has appeared, or come back, or is now ignored for its <see cref="Peer.Fault"/>.</summary>
    public event Action<Peer>? Noticed;

    public SharedGraph Graph { get; }

    /// <summary>For this robot's detector.</summary>
    public IKeyframeStore Store { get; }

    public IReadOnlyList<Peer> Peers => _inbox.Peers;

    public long BytesSent { get; private set; }

    /// <inheritdoc cref="Outbox.Waiting"/>
    public int Waiting => _outbox.Waiting;

    public bool HasUnsent => _outbox.IsUrgent;

    /// <summary>For any thread. It copies the message and returns.</summary>
    public void Receive(ReadOnlyMemory<byte> message) => _inbox.Add(message);

    /// <summary>Handles one message and searches one keyframe, in milliseconds. Returns whether there may be more.</summary>
    public bool Work(TimeSpan now)
    {
        if (now >= _saveDueAt)
        {
            Graph.SaveProgress();
            if (_map.LoopChanges != _changesChecked) Separations.Enforce(_map);
            (_saveDueAt, _changesChecked) = (now + SavePeriod, _map.LoopChanges);
        }
        if (_inbox.Take() is not var (peer, message, length)) return Graph.Search();
        Handle(peer, message, length, now);
        Graph.Search();
        return true;
    }

    /// <summary>
    /// The next message, or null if none is due or the bandwidth is used up. Over any time, no more is sent than the bandwidth
    /// allows in that time and a quarter of a second, plus one message.
    /// </summary>
    /// <param name="now">As for <see cref="Work"/>.</param>
    /// <param name="bandwidth">Bytes a second.</param>
    /// <param name="isLast">Whether to send what is new now, and not with the next summary.</param>
    public byte[]? Send(TimeSpan now, int bandwidth, bool isLast = false)
    {
        _credit = Math.Min(BurstSeconds * bandwidth, _credit + (now - (_creditedAt ?? now)).TotalSeconds * bandwidth);
        _creditedAt = now;
        if (_credit < 0) return null;

        FleetRequest[] requests = [.. _asker.Due(now).Take(MessageCheck.MostRequests)];
        bool summarises = now >= _summaryDueAt || isLast;
        if (!summarises && requests is [] && !_outbox.IsUrgent) return null;

        FleetMessage message = _outbox.Fill(_blank with { Requests = requests }, Math.Min(LargestShare, bandwidth / 2));
        if (summarises) (message, _summaryDueAt) = (message with { Summaries = _outbox.Summarise() }, now + SummaryPeriod);
        byte[] bytes = Wire.Encode(message);
        (_credit, BytesSent) = (_credit - bytes.Length, BytesSent + bytes.Length);
        return bytes;
    }

    public void Dispose() => Graph.Dispose();

    private void Handle(Peer peer, byte[] bytes, int length, TimeSpan now)
    {
        bool isNew = peer.HeardAt == default || now - peer.HeardAt > Silence;
        peer.HeardAt = now;
        if (now < peer.IgnoredUntil)
        {
            peer.Refused++;
            return;
        }

        FleetMessage message;
        try
        {
            message = Decode(bytes, length);
        }
        catch (BadInputException error)
        {
            isNew = peer.Fault is null;
            (peer.Fault, peer.IgnoredUntil, peer.Refused) = (error.Message, now + Quarantine, peer.Refused + 1);
            if (isNew) Noticed?.Invoke(peer);
            return;
        }

        if (isNew || peer.Fault is not null) Welcome(peer, now);
        _asker.Got(Graph.Take(message), now);
        foreach (FleetScan scan in message.Scans.Where(Graph.Take))
        {
            _asker.Got(scan, now);
            peer.ScansFetched++;
        }
        foreach (FleetSummary summary in message.Summaries) _asker.Heard(peer, summary, now);
        foreach (FleetRequest request in message.Requests) _outbox.Answer(request, isAddressed: request.Peer == _blank.Sender);
    }

    private FleetMessage Decode(byte[] bytes, int length)
    {
        if (length > MessageCheck.MostBytes)
            throw new BadInputException($"It sent a message of {length} bytes, and the limit is {MessageCheck.MostBytes}.");

        // An exchange begins with its message, which is all that release 0.1.0 sends.
        var message = Serialization.Decode<FleetMessage>(bytes);
        if (message.Settings != _blank.Settings)
        {
            string[] ours = _blank.Settings.Split(' '), theirs = Peer.Printable(message.Settings).Split(' ');
            throw new BadInputException(!theirs.Contains(Protocol)
                ? "It runs another release of RadLoc. Release 0.1.0 cannot read the scans of narrow places, and closes false "
                    + "loops there. Install one release on all robots."
                : $"It has {string.Join(' ', theirs.Except(ours))} where this robot has {string.Join(' ', ours.Except(theirs))}, "
                    + "so their descriptors cannot be compared. Give both the same settings.");
        }
        MessageCheck.Require(message = Wire.Decode(bytes));
        return message;
    }

    private void Welcome(Peer peer, TimeSpan now)
    {
        peer.Fault = null;
        _asker.Hurry();
        Noticed?.Invoke(peer);
    }
}
