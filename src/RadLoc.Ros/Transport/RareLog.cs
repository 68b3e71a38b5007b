using System.Diagnostics;
using Serilog;

namespace RadLoc.Ros.Transport;

/// <summary>
/// Warns of what others can make happen many times a second: at once the first time, then at most once a minute.
/// </summary>
/// <param name="log">Without one, it is whichever the process has when it warns.</param>
internal sealed class RareLog(ILogger? log = null)
{
    private const int MostKinds = 256;
    private static readonly TimeSpan Pause = TimeSpan.FromMinutes(1);

    private readonly Dictionary<string, (long LoggedAt, int Since)> _kinds = [];

    /// <summary>Messages that differ only in their numbers or towards their end are of one kind.</summary>
    public static string KindOf(string message) => string.Concat(message.Where(char.IsAsciiLetterLower).Take(40));

    public void Warn(string kind, string message)
    {
        int since;
        lock (_kinds)
        {
            if (_kinds.Count >= MostKinds && !_kinds.ContainsKey(kind)) kind = "";
            bool quiet = _kinds.TryGetValue(kind, out var last) && Stopwatch.GetElapsedTime(last.LoggedAt) < Pause;
            _kinds[kind] = quiet ? (last.LoggedAt, last.Since + 1) : (Stopwatch.GetTimestamp(), 0);
            if (quiet) return;
            since = last.Since;
        }
        (log ?? Log.Logger).Warning("{Message:l}", since == 0 ? message : $"{message} ({since} more like this were not logged.)");
    }
}
