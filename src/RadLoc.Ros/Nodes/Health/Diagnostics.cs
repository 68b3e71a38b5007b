using System.Diagnostics;
using System.Text.Json;
using RadLoc.Loops;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Nodes.Inputs;
using RadLoc.Ros.Radar;
using RadLoc.Ros.Transport;

namespace RadLoc.Ros.Nodes.Health;

/// <summary>Publishes /diagnostics once a second, and logs each fault that it finds when the fault begins.</summary>
internal sealed class Diagnostics
{
    // Long enough to average over the sweeps that fall on either side of a second.
    private const int SecondsAveraged = 5;

    private const string Overload =
        "Scans come faster than they are processed, so the oldest are dropped. Play more slowly, or free some CPU.";

    private readonly RosNode _node;
    private readonly DriverTopic _scans;
    private readonly OdometryInput _motion;
    private readonly Subscription? _odometry;
    private readonly Tally _tally;
    private readonly Publisher<DiagnosticArray> _publisher;
    private readonly TopicCheck _scanCheck, _odometryCheck;
    private readonly Queue<Moment> _past = [];

    public Diagnostics(RosNode node, DriverTopic scans, OdometryInput odometry, Tally tally)
    {
        (_node, _scans, _motion, _odometry, _tally) = (node, scans, odometry, odometry.Subscription, tally);
        _publisher = node.Advertise<DiagnosticArray>("/diagnostics", Qos.Default);
        _scanCheck = new(
            RadarInput.ScanTopic, node.Resolve(RadarInput.ScanTopic), "scan_topic", "scan_qos",
            "an image or a Navtech driver's message", RadarTypes.CarriesScans)
        {
            IsLarge = true,
        };
        string odometryType = TopicType.Of<OdometryMessage>().Name;
        _odometryCheck = new(
            OdometryInput.Topic, node.Resolve(OdometryInput.Topic), "odom_topic", "odometry_qos", odometryType,
            type => type == odometryType)
        {
            IsOptional = node.Settings.Detector.Odometry == OdometrySource.Auto,
        };
        _past.Enqueue(Now());
        node.Every(TimeSpan.FromSeconds(1), Publish);
    }

    /// <summary>Reports the final counts, when the timers have stopped.</summary>
    public void Finish()
    {
        Publish();
        Moment end = Now();
        _node.Log.Information(
            "Stopping. Scans: {Received} received, {Dropped} dropped, {Unusable} unusable. "
                + "Its own scans made {Keyframes} keyframes and closed {Loops} loops.",
            end.Received, end.Dropped, end.Refused + end.Totals[ScanOutcome.BadStamp] + end.Totals[ScanOutcome.NoOdometry],
            end.Totals[ScanOutcome.Keyframe], end.Totals.Loops);
    }

    private Moment Now()
    {
        var (received, dropped, refused, waiting) = _scans.Counts;
        return new Moment(Stopwatch.GetTimestamp(), received, dropped, refused, waiting, _odometry?.Refused ?? 0, _tally.Read());
    }

    private void Publish()
    {
        Moment now = Now(), then = _past.Count < SecondsAveraged ? _past.Peek() : _past.Dequeue();
        _past.Enqueue(now);

        IReadOnlyList<RemotePublisher> publishers = _node.Transport.Publishers();
        string? noScans = _scanCheck.Check(publishers, _scans.Current!, now.Received);
        string? noOdometry = _odometry is null || _motion.IsFromTf
            ? null
            : _odometryCheck.Check(publishers, _odometry, _odometry.Counts.Received);
        string? overload = now.Dropped > then.Dropped ? Overload : null;

        _node.Report("no_scans", noScans);
        _node.Report("overload", overload);

        // When a bag ends, both topics stop, and one line says it.
        _node.Report("no_odometry", noScans is null || _odometry?.Counts.Received == 0 ? noOdometry : null);

        _publisher.Publish(new DiagnosticArray(
            Header.At(_node.NowNs),
            [
                ScanStatus(now, then, overload ?? noScans), OdometryStatus(now, then, noOdometry), LoopStatus(now, then),
                HealthStatus.Of(_node),
            ]));
    }

    private DiagnosticStatus ScanStatus(Moment now, Moment then, string? fault) => Status(
        "scans",
        fault ?? (now.Refused > then.Refused ? Skipping(_scans.Current!) : null),
        now.Received == 0 ? "Waiting for scans." : "Receiving.",
        [
            new("rate_hz", $"{(now.Received - then.Received) / Stopwatch.GetElapsedTime(then.At, now.At).TotalSeconds:0.0}"),
            new("received", $"{now.Received}"),
            new("queued", $"{now.Waiting}"),
            new("dropped", $"{now.Dropped}"),
            new("missing", $"{Math.Max(0, now.Totals.Missing - now.Dropped - now.Refused)}"),
            new("unusable", $"{now.Refused}"),
            new("processed", $"{now.Totals.Scans}"),
        ]);

    private DiagnosticStatus OdometryStatus(Moment now, Moment then, string? fault) => Status(
        "odometry",
        fault ?? (now.OdometryRefused > then.OdometryRefused ? Skipping(_odometry!) : null),
        _motion.IsFromTf ? "Receiving on tf." : _motion.Received > 0 ? "Receiving." : "None received.",
        [
            new("received", $"{_motion.Received}"),
            new("dropped", $"{_odometry?.Counts.Dropped ?? 0}"),
            new("unusable", $"{now.OdometryRefused}"),
        ]);

    private static string Skipping(Subscription topic) => $"Messages are skipped. {topic.LastRefusal ?? "They are malformed."}";

    private DiagnosticStatus LoopStatus(Moment now, Moment then)
    {
        Tally.Totals totals = now.Totals, before = then.Totals;
        long scans = totals.Scans - before.Scans, keyframes = totals[ScanOutcome.Keyframe] - before[ScanOutcome.Keyframe];
        KeyValue Time(string key, Func<StageTimes, TimeSpan> stage) =>
            new(key, $"{(stage(totals.Times) - stage(before.Times)).TotalMilliseconds / Math.Max(1, scans):0.00}");

        Warning? skipping = _node.Warnings.Current(TimeSpan.FromSeconds(SecondsAveraged))
            .FirstOrDefault(warning => warning.Cause is "skipped_scans" or "bad_stamp");
        return Status(
            "loops",
            scans > 0 ? skipping?.Text : null,
            scans == 0 ? "Idle." : keyframes == 0 ? "No new keyframes." : "Searching.",
            [
                new("sessions", $"{totals.Sessions}"),
                new("keyframes", $"{totals[ScanOutcome.Keyframe]}"),
                new("loops", $"{totals.Loops}"),
                new("scans_without_odometry", $"{totals[ScanOutcome.NoOdometry]}"),
                new("scans_with_bad_stamp", $"{totals[ScanOutcome.BadStamp]}"),
                Time("describe_ms", times => times.Describe),
                Time("odometry_ms", times => times.Odometry),
                Time("search_ms", times => times.Search),
                Time("register_ms", times => times.Register),
                .. Enum.GetValues<Rejection>().Where(reason => reason != Rejection.None).Select(reason =>
                    new KeyValue(
                        $"rejected_{JsonNamingPolicy.SnakeCaseLower.ConvertName(reason.ToString())}",
                        $"{totals.Rejections[(int)reason]}")),
            ]);
    }

    private DiagnosticStatus Status(string part, string? fault, string otherwise, KeyValue[] values) =>
        new(
            fault is null ? DiagnosticStatus.Ok : DiagnosticStatus.Warn, $"{_node.Name.FullName[1..]}: {part}",
            fault ?? otherwise, "radloc", values);

    private sealed record Moment(
        long At, long Received, long Dropped, long Refused, int Waiting, long OdometryRefused, Tally.Totals Totals);
}
