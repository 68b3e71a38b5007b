using System.Diagnostics;
using System.Globalization;
using Serilog;
using Serilog.Core;
using Serilog.Events;
using Serilog.Formatting.Display;

namespace RadLoc.Storage.Health;

/// <summary>
/// Keeps every warning that a logger gets, for summary.json, the report and /diagnostics. So whatever is logged as a warning
/// reaches all of them. For any thread.
/// </summary>
internal sealed class WarningLog : ILogEventSink
{
    /// <summary>The property that marks a node's events, which the node keeps itself.</summary>
    public const string NodeProperty = "Node";

    private const string CauseProperty = "Cause";
    private const int MostKept = 500, MostOfACause = 10;

    private static readonly MessageTemplateTextFormatter Formatter = new("{Message:lj}", CultureInfo.InvariantCulture);

    private readonly Lock _lock = new();
    private readonly List<(Warning Warning, long At)> _kept = [];
    private readonly Dictionary<string, Warning> _standing = [];
    private readonly Dictionary<string, int> _counts = [];

    /// <summary>What was logged through <see cref="Log"/> and by no node.</summary>
    public static WarningLog OfProcess { get; } = new();

    /// <summary>Oldest first.</summary>
    public IReadOnlyList<string> All
    {
        get
        {
            lock (_lock) return [.. _kept.Select(kept => kept.Warning.Text).Distinct()];
        }
    }

    /// <summary>The warnings that stand, and then the events of the last while, newest first.</summary>
    public IReadOnlyList<Warning> Current(TimeSpan recent)
    {
        lock (_lock)
        {
            var events = _kept.Where(kept => !kept.Warning.Stands && Stopwatch.GetElapsedTime(kept.At) < recent);
            return [.. _standing.Values, .. events.Select(kept => kept.Warning).Reverse()];
        }
    }

    /// <summary>The newest of each cause, however old.</summary>
    public IReadOnlyList<Warning> Latest()
    {
        lock (_lock) return [.. _kept.Select(kept => kept.Warning).Reverse().DistinctBy(warning => warning.Cause)];
    }

    /// <summary>
    /// Keeps a health check's warning, if there is one, and logs it. A cause that keeps coming back is logged ever more rarely.
    /// </summary>
    public void Report(Warning? warning, ILogger log)
    {
        if (warning is null) return;
        int count;
        lock (_lock)
        {
            bool stood = _standing.Remove(warning.Cause);
            if (warning.IsOver) return;
            if (warning.Stands) _standing[warning.Cause] = warning;
            if (stood && _kept.Exists(kept => kept.Warning == warning)) return;

            count = _counts[warning.Cause] = _counts.GetValueOrDefault(warning.Cause) + 1;
            if (count > MostOfACause)
            {
                // The newest stands in for all after the first few.
                int last = _kept.FindLastIndex(kept => kept.Warning.Cause == warning.Cause);
                if (count > MostOfACause + 1 && last >= 0) _kept.RemoveAt(last);
                warning = warning with { Text = $"{warning.Text} This has happened {count} times." };
            }
            Keep(warning);
        }
        if (count <= MostOfACause || int.IsPow2(count))
            log.ForContext(CauseProperty, warning.Cause).Warning("{Text:l}", warning.Text);
    }

    public void Emit(LogEvent logEvent)
    {
        if (logEvent.Level != LogEventLevel.Warning || logEvent.Properties.ContainsKey(CauseProperty)
            || (this == OfProcess && logEvent.Properties.ContainsKey(NodeProperty)))
            return;
        using var text = new StringWriter();
        Formatter.Format(logEvent, text);
        lock (_lock) Keep(new Warning("other", text.ToString()));
    }

    // The first warnings tend to name the cause of the later ones, so room is made in the middle.
    private void Keep(Warning warning)
    {
        if (_kept.Count == MostKept) _kept.RemoveAt(MostKept / 2);
        _kept.Add((warning, Stopwatch.GetTimestamp()));
    }
}
