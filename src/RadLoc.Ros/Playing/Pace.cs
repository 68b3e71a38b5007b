using System.Diagnostics;
using RadLoc.Storage;

namespace RadLoc.Ros.Playing;

/// <summary>Spaces readings in time as their stamps are spaced, sped up by a rate. The scans set the beat.</summary>
internal sealed class Pace(double rate, DetectorOptions options)
{
    private const double LongestGapSeconds = 5;

    // After a stall, catching up in one burst would overload a node that can sustain the rate.
    private const double MostBehindSeconds = 0.1;

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private long? _scanNs;
    private double _scanDue;

    /// <summary>How long to wait before sending this scan. A jump in the stamps, either way, counts as one sweep.</summary>
    public TimeSpan UntilScan(long stampNs)
    {
        double gap = _scanNs is { } last ? (stampNs - last) * 1e-9 : 0, now = _clock.Elapsed.TotalSeconds;
        if (gap is <= 0 or > LongestGapSeconds) gap = options.SweepPeriod;
        _scanDue = _scanNs is null ? now : Math.Max(_scanDue + gap / rate, now - MostBehindSeconds);
        _scanNs = stampNs;
        return TimeSpan.FromSeconds(Math.Max(0, _scanDue - now));
    }

    /// <summary>Odometry that is not stamped within the sweep after the last scan goes at once.</summary>
    public TimeSpan UntilOdometry(long stampNs)
    {
        double ahead = (stampNs - Stamps.FromSeconds(options.TimeOffset) - _scanNs) * 1e-9 ?? 0;
        return ahead > options.SweepPeriod
            ? default
            : TimeSpan.FromSeconds(Math.Max(0, _scanDue + ahead / rate - _clock.Elapsed.TotalSeconds));
    }
}
