using System.Diagnostics;
using System.Globalization;
using Serilog;
using Serilog.Core;
using Serilog.Events;
using Serilog.Formatting.Display;

namespace RadLoc.Storage.Health;

/// <summary>
/// The one way that warnings take. It stands between a logger and its output, keeps each warning for summary.json, the
/// report and /diagnostics, and passes on only what is news. So code warns whenever it sees a fault, and remembers nothing.
/// For any thread.
/// </summary>
internal sealed class WarningLog
{
    /// <summary>The cause of a warning that was logged as plain text.</summary>
    public const string Unnamed = "other";

    private const string KeptProperty = "Kept";
    private const int MostKept = 500, MostOfAKind = 10;

    /// <summary>The same words are news again after this long without them.</summary>
    private static readonly TimeSpan Quiet = TimeSpan.FromMinutes(1);

    private static readonly MessageTemplateTextFormatter Formatter = new("{Message:lj}", CultureInfo.InvariantCulture);

    private readonly Lock _lock = new();
    private readonly List<Entry> _kept = [];
    private readonly Dictionary<string, Warning> _standing = [];

    /// <summary>What was logged through <see cref="Log"/> and by no node.</summary>
    public static WarningLog OfProcess { get; } = new();

    /// <summary>Oldest first.</summary>
    public IReadOnlyList<string> All
    {
        get
        {
            lock (_lock) return [.. _kept.Select(entry => entry.Shown.Text).Distinct()];
        }
    }

    /// <summary>The warnings that stand, and then the events of the last while, newest first.</summary>
    public IReadOnlyList<Warning> Current(TimeSpan recent)
    {
        lock (_lock)
        {
            var events = _kept.Where(entry => !entry.Warning.Stands && Stopwatch.GetElapsedTime(entry.SeenAt) < recent);
            return [.. _standing.Values, .. events.Select(entry => entry.Shown).Reverse()];
        }
    }

    /// <summary>The newest of each cause, however old.</summary>
    public IReadOnlyList<Warning> Latest()
    {
        lock (_lock) return [.. _kept.Select(entry => entry.Shown).Reverse().DistinctBy(warning => warning.Cause)];
    }

    /// <summary>A logger whose warnings come here, and go on to <paramref name="output"/> if they are news.</summary>
    public Logger Before(ILogger output, LogEventLevel level = LogEventLevel.Information) => new LoggerConfiguration()
        .MinimumLevel.Is(level < LogEventLevel.Warning ? level : LogEventLevel.Warning)
        .WriteTo.Sink(new Gate(this, output))
        .CreateLogger();

    /// <summary>Keeps a warning, if there is one, and logs it if it is news.</summary>
    public void Report(Warning? warning, ILogger log)
    {
        if (warning is not null && Keep(warning) is { } news) log.ForContext(KeptProperty, true).Warning("{Text:l}", news.Text);
    }

    /// <summary>Ends every standing warning, for when what they were about is gone.</summary>
    public void EndAll()
    {
        lock (_lock) _standing.Clear();
    }

    /// <summary>Returns it if it is news. A kind that keeps coming back is news ever more rarely.</summary>
    private Warning? Keep(Warning warning)
    {
        lock (_lock)
        {
            _standing.Remove(warning.Cause, out Warning? stood);
            if (warning.IsOver) return null;
            if (warning.Stands) _standing[warning.Cause] = warning;
            if (warning == stood) return null;

            long now = Stopwatch.GetTimestamp();
            if (_kept.FindLast(entry => entry.Warning == warning) is { } same && Stopwatch.GetElapsedTime(same.SeenAt) < Quiet)
            {
                same.SeenAt = now;
                return null;
            }

            // Plain texts that differ only in their numbers are of one kind.
            string kind = warning.Cause == Unnamed ? string.Concat(warning.Text.Where(char.IsLetter)) : warning.Cause;
            int last = _kept.FindLastIndex(entry => entry.Kind == kind), count = last < 0 ? 1 : _kept[last].Count + 1;

            // The newest stands in for all after the first few. The first of all tend to name the cause of the later ones.
            if (count > MostOfAKind + 1) _kept.RemoveAt(last);
            else if (_kept.Count == MostKept) _kept.RemoveAt(MostKept / 2);
            _kept.Add(new Entry(warning, kind, count) { SeenAt = now });
            return count <= MostOfAKind || int.IsPow2(count) ? _kept[^1].Shown : null;
        }
    }

    private sealed record Entry(Warning Warning, string Kind, int Count)
    {
        public long SeenAt { get; set; }

        public Warning Shown => Count <= MostOfAKind
            ? Warning
            : Warning with { Text = $"{Warning.Text.TrimEnd('.')}. This has happened {Count} times." };
    }

    private sealed class Gate(WarningLog warnings, ILogger output) : ILogEventSink
    {
        public void Emit(LogEvent logEvent)
        {
            if (logEvent.Level != LogEventLevel.Warning || logEvent.Properties.ContainsKey(KeptProperty))
            {
                output.Write(logEvent);
                return;
            }
            using var text = new StringWriter();
            Formatter.Format(logEvent, text);
            warnings.Report(new Warning(Unnamed, text.ToString()), output);
        }
    }
}
