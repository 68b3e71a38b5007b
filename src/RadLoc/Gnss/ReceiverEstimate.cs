namespace RadLoc.Gnss;

/// <summary>What became of a fix.</summary>
/// <param name="Fix">As it was given.</param>
/// <param name="IsUsed">Otherwise it was set aside.</param>
/// <param name="Residual">Metres east and north from the estimated antenna to the fix. Null without a datum or a pose.</param>
internal readonly record struct FixResult(KeyframeFix Fix, bool IsUsed, Pose2? Residual)
{
    /// <summary>If it is used: the fix without delay, antenna and offset, and with the sigma that it is worth.</summary>
    public KeyframeFix? Corrected { get; init; }
}

/// <summary>What the graph found of one session's GNSS. Where no fix is used, the estimates mean nothing.</summary>
/// <param name="Session">Whose fixes they are.</param>
/// <param name="Used">How many fixes count.</param>
/// <param name="SetAside">How many do not.</param>
internal sealed record ReceiverEstimate(Guid Session, int Used, int SetAside)
{
    /// <summary>A driver that stamps fixes as they arrive is up to this many seconds late.</summary>
    private const double UsualDelay = 0.25;

    /// <summary>Whether most fixes move as the vehicle does. If so and none is used, they cover too short a way.</summary>
    public bool IsSound { get; init; }

    /// <summary>Seconds by which the fixes are stamped late.</summary>
    public double Delay { get; init; }

    /// <summary>Its place in the odometry's child frame.</summary>
    public Pose2 Antenna { get; init; }

    /// <summary>Metres east and north by which all of the fixes lie off the datum.</summary>
    public Pose2 Offset { get; init; }

    /// <summary>The error of a usual fix in each coordinate, in metres: as stated, or as measured if that is larger.</summary>
    public double Sigma { get; init; }

    /// <summary>The part of the error that lasts for about a minute.</summary>
    public double LastingSigma { get; init; }

    /// <summary>What the user must know of, as sentences.</summary>
    public IEnumerable<string> Faults()
    {
        if (Used == 0)
        {
            string cause = IsSound
                ? "they cover too short a way to give a heading."
                : $"they do not move as the vehicle does, under any delay up to {FixSurvey.LongestDelay} s. " +
                    "Check their clock and 'z_down'.";
            if (SetAside > 0) yield return $"All {SetAside} GNSS fixes were set aside: {cause}";
            yield break;
        }
        if (3 * SetAside > Used) yield return $"{SetAside} of {Used + SetAside} GNSS fixes do not fit, and were set aside.";
        if (Math.Abs(Delay) > UsualDelay)
        {
            yield return FormattableString.Invariant($"The GNSS fixes are stamped {Math.Abs(Delay):F1} s ") +
                $"{(Delay > 0 ? "late" : "early")}{(Math.Round(Math.Abs(Delay)) == 18 ? ", as GPS time is beside UTC" : "")}. " +
                "That was corrected.";
        }
        if (Offset.Length > Math.Sqrt(Agreement.Gate) * Sigma)
        {
            yield return FormattableString.Invariant($"The GNSS fixes have a steady offset of {Offset.Length:F1} m from those ") +
                FormattableString.Invariant($"of the other sessions ({Offset.X:F1} m east, {Offset.Y:F1} m north), ") +
                "as with another base station. That was corrected.";
        }
    }
}
