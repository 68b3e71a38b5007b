using System.Globalization;
using System.Text.RegularExpressions;

namespace RadLoc.Storage.Trajectories;

/// <summary>Where a table keeps its time: in one number or date, or spread over two columns.</summary>
internal sealed partial class TimeColumns
{
    private const string Unit = "(in)?(s|secs?|seconds|ms|millis(econds)?|[uµμ]s(ec)?|micros(econds)?|ns|nanos(econds)?)?";
    private const long GpsEpoch = 315_964_800, SecondsInAWeek = 604_800, JapanAhead = 9 * 3600;

    /// <summary>The leap seconds since 2006, in Unix time. GPS time was 14 s ahead of UTC before the first.</summary>
    private static readonly long[] LeapSeconds = [1_230_768_000, 1_341_100_800, 1_435_708_800, 1_483_228_800];

    private readonly TableHeader _header;
    private readonly int _time, _nanoseconds, _date, _week;
    private readonly bool _isRtklib, _isGpsTime;
    private readonly long _secondsAhead;

    public TimeColumns(TableHeader header)
    {
        // A message's own stamp comes first: the time beside it in a dump is that of its arrival.
        _header = header;
        _nanoseconds = header.Find("(.*stamp|time)?(nanosec|nsec)s?");
        _time = _nanoseconds >= 0 ? header.Find("(.*stamp|time)?(secs?|seconds)") : -1;
        if (_time < 0)
        {
            _nanoseconds = -1;
            _time = header.Find(
                $".*headerstamp{Unit}", $"(t|ts|(unix|utc|ros|gps|date|epoch)?time(stamp)?|stamp|utc)(utc)?{Unit}",
                $"(gps)?(tow|timeofweek){Unit}", "gpst|jst|epoch|secs?|seconds");
        }
        _date = header.Find("(utc|gps)?date(utc)?");
        _week = header.Matches(_time, ".*(tow|timeofweek).*") ? header.Find("(gps)?week") : -1;
        _isRtklib = header.Matches(_time, "gpst|utc|jst");
        _isGpsTime = _week >= 0 || header.Matches(_time, "gpst");
        _secondsAhead = header.Matches(_time, "jst") ? JapanAhead : 0;
        if (_time < 0) _time = _date;
    }

    public bool Exist => _time >= 0;

    /// <summary>Nanoseconds in the unit that the header names, if it names one.</summary>
    public long? NamedUnit => _header.Matches(_time, ".*(ms|millis(econds)?)") ? 1_000_000
        : _header.Matches(_time, ".*([uµμ]s(ec)?|micros(econds)?)") ? 1_000
        : _header.Matches(_time, ".*(ns|nanos(econds)?)") ? 1
        : _header.Matches(_time, ".*(times|stamps|secs?|seconds)") ? Stamps.Second
        : null;

    /// <summary>A date and its time of day, or RTKLIB's week and seconds, may be two cells under one title.</summary>
    public string[] Joined(string[] cells) =>
        cells.Length > _header.Titles.Count && $"{cells[_time]} {cells[_time + 1]}" is var both
        && (Cells.DateOf(both) is not null || _isRtklib && WeekAndSeconds().IsMatch(both))
            ? [.. cells[.._time], both, .. cells[(_time + 2)..]]
            : cells;

    public string TextIn(string[] cells) => string.Join(
        ' ', new[] { _date, _week, _time }.Distinct().Where(at => at >= 0).Select(cells.ElementAtOrDefault));

    /// <summary>A plain number in the file's own unit, or else Unix seconds. Null if the row has neither.</summary>
    public decimal? Of(string[] cells)
    {
        string cell = cells.ElementAtOrDefault(_time) ?? "";

        // Beside a date, a small number is a time of day such as 221320.5.
        if (_week < 0 && Cells.TryRead(cell, out decimal plain) && plain is >= 0 and < 1e19m && (_date < 0 || plain > GpsEpoch))
        {
            if (_nanoseconds < 0) return _isGpsTime ? null : plain;
            return Cells.TryRead(cells.ElementAtOrDefault(_nanoseconds) ?? "", out decimal part) && part is >= 0 and < 1e9m
                ? plain + part / Stamps.Second
                : null;
        }

        string text = TextIn(cells);
        decimal? seconds = Cells.DateOf(cell) ?? Cells.DateOf(text);
        if (WeekAndSeconds().Match(text) is { Success: true, Groups: var parts }
            && Cells.TryRead(parts[2].Value, out decimal into))
        {
            seconds = GpsEpoch + SecondsInAWeek * long.Parse(parts[1].Value, CultureInfo.InvariantCulture)
                + into * (NamedUnit ?? Stamps.Second) / Stamps.Second;
        }
        return seconds - (_isGpsTime ? 14 + LeapSeconds.Count(leap => seconds >= leap) : _secondsAhead);
    }

    [GeneratedRegex("^([0-9]{4}) ([0-9]{1,15}([.,][0-9]{1,9})?)$")]
    private static partial Regex WeekAndSeconds();
}
