using RadLoc.Storage.Configuration;

namespace RadLoc.Storage.Sensors;

/// <summary>The radar of a public dataset.</summary>
/// <param name="Name">The value of the parameter <c>sensor</c>.</param>
/// <param name="Bins">The numbers of range bins that its scans have.</param>
/// <param name="Preset">
/// The parameters that it sets. Orientation and row header are told from each image, as players change both.
/// </param>
internal sealed record Sensor(string Name, int[] Bins, IReadOnlyDictionary<string, string> Preset)
{
    public static IReadOnlyList<Sensor> All { get; } =
    [
        Of("oxford", [3768], "range_resolution=0.0438 stamp_at=start flag_byte=valid"),
        Of("mulran", [3360], "range_resolution=0.0596 stamp_at=end flag_byte=valid") with { FirstAzimuth = MathF.Tau * 7 / 5600 },
        Of("boreas", [3360], "range_resolution=0.0596 range_offset=-0.31 stamp_at=middle flag_byte=unused doppler_beta=0.049"),
        Of("boreas-hires", [6848],
            "range_resolution=0.04381 range_offset=-0.31 stamp_at=middle flag_byte=chirp doppler_beta=0.049"),
        Of("oord", [7536, 3768], "range_resolution=0.0432 stamp_at=middle flag_byte=unused encoder_size=0"),
        Of("hercules", [3424], "range_resolution=0.0438 stamp_at=middle"),
        Of("fomo", [6848], "range_resolution=0.0438 stamp_at=start flag_byte=unused"),
        Of("radiate", [576], "range_resolution=0.173611 stamp_at=middle"),
    ];

    public static IReadOnlyList<string> Names { get; } = [.. All.Select(sensor => sensor.Name)];

    /// <summary>
    /// The angle of the first spoke in an image that has lost its encoder counts, where the dataset's others show it.
    /// </summary>
    public float FirstAzimuth { get; private init; }

    public static Sensor Named(string name)
    {
        object known = Parameter.Named("sensor").Parse(name);
        return All.Single(sensor => sensor.Name.Equals(known));
    }

    /// <summary>The sensors whose scans have this many bytes in a spoke, with or without the row header.</summary>
    public static IEnumerable<Sensor> Fitting(int spokeLength) => All.Where(sensor => sensor.Fits(spokeLength));

    public bool Fits(int spokeLength) => Bins.Contains(spokeLength) || Bins.Contains(spokeLength - RowHeader.Bytes);

    private static Sensor Of(string name, int[] bins, string preset) =>
        new(name, bins, preset.Split(' ').Select(pair => pair.Split('=')).ToDictionary(pair => pair[0], pair => pair[1]));
}
