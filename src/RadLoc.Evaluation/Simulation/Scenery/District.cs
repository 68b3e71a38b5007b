namespace RadLoc.Evaluation.Simulation;

/// <summary>What lines a stretch of street.</summary>
internal enum District
{
    Centre,
    Suburb,
    Park,

    /// <summary>One house over and over, the same in every terrace of the world.</summary>
    Terrace,

    /// <summary>Two featureless walls that hide all else.</summary>
    Corridor,
}

/// <summary>Orders in which districts follow each other along the streets.</summary>
internal static class Districts
{
    /// <summary>One round is about 900 m long. The town's first street, which it revisits, has the first two.</summary>
    public static readonly District[] All =
    [
        District.Centre, District.Suburb, District.Terrace, District.Corridor, District.Park, District.Terrace, District.Suburb,
        District.Centre,
    ];

    /// <summary>Those in which no two places are alike.</summary>
    public static readonly District[] Varied =
        [District.Centre, District.Suburb, District.Centre, District.Park, District.Suburb];
}
