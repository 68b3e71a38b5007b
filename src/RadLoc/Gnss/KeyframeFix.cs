namespace RadLoc.Gnss;

/// <summary>A GNSS fix as a factor on one keyframe.</summary>
/// <param name="Keyframe">The last one before the fix.</param>
/// <param name="Antenna">Where the antenna then was, in that keyframe's frame. Its yaw is zero.</param>
/// <param name="Position">Where the receiver put it.</param>
/// <param name="Sigma">Metres.</param>
internal readonly record struct KeyframeFix(KeyframeId Keyframe, Pose2 Antenna, Geodetic Position, double Sigma)
{
    /// <summary>Without it, no delay or antenna is estimated. Null in a map of format 2, and for what pruning leaves.</summary>
    public FixTiming? Timing { get; init; }
}

/// <summary>What it takes to put a fix at another instant, or at another place on the vehicle.</summary>
/// <param name="Seconds">From its keyframe's stamp to its own.</param>
/// <param name="Turn">The vehicle's yaw at its stamp, in the keyframe's frame.</param>
/// <param name="Lever">The antenna's place on the vehicle, as it was given.</param>
/// <param name="HasScan">If not, it is stamped before, after or between the scans, and is of use only with a delay.</param>
internal readonly record struct FixTiming(double Seconds, double Turn, Pose2 Lever, bool HasScan)
{
    /// <summary>As maps and messages hold it.</summary>
    public double[] Values => [Seconds, Turn, Lever.X, Lever.Y, HasScan ? 1 : 0];

    /// <summary>The inverse of <see cref="Values"/>. Null for none, or for any that it cannot have given.</summary>
    public static FixTiming? Of(double[] values) =>
        values is [var seconds, var turn, var x, var y, var hasScan] && values.All(double.IsFinite)
            ? new(seconds, turn, new Pose2(x, y, 0), hasScan != 0)
            : null;
}
