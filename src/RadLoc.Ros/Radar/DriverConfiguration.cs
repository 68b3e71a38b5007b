using System.Globalization;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Images;
using RadLoc.Storage.Sensors;

namespace RadLoc.Ros.Radar;

/// <summary>What a driver says about its radar, in the units that it happens to use. Zero stands for "not given".</summary>
/// <param name="BinSize">Metres, or the radar's own tenths of a millimetre. No radar's bins could be read as either.</param>
/// <param name="EncoderSize">Counts in one turn.</param>
/// <param name="RotationRate">Hertz or millihertz.</param>
/// <param name="RangeGain">Scales the bin size.</param>
/// <param name="RangeOffset">Metres.</param>
internal sealed record DriverConfiguration(
    double BinSize, int EncoderSize = 0, double RotationRate = 0, double RangeGain = 0, double RangeOffset = 0)
{
    /// <summary>By how many rows the driver turns its images.</summary>
    public int RowShift { get; init; }

    public RangeCrop Crop { get; init; }

    /// <summary>The stamp and the spokes' times of a scan, where they are sent apart from its image.</summary>
    public (long StampNs, SpokeTimes? Times) Example { get; init; }

    /// <summary>That scan's flags as in a row header, one for each spoke.</summary>
    public byte[] ChirpFlags { get; init; } = [];

    /// <summary>Whether they change from spoke to spoke, so that each scan needs its own.</summary>
    public bool HasChirps => ChirpFlags is [var first, var second, ..] && (first == 0) != (second == 0);

    /// <summary>The same, as parameters.</summary>
    /// <param name="isCropped">Whether the scans lack the bins before the crop.</param>
    /// <exception cref="BadInputException">A number cannot be right.</exception>
    public Dictionary<string, string> ToSettings(bool isCropped)
    {
        double metresPerBin = (BinSize > 2 ? BinSize / 10_000 : BinSize) * (RangeGain == 0 ? 1 : RangeGain);
        if (metresPerBin is not (>= 0.005 and <= 2) || RangeOffset is not (>= -10 and <= 10))
        {
            throw new BadInputException(
                $"The driver gives a bin size of {BinSize}, a gain of {RangeGain} and an offset of {RangeOffset}, " +
                "which no radar has. Set range_resolution or sensor.");
        }

        Dictionary<string, string> settings = new() { ["range_resolution"] = Text(metresPerBin) };
        double offset = RangeOffset + (isCropped ? Crop.StartBin * metresPerBin : 0);
        if (offset > InputOptions.MaxRangeOffset)
            throw new BadInputException($"The driver's start_bin of {Crop.StartBin} cuts off the first {offset:F0} m. Lower it.");
        if (offset != 0) settings["range_offset"] = Text(offset);
        if (EncoderSize != 0) settings["encoder_size"] = Text(EncoderSize);
        if (PeriodOf(RotationRate >= 500 ? RotationRate / 1000 : RotationRate) is { } period) settings["sweep_period"] = period;
        return settings;
    }

    /// <summary>The parameter <c>sweep_period</c>, or null for a rate at which no radar turns.</summary>
    private static string? PeriodOf(double hertz) => hertz is >= 0.5 and <= 50 ? Text(1 / hertz) : null;

    // Seven digits are all that a message's 32-bit float holds.
    private static string Text(double value) => value.ToString("G7", CultureInfo.InvariantCulture);
}

/// <summary>The bins that a driver keeps of each spoke in its images, after so many bytes of row header.</summary>
internal readonly record struct RangeCrop(int HeaderBytes, int StartBin, int EndBin, int WholeBins)
{
    /// <summary>The same driver's other topics have whole spokes.</summary>
    public bool AppliesTo(GreyImage image) => HasSide(image, EndBin - StartBin) || !HasSide(image, WholeBins);

    private bool HasSide(GreyImage image, int bins) =>
        image.Width == bins || image.Width == bins + HeaderBytes || image.Height == bins || image.Height == bins + HeaderBytes;
}
