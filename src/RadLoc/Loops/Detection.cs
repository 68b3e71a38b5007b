using RadLoc.Gnss;
using RadLoc.Loops;
using RadLoc.Places;

namespace RadLoc;

/// <summary>What came of one scan.</summary>
public sealed record Detection
{
    internal Detection(long scanStampNs, ScanOutcome outcome) => (ScanStampNs, Outcome) = (scanStampNs, outcome);

    /// <summary>The scan's stamp, as given.</summary>
    public long ScanStampNs { get; }

    /// <summary>The keyframe made of the scan, if it became one.</summary>
    public Keyframe? Keyframe => Place?.Keyframe;

    /// <summary>The loops that this scan closed or confirmed. Their queries are this keyframe or recent ones.</summary>
    public IReadOnlyList<LoopConstraint> Loops => LoopsThatBecame(LoopState.Accepted);

    /// <summary>
    /// Earlier loops that this scan showed to be wrong, named by their two ends. Take them out of the pose graph. One that
    /// is believed again comes in <see cref="Loops"/> again.
    /// </summary>
    public IReadOnlyList<LoopConstraint> Withdrawn => LoopsThatBecame(LoopState.Withdrawn);

    /// <summary>Where the scan was taken, if the detector localises in a map and the scan fits it.</summary>
    public PoseEstimate? PoseInMap { get; internal init; }

    /// <summary>Why the poses in the map since it was last lost may have been wrong, if this scan showed that.</summary>
    public string? Retraction { get; internal init; }

    /// <summary>The faults that began, happened or ended with this scan. Show each to the user.</summary>
    public IReadOnlyList<Warning> Warnings { get; internal init; } = [];

    /// <summary>The loops that were accepted or withdrawn with this scan, each at most once.</summary>
    internal IReadOnlyList<LoopStatus> Changes { get; init; } = [];

    /// <summary>The GNSS fixes that were tied to this keyframe or to recent ones.</summary>
    internal IReadOnlyList<KeyframeFix> Fixes { get; init; } = [];

    internal ScanOutcome Outcome { get; }

    internal LocalizationState Localization { get; init; }

    internal Place? Place { get; init; }

    /// <summary>Where the odometry puts the scan. Null if it has no odometry or was refused.</summary>
    internal ScanPose? Pose { get; init; }

    /// <summary>Every shortlisted place, best first as ranked before any registration.</summary>
    internal IReadOnlyList<Verdict> Verdicts { get; init; } = [];

    /// <summary>Why this scan's keyframe opens a session, if it does.</summary>
    internal SessionCause? NewSession { get; init; }

    /// <summary>What the scans alone say of the motion, also beside other odometry. Null if this one did not fit.</summary>
    internal RadarOdometry? ByRadar { get; init; }

    /// <summary>How many scans never arrived between the last one and this, going by their stamps.</summary>
    internal int MissingBefore { get; init; }

    internal StageTimes Times { get; init; }

    private LoopConstraint[] LoopsThatBecame(LoopState state) =>
        Changes.Count == 0 ? [] : [.. Changes.Where(change => change.State == state).Select(change => change.Loop)];
}

internal enum ScanOutcome
{
    Keyframe,
    NotMoved,

    /// <summary>No odometry is stamped near the sweep, or the scan is too bare for the built-in odometry.</summary>
    NoOdometry,

    /// <summary>Its stamp is zero, repeated, or a little older than the last.</summary>
    BadStamp,
}

/// <summary>What one scan has cost.</summary>
internal readonly record struct StageTimes(TimeSpan Describe, TimeSpan Odometry, TimeSpan Search, TimeSpan Register);
