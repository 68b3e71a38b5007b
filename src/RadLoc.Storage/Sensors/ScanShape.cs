using RadLoc.Storage.Configuration;
using RadLoc.Storage.Images;

namespace RadLoc.Storage.Sensors;

/// <summary>Which way round an image holds its scan, once it is known that the settings describe it.</summary>
internal readonly struct ScanShape
{
    public const int MinSide = 32;
    private const double FinestResolution = 0.005;

    private readonly InputOptions _options;

    private ScanShape(bool spokesInRows, InputOptions options) => (SpokesInRows, _options) = (spokesInRows, options);

    public bool SpokesInRows { get; }

    public static ScanShape Of(GreyImage image, InputOptions options, string source, int encoderCounts)
    {
        string Found() => $"{source} is {image.Width} x {image.Height}";
        if (Math.Min(image.Width, image.Height) < MinSide)
            throw new BadInputException($"{Found()}, too small for a polar scan. Check that it is the radar's image.");

        bool inRows = Orientation(image, options, encoderCounts) ?? throw new BadInputException(
            $"{Found()}, which does not show whether its rows or its columns are the spokes. " +
            "If it is a polar scan, not a view from above, set spokes_in:=rows or spokes_in:=columns.");
        (int spokes, int length) = inRows ? (image.Height, image.Width) : (image.Width, image.Height);
        if (spokes > PolarScan.MaxSpokes || length > PolarScan.MaxBins)
            throw new BadInputException(
                $"{Found()}, past the limit of {PolarScan.MaxSpokes} spokes of {PolarScan.MaxBins} bins. Check spokes_in.");
        if (options.RangeResolution == 0)
            throw new BadInputException($"{Found()}, and an image does not say how long a range bin is. {Advice(length)}");
        if (options.RangeResolution < FinestResolution)
            throw new BadInputException(
                $"'range_resolution' cannot be {options.RangeResolution}: it is in metres, at least {FinestResolution}.");
        if (options.ResolutionFrom is { } sensor && !sensor.Fits(length))
            throw new BadInputException(
                $"{Found()}, but sensor '{sensor.Name}' has {sensor.Bins[0]} range bins. {Advice(length)}");
        return new ScanShape(inRows, options);
    }

    public bool HasHeader(GreyImage spokes) => _options.RowHeader switch
    {
        HeaderPresence.Auto when _options.ResolutionFrom is { } sensor => !sensor.Bins.Contains(spokes.Width),
        HeaderPresence.Auto => RowHeader.IsIn(spokes),
        var given => given == HeaderPresence.Present,
    };

    private static bool? Orientation(GreyImage image, InputOptions options, int encoderCounts)
    {
        if (options.SpokesIn != SpokeAxis.Auto) return options.SpokesIn == SpokeAxis.Rows;
        return OnlyOne(image.Height == encoderCounts, image.Width == encoderCounts)
            ?? OnlyOne(options.ResolutionFrom?.Fits(image.Width) == true, options.ResolutionFrom?.Fits(image.Height) == true)
            ?? OnlyOne(RowHeader.IsIn(image), false)
            ?? OnlyOne(IsAbout(400, image.Height), IsAbout(400, image.Width))
            ?? OnlyOne(IsAbout(800, image.Height), IsAbout(800, image.Width));
    }

    private static bool? OnlyOne(bool rows, bool columns) => rows == columns ? null : rows;

    /// <summary>Navtech radars give 400 or 800 spokes a turn, and recorders lose or repeat a few.</summary>
    private static bool IsAbout(int spokes, int side) => side >= spokes * 0.9 && side <= spokes * 1.02;

    /// <summary>How to supply the resolution for spokes of this length.</summary>
    public static string Advice(int spokeLength)
    {
        string[] fitting = [.. Sensor.Fitting(spokeLength).Select(sensor => sensor.Name)];
        return fitting.Length > 0
            ? $"Try --sensor {string.Join(" or --sensor ", fitting)} (for a node, -p sensor:={fitting[0]}), " +
                "or give -p range_resolution:=METRES."
            : $"Give -p range_resolution:=METRES, as no --sensor ({string.Join(", ", Sensor.Names)}) has scans of this size.";
    }
}
