namespace RadLoc.Gnss;

/// <summary>What became of a fix.</summary>
/// <param name="Fix">As it was given.</param>
/// <param name="IsUsed">Otherwise it was set aside.</param>
/// <param name="Residual">Metres east and north from the estimated antenna to the fix. Null without a datum or a pose.</param>
internal readonly record struct FixResult(KeyframeFix Fix, bool IsUsed, Pose2? Residual);

/// <summary>What the graph found of one session's GNSS. Where no fix is used, the estimates mean nothing.</summary>
/// <param name="Session">Whose fixes they are.</param>
/// <param name="Used">How many fixes count.</param>
/// <param name="SetAside">How many do not.</param>
internal sealed record ReceiverEstimate(Guid Session, int Used, int SetAside)
{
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
}
