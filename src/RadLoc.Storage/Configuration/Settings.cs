namespace RadLoc.Storage.Configuration;

/// <summary>
/// Every option of the product. Their names are flat, and each is declared once, by the attribute on its property.
/// That gives the ROS parameters, the YAML keys, their validation and their documentation.
/// </summary>
internal sealed record Settings
{
    /// <summary>Ready for the detector: the sensor's preset is applied, and the mount is in a z-up frame.</summary>
    public DetectorOptions Detector { get; init; } = new();

    public InputOptions Input { get; init; } = new();

    public NodeOptions Node { get; init; } = new();

    public MapOptions Map { get; init; } = new();

    /// <summary>The settings that turn or stretch a scan if they are wrong, for the log.</summary>
    public string DescribeRadar() =>
        (Input.Sensor.Length > 0 ? $"sensor {Input.Sensor}, " : "") +
        (Input.RangeResolution > 0 ? $"{Input.RangeResolution:0.######} m a bin, " : "resolution not set, ") +
        $"stamps at the sweep's {Parameter.Named("stamp_at").TextIn(this)}";
}
