namespace RadLoc.Scans;

/// <summary>What is kept of a scan while it waits for its odometry, so that the scan's own memory is free at once.</summary>
internal sealed class Sweep
{
    public const int FewestStrongEchoes = 40;

    public long StampNs { get; set; }

    public List<Echo> Echoes { get; } = [];

    /// <summary>Whether it shows too little to match.</summary>
    public bool IsEmpty => !Echoes.Where(echo => echo.IsStrong).Skip(FewestStrongEchoes - 1).Any();

    /// <summary>As <see cref="SceneScale"/> says.</summary>
    public float Scale { get; set; } = 1;

    /// <summary>As in <see cref="Places.Place.HiddenSectors"/>.</summary>
    public ulong HiddenSectors { get; set; }

    /// <summary>Whether the vehicle's own returns were first masked in this sweep. Those before still have them.</summary>
    public bool IsFirstWithoutBody { get; set; }

    /// <summary>Whether most of the first scans looked as if their spokes were in columns.</summary>
    public bool LooksTransposed { get; set; }

    /// <summary>If so, the Doppler shifts of its spokes cancel.</summary>
    public bool AlternatesChirp { get; set; }

    public float[] Bands { get; set; } = [];

    public byte[] Image { get; set; } = [];

    public StageTimes Times { get; set; }

    /// <summary>Equal for two copies of one scan.</summary>
    public int EchoHash => IsEmpty ? 0 : HashCode.Combine(Echoes.Count, Echoes[0], Echoes[Echoes.Count / 2], Echoes[^1]);
}
