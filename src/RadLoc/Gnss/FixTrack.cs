namespace RadLoc.Gnss;

/// <summary>Where on its path the vehicle was when a fix was taken.</summary>
/// <param name="Keyframe">The number of one near there.</param>
/// <param name="Antenna">As it was given, with the vehicle's heading, in the path's frame.</param>
/// <param name="Velocity">The antenna's, in that frame, with the rate of turn.</param>
/// <param name="Sigma">The fix's own, and that of the path between two of its poses.</param>
internal readonly record struct PlacedFix(int Keyframe, Pose2 Antenna, Pose2 Velocity, double Sigma);

/// <summary>One session's fixes beside its path in time, so that they can be placed on it under any delay.</summary>
internal sealed class FixTrack
{
    /// <summary>A velocity is taken over this time to each side. The path is carried on for as long beyond its ends.</summary>
    private const double ReachSeconds = 0.25;

    /// <summary>Metres a second squared. It says how far the path can stray between two known poses.</summary>
    private const double UsualAcceleration = 2;

    private readonly (double Seconds, int Keyframe, Pose2 Pose)[] _path;
    private readonly double[] _times;

    /// <param name="keyframes">In the order driven, with poses in one frame.</param>
    /// <param name="fixes">Each with the number of its keyframe.</param>
    public FixTrack(IReadOnlyList<(long StampNs, Pose2 Pose)> keyframes, IEnumerable<(int Keyframe, KeyframeFix Fix)> fixes)
    {
        double SecondsAt(int keyframe) => (keyframes[keyframe].StampNs - keyframes[0].StampNs) * 1e-9;
        Keyframes = keyframes;
        Fixes = [.. fixes.Select(at => (at.Keyframe, at.Fix, Seconds: SecondsAt(at.Keyframe) + (at.Fix.Timing?.Seconds ?? 0)))
            .OrderBy(at => (at.Seconds, at.Fix.Position.Latitude))];

        // Each fix holds the vehicle's pose at its own stamp, which shows a stop between two keyframes.
        _path = [.. keyframes.Select((at, keyframe) => (Seconds: SecondsAt(keyframe), keyframe, at.Pose)).Concat(
            from at in Fixes
            where at.Fix.Timing?.HasScan == true
            let timing = at.Fix.Timing!.Value
            let antenna = keyframes[at.Keyframe].Pose * at.Fix.Antenna with { Yaw = timing.Turn }
            select (at.Seconds, at.Keyframe, antenna * timing.Lever.Inverse())).OrderBy(at => at.Seconds)];
        _times = Array.ConvertAll(_path, at => at.Seconds);
    }

    public IReadOnlyList<(long StampNs, Pose2 Pose)> Keyframes { get; }

    /// <summary>In the order of their stamps.</summary>
    public (int Keyframe, KeyframeFix Fix, double Seconds)[] Fixes { get; }

    /// <summary>Null if the fix then falls before or after the session.</summary>
    public PlacedFix? Place(int number, double delay)
    {
        var (own, fix, seconds) = Fixes[number];
        if (fix.Timing is not { Lever: var lever })
            return new PlacedFix(own, Keyframes[own].Pose * fix.Antenna, default, fix.Sigma);
        double taken = seconds - delay, within = Math.Clamp(taken, _times[0], _times[^1]);
        if (Math.Abs(taken - within) > ReachSeconds) return null;

        double from = Math.Max(within - ReachSeconds, _times[0]), to = Math.Min(within + ReachSeconds, _times[^1]);
        Pose2 way = (At(to).Pose * lever).Minus(At(from).Pose * lever);
        Pose2 velocity = default(Pose2).Plus(way, to > from ? 1 / (to - from) : 0);
        var (keyframe, pose, sigma) = At(within);
        return new PlacedFix(keyframe, (pose * lever).Plus(velocity, taken - within), velocity, double.Hypot(fix.Sigma, sigma));
    }

    private (int Keyframe, Pose2 Pose, double Sigma) At(double seconds)
    {
        int found = Array.BinarySearch(_times, seconds);
        if (found >= 0) return (_path[found].Keyframe, _path[found].Pose, 0);
        var (before, after) = (_path[~found - 1], _path[~found]);
        double since = seconds - before.Seconds, until = after.Seconds - seconds;
        Pose2 step = after.Pose.Minus(before.Pose);
        return (
            since < until ? before.Keyframe : after.Keyframe, before.Pose.Plus(step, since / (since + until)),
            Math.Min(step.Length, UsualAcceleration * since * until) / 2);
    }
}
