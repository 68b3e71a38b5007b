namespace RadLoc.Scans;

/// <summary>What is kept of a scan while it waits for its odometry, so that the scan's own memory is free at once.</summary>
/// <param name="StampNs">The scan's, as given.</param>
/// <param name="Echoes">No later stage changes them. The detector uses the list again once the sweep is done with.</param>
/// <param name="Scale">As <see cref="SceneScale"/> says.</param>
internal sealed record Sweep(long StampNs, List<Echo> Echoes, float Scale)
{
    public const int FewestStrongEchoes = 40;

    /// <summary>Whether it shows too little to match.</summary>
    public bool IsEmpty { get; } = !Echoes.Where(echo => echo.IsStrong).Skip(FewestStrongEchoes - 1).Any();

    /// <summary>As in <see cref="Places.Place.HiddenSectors"/>.</summary>
    public ulong HiddenSectors { get; init; }

    /// <summary>Whether the vehicle's own returns were first masked in this sweep. Those before still have them.</summary>
    public bool IsFirstWithoutBody { get; init; }

    /// <summary>Whether most of the first scans looked as if their spokes were in columns.</summary>
    public bool LooksTransposed { get; init; }

    /// <summary>If so, the Doppler shifts of its spokes cancel.</summary>
    public bool AlternatesChirp { get; init; }

    public float[] Bands { get; init; } = [];

    public byte[] Image { get; init; } = [];

    /// <summary>What finding all this has cost.</summary>
    public TimeSpan Describing { get; init; }

    /// <summary>Equal for two copies of one scan.</summary>
    public int EchoHash => IsEmpty ? 0 : HashCode.Combine(Echoes.Count, Echoes[0], Echoes[Echoes.Count / 2], Echoes[^1]);
}
