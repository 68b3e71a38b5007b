namespace RadLoc;

/// <summary>Which pipeline finds the loops.</summary>
public enum LoopMethod
{
    /// <summary>The paper's search and the spectrum signature, with refinement and verification.</summary>
    Default,

    /// <summary>
    /// The paper's pipeline alone. It reports its best candidate unverified, so it is for comparison, not for mapping.
    /// </summary>
    Paper,
}

/// <summary>Where the vehicle's motion comes from.</summary>
public enum OdometrySource
{
    /// <summary>External if any odometry arrives, and internal until it does.</summary>
    Auto,

    /// <summary>From the samples given to the detector.</summary>
    External,

    /// <summary>From registering successive scans.</summary>
    Internal,
}

/// <summary>An instant of the radar's turn.</summary>
public enum SweepInstant
{
    /// <summary>The first spoke.</summary>
    Start,

    /// <summary>Half a turn after the first spoke.</summary>
    Middle,

    /// <summary>The last spoke.</summary>
    End,
}

/// <summary>The CA-CFAR filter ahead of the range-band descriptor.</summary>
internal enum BandCfar
{
    /// <summary>The paper's: along range, with the response kept as intensity.</summary>
    Range,

    /// <summary>The authors' code: along azimuth, to drop saturated spokes.</summary>
    Azimuth,
}

/// <summary>The weight of band k in the coarse key.</summary>
internal enum BandWeighting
{
    None,
    Sqrt,
    Linear,
}

/// <summary>How whole descriptors are compared.</summary>
internal enum BandDistance
{
    L2,
    MeanAbsolute,
}

/// <summary>What the paper's method takes to log-polar form to find the rotation.</summary>
internal enum PaperRotation
{
    /// <summary>The paper's: the Cartesian image itself.</summary>
    Image,

    /// <summary>The authors' code: its FFT magnitude, with both half-turns tried.</summary>
    Spectrum,
}

/// <summary>The Cartesian image that the paper's method registers.</summary>
internal enum PaperImage
{
    /// <summary>The paper's: the scan itself.</summary>
    Scan,

    /// <summary>The authors' code: feature points.</summary>
    Peaks,
}
