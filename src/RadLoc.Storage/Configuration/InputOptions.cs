using RadLoc.Options;

namespace RadLoc.Storage.Configuration;

/// <summary>How to read scans and odometry.</summary>
internal sealed record InputOptions
{
    [Option("sensor", "A preset for the settings that describe a radar.")]
    public string Sensor { get; init; } = "";

    [Option("range_resolution", "The length of a range bin. 0 takes it from the sensor or the driver.", Unit = "m", Min = 0, Max = 2)]
    public double RangeResolution { get; init; }

    [Option("range_offset", "Added to every range.", Unit = "m", Min = -10, Max = 10)]
    public double RangeOffset { get; init; }

    [Option("z_down", "Whether the odometry's child frame has y right and z down.")]
    public bool ZDown { get; init; }
}
