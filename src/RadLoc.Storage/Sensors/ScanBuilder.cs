using RadLoc.Storage.Configuration;
using RadLoc.Storage.Images;

namespace RadLoc.Storage.Sensors;

/// <summary>
/// Makes a scan of a grey image, from a file or a message. The scan points into the image or into this builder's
/// buffers, so it is valid until the next is built and while the image is unchanged.
/// </summary>
internal sealed class ScanBuilder
{
    private readonly ushort[] _counts = new ushort[PolarScan.MaxSpokes];
    private readonly float[] _azimuths = new float[PolarScan.MaxSpokes];
    private readonly bool[] _downChirps = new bool[PolarScan.MaxSpokes];
    private readonly bool[] _dropped = new bool[PolarScan.MaxSpokes];
    private byte[] _pixels = [], _reordered = [];

    /// <summary>How the last image was read, for the log.</summary>
    public ScanForm Form { get; private set; }

    /// <param name="stampNs">The scan's stamp.</param>
    /// <param name="image">In either orientation, with or without row headers.</param>
    /// <param name="options">The resolved settings.</param>
    /// <param name="source">Names the file or topic in errors.</param>
    /// <param name="encoderCounts">One for each spoke, where a message carries them beside the image.</param>
    /// <param name="firstRow">The spoke that was measured first.</param>
    /// <param name="downChirps">One for each spoke, where a message carries them beside the image.</param>
    /// <exception cref="BadInputException">The image is no scan, or the settings do not describe it.</exception>
    public PolarScan Build(long stampNs, GreyImage image, InputOptions options, string source,
        ReadOnlySpan<ushort> encoderCounts = default, int firstRow = 0, ReadOnlySpan<bool> downChirps = default)
    {
        ScanShape shape = ScanShape.Of(image, options, source, encoderCounts.Length);
        GreyImage spokes = shape.SpokesInRows ? image : Transposition.Of(image, ref _pixels);
        bool hasHeader = shape.HasHeader(spokes);
        int count = spokes.Height, skip = hasHeader ? RowHeader.Bytes : 0;
        if (firstRow >= count) firstRow = 0;
        if (firstRow > 0)
        {
            spokes = StartingAt(firstRow, spokes);
            if (encoderCounts.Length == count)
                encoderCounts = (ushort[])[.. encoderCounts[firstRow..], .. encoderCounts[..firstRow]];
        }

        Span<bool> dropped = _dropped.AsSpan(0, count);
        dropped.Clear();
        bool chirps = hasHeader && ReadFlags(spokes, options.FlagByte);
        if (downChirps.Length == count && options.FlagByte is FlagMeaning.Auto or FlagMeaning.Chirp)
        {
            chirps = true;
            for (int spoke = 0; spoke < count; spoke++) _downChirps[spoke] = downChirps[(firstRow + spoke) % count];
        }
        if (encoderCounts.Length != count) encoderCounts = hasHeader ? ReadCounts(spokes) : [];
        bool measured = EncoderAngles.TryRead(encoderCounts, options.EncoderSize, _azimuths.AsSpan(0, count), dropped);
        float first = Sensor.All.FirstOrDefault(sensor => sensor.Name == options.Sensor)?.FirstAzimuth ?? 0;
        first += MathF.Tau * firstRow / count;
        for (int spoke = 0; spoke < count; spoke++)
            _azimuths[spoke] = (options.Clockwise ? 1 : -1) * (measured ? _azimuths[spoke] : first + MathF.Tau * spoke / count);
        if (dropped.Contains(true)) spokes = WithoutDropped(spokes, isOurs: !shape.SpokesInRows && firstRow == 0);

        Form = new ScanForm(count, spokes.Width - skip, shape.SpokesInRows, hasHeader, measured, chirps);
        return new PolarScan(stampNs, spokes.Pixels[skip..], count, spokes.Width - skip, options.RangeResolution, spokes.Stride)
        {
            RangeOffset = options.RangeOffset,
            Azimuths = measured || !options.Clockwise || first != 0 ? _azimuths.AsMemory(0, count) : default,
            DownChirps = chirps ? _downChirps.AsMemory(0, count) : default,
        };
    }

    private GreyImage StartingAt(int firstRow, GreyImage spokes)
    {
        if (_reordered.Length < spokes.Width * spokes.Height) _reordered = new byte[spokes.Width * spokes.Height];
        for (int spoke = 0; spoke < spokes.Height; spoke++)
            spokes.Row((firstRow + spoke) % spokes.Height).CopyTo(_reordered.AsSpan(spoke * spokes.Width));
        return new GreyImage(_reordered, spokes.Width, spokes.Height, spokes.Width);
    }

    private ReadOnlySpan<ushort> ReadCounts(GreyImage spokes)
    {
        for (int spoke = 0; spoke < spokes.Height; spoke++) _counts[spoke] = RowHeader.Encoder(spokes.Row(spoke));
        return _counts.AsSpan(0, spokes.Height);
    }

    /// <summary>Drops interpolated spokes, whose returns would be ghosts of their neighbours'.</summary>
    /// <returns>Whether the flags give the chirp instead.</returns>
    private bool ReadFlags(GreyImage spokes, FlagMeaning meaning)
    {
        int unset = 0, changes = 0;
        for (int spoke = 0; spoke < spokes.Height; spoke++)
        {
            _downChirps[spoke] = !RowHeader.FlagIsSet(spokes.Row(spoke));
            if (_downChirps[spoke]) unset++;
            if (spoke > 0 && _downChirps[spoke] != _downChirps[spoke - 1]) changes++;
        }

        // Whatever the setting says, a flag that alternates or is mostly unset does not mark a few bad spokes.
        bool alternates = changes > spokes.Height * 3 / 4;
        if (meaning is FlagMeaning.Auto or FlagMeaning.Valid && !alternates && unset < spokes.Height / 3)
            _downChirps.AsSpan(0, spokes.Height).CopyTo(_dropped);
        return meaning is FlagMeaning.Auto or FlagMeaning.Chirp && alternates;
    }

    private GreyImage WithoutDropped(GreyImage spokes, bool isOurs)
    {
        int width = spokes.Width;
        if (_pixels.Length < width * spokes.Height) _pixels = new byte[width * spokes.Height];
        for (int spoke = 0; spoke < spokes.Height; spoke++)
        {
            Span<byte> row = _pixels.AsSpan(spoke * width, width);
            if (_dropped[spoke]) row.Clear();
            else if (!isOurs) spokes.Row(spoke).CopyTo(row);
        }
        return new GreyImage(_pixels, width, spokes.Height, width);
    }
}

/// <summary>What was recognised in an image.</summary>
internal readonly record struct ScanForm(int Spokes, int Bins, bool SpokesInRows, bool HasHeader,
    bool UsesEncoder, bool HasChirps)
{
    public override string ToString() =>
        $"{Spokes} spokes in {(SpokesInRows ? "rows" : "columns")} of {Bins} " +
            $"bins, {(HasHeader ? "row header" : "no row header")}, " +
        $"{(UsesEncoder ? "encoder angles" : "even angles")}{(HasChirps ? ", alternating chirp" : "")}";
}
