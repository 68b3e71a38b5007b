using RadLoc.Calibration;

namespace RadLoc.Places;

/// <summary>A keyframe with all that is kept of its scan. Everything here is already quantised, and is stored as it is.</summary>
/// <param name="Keyframe">The pose-graph node.</param>
/// <param name="Mount">The radar's pose in the keyframe's frame. The members below are in the radar's frame.</param>
/// <param name="Bands">The paper's descriptor. Its length follows the radar's range.</param>
/// <param name="Signature">The spectrum signature.</param>
/// <param name="Rings">The spectrum, sampled on rings.</param>
/// <param name="Peaks">De-skewed peaks, packed as <see cref="Scans.Peak"/> says.</param>
/// <param name="Image">The Cartesian image of method 'paper'. Empty otherwise.</param>
internal sealed record Place(
    Keyframe Keyframe, Pose2 Mount, float[] Bands, byte[] Signature, byte[] Rings, byte[] Peaks, byte[] Image)
{
    /// <summary>Of its peaks, as <see cref="Scans.SceneScale"/> says.</summary>
    public float Scale => Scans.Peak.ScaleOf(Peaks);

    /// <summary>
    /// The bearings in which the radar sees nothing. Bit k covers k/64 to (k + 1)/64 of a turn, anticlockwise from x.
    /// </summary>
    public ulong HiddenSectors { get; init; }

    /// <summary>What <see cref="Mount"/> follows from. Null where that is all that is known, as in a map of format 1.</summary>
    public RadarCalibration? Calibration { get; init; }

    public Deskewing Deskewing { get; init; }

    /// <summary>What another robot sent in place of the scan, packed as <see cref="Fleet.Sketch"/> says. Often empty.</summary>
    public byte[] Sketch { get; init; } = [];

    /// <summary>Set if the scan is that of a keyframe nearby. <see cref="Mount"/> then includes the odometry to it.</summary>
    public Proxy? Proxy { get; init; }

    /// <summary>
    /// What "one place" means everywhere: keyframes within so many metres show much the same, so that one stands for the others.
    /// It follows the scale, down to the path that a few keyframes take.
    /// </summary>
    public static double SizeAt(float scale) => 15 * Math.Max(scale, 0.5);

    /// <summary>False for another robot's keyframe, unless its scan was fetched.</summary>
    public bool HasScan => Rings is not [] || Image is not [];
}

/// <param name="Donor">The index of the keyframe whose scan it is.</param>
/// <param name="Covariance">What the odometry to it adds to the mount.</param>
internal sealed record Proxy(uint Donor, Covariance3 Covariance);

/// <summary>The part of a <see cref="Place"/> that the search index is built from.</summary>
internal readonly record struct PlaceKeys(Keyframe Keyframe, float[] Bands, byte[] Signature);
