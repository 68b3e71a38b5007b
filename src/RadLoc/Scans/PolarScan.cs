namespace RadLoc;

/// <summary>
/// One turn of the radar: a row of received power for each spoke, nearest bin first, in the order measured.
/// A spoke of all zeros counts as lost. The detector is done with the memory when its <c>Add</c> returns.
/// </summary>
public sealed class PolarScan
{
    internal const int MaxSpokes = 4096;
    internal const int MaxBins = 32768;

    /// <summary>Wraps an image without copying it.</summary>
    /// <param name="stampNs">Nanoseconds. <see cref="DetectorOptions.StampAt"/> says which instant of the sweep it marks.</param>
    /// <param name="power">Grey levels, starting at the first bin of the first spoke.</param>
    /// <param name="spokes">Rows of the image.</param>
    /// <param name="bins">Range bins in a row.</param>
    /// <param name="metresPerBin">The radar's range resolution.</param>
    /// <param name="stride">Bytes from one spoke to the next, or 0 if that is <paramref name="bins"/>.</param>
    /// <exception cref="ArgumentException">A size is out of range, or the memory is too short for it.</exception>
    public PolarScan(long stampNs, ReadOnlyMemory<byte> power, int spokes, int bins, double metresPerBin, int stride = 0)
    {
        stride = stride == 0 ? bins : stride;
        if (spokes is < 16 or > MaxSpokes || bins is < 16 or > MaxBins)
            throw new ArgumentException($"A scan has 16 to {MaxSpokes} spokes of 16 to {MaxBins} bins, not {spokes} of {bins}.");
        if (metresPerBin is not (>= 0.005 and <= 50))
            throw new ArgumentException($"A range bin is 0.005 to 50 m long, not {metresPerBin} m.");
        if (stride < bins || (long)(spokes - 1) * stride + bins > power.Length)
            throw new ArgumentException(
                $"{power.Length} bytes do not hold {spokes} spokes of {bins} bins at a stride of {stride}.");
        (StampNs, Power, Spokes, Bins, MetresPerBin, Stride) = (stampNs, power, spokes, bins, metresPerBin, stride);
    }

    /// <summary>Nanoseconds.</summary>
    public long StampNs { get; }

    /// <summary>Metres added to every range. Bin i is centred at (i + 0.5) bins plus this.</summary>
    public double RangeOffset { get; init; }

    /// <summary>
    /// Each spoke's angle in radians, clockwise from the radar's x axis as Navtech counts it. If empty, spoke i points
    /// at i / spokes of a turn. A spoke's time follows from its angle past the first spoke.
    /// </summary>
    public ReadOnlyMemory<float> Azimuths
    {
        get;
        init => field = OneForEachSpoke(value, "angles");
    }

    /// <summary>For radars whose chirp alternates: which spokes have the opposite Doppler shift. Empty otherwise.</summary>
    internal ReadOnlyMemory<bool> DownChirps
    {
        get;
        init => field = OneForEachSpoke(value, "chirp flags");
    }

    internal ReadOnlyMemory<byte> Power { get; }

    internal int Spokes { get; }

    internal int Bins { get; }

    internal int Stride { get; }

    internal double MetresPerBin { get; }

    internal ReadOnlySpan<byte> Spoke(int index) => Power.Span.Slice(index * Stride, Bins);

    internal double AzimuthOf(int spoke) => Azimuths.IsEmpty ? Math.Tau * spoke / Spokes : Azimuths.Span[spoke];

    private ReadOnlyMemory<T> OneForEachSpoke<T>(ReadOnlyMemory<T> values, string what) =>
        values.IsEmpty || values.Length == Spokes
            ? values
            : throw new ArgumentException($"A scan of {Spokes} spokes cannot have {values.Length} {what}.");
}
