namespace RadLoc.Gnss;

/// <summary>A GNSS fix as a factor on one keyframe.</summary>
/// <param name="Keyframe">The last one before the fix.</param>
/// <param name="Antenna">Where the antenna then was, in that keyframe's frame. Its yaw is zero.</param>
/// <param name="Position">Where the receiver put it.</param>
/// <param name="Sigma">Metres.</param>
internal readonly record struct KeyframeFix(KeyframeId Keyframe, Pose2 Antenna, Geodetic Position, double Sigma);
