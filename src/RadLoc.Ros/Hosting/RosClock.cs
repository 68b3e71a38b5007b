using RadLoc.Ros.Cdr;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;

namespace RadLoc.Ros.Hosting;

/// <summary>The last /clock under <c>use_sim_time</c>, and otherwise the wall clock.</summary>
internal sealed class RosClock(RosNode node)
{
    public static readonly TimeSpan CheckPeriod = TimeSpan.FromSeconds(1);
    private const int ChecksOfPatience = 10;

    private readonly Lock _lock = new();
    private readonly string _topic = node.Resolve("/clock");
    private ISubscription? _subscription;
    private long _simulatedNs;
    private int _checksInVain;

    public long NowNs => node.Settings.Node.UseSimTime ? Interlocked.Read(ref _simulatedNs) : RosNode.WallClockNs;

    /// <summary>Listens to /clock, or stops, as the parameter now says.</summary>
    public void FollowSettings()
    {
        lock (_lock)
        {
            if (node.Settings.Node.UseSimTime)
            {
                _subscription ??= node.Transport.Subscribe(
                    _topic, TopicType.Of<ClockMessage>(), new Qos(1, Reliable: false), Set);
                return;
            }
            _subscription?.Dispose();
            (_subscription, _checksInVain) = (null, 0);
            Interlocked.Exchange(ref _simulatedNs, 0);
        }
    }

    /// <summary>Warns once of a simulated clock that never starts. A player that has yet to begin is no such fault.</summary>
    public void Check(bool hasInput)
    {
        lock (_lock)
        {
            if (_subscription is null || NowNs != 0 || (_subscription.Publishers > 0 && !hasInput)) _checksInVain = 0;
            else if (++_checksInVain == ChecksOfPatience)
            {
                node.Log.Warning(
                    "use_sim_time is set, but no time has come on {Topic}, and the map's transform waits for it. "
                    + "Play with 'ros2 bag play --clock', or set use_sim_time:=false.", _topic);
            }
        }
    }

    private void Set(ReadOnlyMemory<byte> message)
    {
        try
        {
            Interlocked.Exchange(ref _simulatedNs, Serialization.Decode<ClockMessage>(message).Clock.Ns);
        }
        catch (BadInputException error)
        {
            node.Log.Warning("Skipped a message on {Topic}. {Reason}", _topic, error.Message);
        }
    }
}
