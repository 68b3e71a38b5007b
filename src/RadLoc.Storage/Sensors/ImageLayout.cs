namespace RadLoc.Storage.Sensors;

/// <summary>Which lines of an image are the spokes.</summary>
internal enum SpokeAxis
{
    Auto,
    Rows,
    Columns,
}

internal enum HeaderPresence
{
    Auto,
    Present,
    Absent,
}

/// <summary>What the last byte of the row header says about its spoke.</summary>
internal enum FlagMeaning
{
    /// <summary>The chirp if it alternates, else validity.</summary>
    Auto,

    /// <summary>255 is a measured spoke. Anything else was interpolated from its neighbours.</summary>
    Valid,

    /// <summary>255 is an up-chirp, anything else a down-chirp.</summary>
    Chirp,
    Unused,
}
