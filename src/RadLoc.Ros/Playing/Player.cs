using System.Diagnostics;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;
using RadLoc.Storage;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Recordings;

namespace RadLoc.Ros.Playing;

/// <summary>
/// Publishes readings as a radar's driver and an odometry node would. It slows down rather than lose one on the way.
/// </summary>
internal sealed class Player
{
    // How far the scans may run ahead of the odometry that has arrived. A node waits 5 s by default.
    private const long MostLeadNs = 3_000_000_000;

    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(20), Patience = TimeSpan.FromSeconds(30);

    // A confirmation waits for a heartbeat, so more of them would cap the rate.
    private static readonly TimeSpan LeastBetweenConfirmations = TimeSpan.FromMilliseconds(300);

    private readonly RosNode _node;
    private readonly Settings _settings;
    private readonly Publisher<ImageMessage> _scans;
    private readonly Publisher<OdometryMessage>? _odometry;
    private readonly Publisher<ImuMessage> _gyro;
    private readonly Publisher<NavSatFix>? _fixes;

    /// <param name="node">Gives the topics their names.</param>
    /// <param name="settings">Those that the readings are read with.</param>
    /// <param name="hasOdometry">Whether the readings include odometry.</param>
    /// <param name="hasFixes">Whether they include GNSS fixes.</param>
    public Player(RosNode node, Settings settings, bool hasOdometry, bool hasFixes = false)
    {
        _fixes = hasFixes ? node.Advertise<NavSatFix>("fix", new Qos(1000)) : null;
        (_node, _settings) = (node, settings);
        _gyro = node.Advertise<ImuMessage>("imu", new Qos(10_000, KeepAll: true));
        _scans = node.Advertise<ImageMessage>("radar/polar", new Qos(16, KeepAll: true));
        _odometry = hasOdometry ? node.Advertise<OdometryMessage>("odom", new Qos(10_000, KeepAll: true)) : null;
    }

    public int ScansSent { get; private set; }

    /// <summary>Called with each scan's stamp just before it is sent.</summary>
    public Action<long>? Sending { get; init; }

    public bool HasSubscribers => _scans.Subscribers > 0 && _odometry?.Subscribers != 0;

    /// <summary>Returns when the scans have a subscriber, or when told to stop.</summary>
    public void WaitForSubscriber(CancellationToken stop)
    {
        if (!WaitUntil(() => _scans.Subscribers > 0, TimeSpan.FromSeconds(1), stop))
            _node.Log.Information("Waiting for a subscriber to {Topic}, such as 'radloc node'.", _scans.Topic);
        WaitUntil(() => _scans.Subscribers > 0, TimeSpan.MaxValue, stop);
        if (_odometry is not null && !WaitUntil(() => HasSubscribers, TimeSpan.FromSeconds(3), stop))
            _node.Log.Warning("No one subscribes to {Topic}, so the odometry goes unheard.", _odometry.Topic);

        // That we have found the subscriber does not mean that it has found us, and DDS has no way to ask.
        stop.WaitHandle.WaitOne(TimeSpan.FromMilliseconds(500));
    }

    /// <summary>Returns when every reliable subscriber has confirmed every reading.</summary>
    /// <param name="readings">In recorded order.</param>
    /// <param name="rate">How many times faster than recorded.</param>
    /// <param name="stop">Ends it early.</param>
    public void Play(IEnumerable<Reading> readings, double rate, CancellationToken stop)
    {
        var pace = new Pace(rate, _settings.Detector);
        var images = new ScanImages(_settings);
        long? confirmedAtNs = null;
        var sinceConfirmed = Stopwatch.StartNew();
        foreach (Reading reading in readings)
        {
            if (stop.IsCancellationRequested) break;
            if (reading is ScanReading { Scan: var scan })
            {
                if (stop.WaitHandle.WaitOne(pace.UntilScan(Checked(scan.StampNs)))) break;

                // Only messages of one topic keep their order, and whether odometry came first decides which odometry a node
                // uses. Later, a lost packet holds up all odometry behind it, and Fast DDS takes 3 s to notice.
                if (confirmedAtNs is not { } confirmed
                    || (Math.Abs(scan.StampNs - confirmed) > MostLeadNs && sinceConfirmed.Elapsed > LeastBetweenConfirmations))
                {
                    Confirm(_odometry, stop);
                    Confirm(_gyro, stop);
                    confirmedAtNs = scan.StampNs;
                    sinceConfirmed.Restart();
                }
                Sending?.Invoke(scan.StampNs);
                if (Send(_scans, images.Of(scan, "radar"), stop)) ScansSent++;
            }
            else if (reading is OdometryReading pose && _odometry is not null)
            {
                stop.WaitHandle.WaitOne(pace.UntilOdometry(Checked(pose.StampNs)));
                Send(_odometry, OdometryMessage.From(pose), stop);
            }
            else if (reading is GyroReading { Sample: var turn })
            {
                stop.WaitHandle.WaitOne(pace.UntilOdometry(Checked(turn.StampNs)));
                Send(_gyro, ImuMessage.From(turn), stop);
            }
            else if (reading is FixReading { Fix: var fix })
            {
                _fixes?.Publish(NavSatFix.From(fix));
            }
        }
        Confirm(_scans, stop);
        Confirm(_odometry, stop);
        Confirm(_gyro, stop);
    }

    private static long Checked(long stampNs) => RosTime.CanHold(stampNs)
        ? stampNs
        : throw new BadInputException(
            $"The stamp {Stamps.Format(stampNs)} s does not fit into a ROS message. Use 'radloc run' on this input.");

    private bool Send<T>(Publisher<T> publisher, T message, CancellationToken stop) where T : notnull
    {
        bool isSent = false;
        if (WaitUntil(() => isSent = publisher.Publish(message), TimeSpan.FromSeconds(5), stop)) return isSent;
        _node.Log.Warning(
            "A subscriber to {Topic} has stopped taking messages. Waiting for it to go on or to leave.", publisher.Topic);
        WaitUntil(() => isSent = publisher.Publish(message), TimeSpan.MaxValue, stop);
        return isSent;
    }

    private void Confirm<T>(Publisher<T>? publisher, CancellationToken stop) where T : notnull
    {
        if (publisher is not null && !WaitUntil(() => publisher.WaitForAcknowledgement(Poll), Patience, stop))
            _node.Log.Warning(
                "A subscriber to {Topic} has not confirmed the last messages, and may have lost them.", publisher.Topic);
    }

    /// <summary>False only if the time ran out.</summary>
    private static bool WaitUntil(Func<bool> condition, TimeSpan limit, CancellationToken stop)
    {
        for (long start = Stopwatch.GetTimestamp(); !condition() && !stop.WaitHandle.WaitOne(Poll);)
            if (Stopwatch.GetElapsedTime(start) > limit) return false;
        return true;
    }
}
