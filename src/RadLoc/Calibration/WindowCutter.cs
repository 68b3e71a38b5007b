using RadLoc.Odometry;

namespace RadLoc.Calibration;

/// <summary>Cuts the radar's track into <see cref="MotionWindow"/>s, where it is firm and both clocks run evenly.</summary>
internal sealed class WindowCutter(OdometryTrack track)
{
    private const double ShortestSeconds = 0.9, LongestSeconds = 1.7, LongestSampleSeconds = 1.1;

    /// <summary>A sweep during which the rate of turn changes by more has a poor pose, and is no good end for a window.</summary>
    private const double SmoothRadiansPerSecond = 0.1;

    private readonly Queue<(RadarInstant From, RadarInstant To, UncertainPose Radar)> _waiting = [];
    private RadarInstant? _from;
    private UncertainPose _radar;
    private double _lastTurnRate;

    /// <summary>Drops what is unfinished, as a clock has stepped.</summary>
    public void Clear()
    {
        _waiting.Clear();
        _from = null;
    }

    /// <summary>
    /// Takes the next sweep. A window comes a little later, once the odometry beyond its end is sure to be there.
    /// </summary>
    public MotionWindow? Add(RadarFix fix, RadarInstant now, double late)
    {
        double jolt = Math.Abs(fix.Velocity.Yaw - _lastTurnRate) + 2 * Math.Abs(now.Velocity.Yaw - fix.Velocity.Yaw);
        _lastTurnRate = fix.Velocity.Yaw;
        if (_from is not { } from || !fix.IsFirm || Math.Abs(fix.ExcessSeconds) >= ClockSteps.LeastSeconds)
        {
            (_from, _radar) = (now, default);
        }
        else
        {
            _radar *= fix.Step;
            if ((now.Ns - from.Ns) * 1e-9 >= (jolt < SmoothRadiansPerSecond ? ShortestSeconds : LongestSeconds))
            {
                _waiting.Enqueue((from, now, _radar));
                (_from, _radar) = (now, default);
            }
        }

        if (!_waiting.TryPeek(out var next)) return null;
        long Ns(RadarInstant instant, double seconds) => instant.Ns + (long)((late + seconds) * 1e9);
        long firstNs = Ns(next.From, -MotionWindow.ReachSeconds), lastNs = Ns(next.To, MotionWindow.ReachSeconds);
        List<OdometrySample> samples = track.Around(firstNs, lastNs, latestNs: Ns(now, 0));
        bool isCovered = samples is [var first, _, .., var last] && first.StampNs <= firstNs && last.StampNs >= lastNs;
        if (!isCovered && Ns(now, -LongestSampleSeconds) < lastNs) return null;
        _waiting.Dequeue();
        return isCovered && AreEven(samples) ? new MotionWindow(next.From, next.To, next.Radar, late, samples) : null;
    }

    private static bool AreEven(List<OdometrySample> samples)
    {
        double longest = 0, mean = (samples[^1].StampNs - samples[0].StampNs) * 1e-9 / (samples.Count - 1);
        for (int i = 1; i < samples.Count; i++) longest = Math.Max(longest, (samples[i].StampNs - samples[i - 1].StampNs) * 1e-9);
        return longest < Math.Min(LongestSampleSeconds, 1.5 * mean + 0.2);
    }
}
