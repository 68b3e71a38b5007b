namespace RadLoc.Ros.Radar;

/// <summary>What a radar's message carries.</summary>
internal enum RadarKind
{
    None,
    Image,
    CompressedImage,
    Sweep,
    Spoke,
    Configuration,
}

/// <summary>
/// Finds a radar's topics by the names of their types, such as "sensor_msgs/msg/Image". A name does not give the layout of a
/// driver's message: <see cref="DriverLayouts"/> takes that from the content.
/// </summary>
internal static class RadarTypes
{
    private static readonly HashSet<string> StandardPackages =
    [
        "action_msgs", "bond", "diagnostic_msgs", "geometry_msgs", "lifecycle_msgs", "nav_msgs", "radloc_msgs", "rcl_interfaces",
        "rosbag2_interfaces", "rosgraph_msgs", "sensor_msgs", "std_msgs", "tf", "tf2_msgs", "visualization_msgs",
    ];

    /// <summary>
    /// Projects copy Navtech's messages into packages of their own, so a distinctive name counts in any package.
    /// </summary>
    public static RadarKind KindOf(string type) => (type, type[(type.LastIndexOf('/') + 1)..]) switch
    {
        ("sensor_msgs/msg/Image", _) => RadarKind.Image,
        ("sensor_msgs/msg/CompressedImage", _) => RadarKind.CompressedImage,
        (_, "RadarBScanMsg" or "FftSweep") => RadarKind.Sweep,
        (_, "FftSpoke" or "RadarFftDataMsg" or "RadarFftDataMessage") => RadarKind.Spoke,
        (_, "RadarConfigurationMsg" or "RadarConfigurationMessage")
            or ("navtech_radar_msgs/msg/RadarConfiguration" or "dr_pogo/msg/RadarInfo" or "dre/msg/RadarInfo", _) =>
            RadarKind.Configuration,
        _ => RadarKind.None,
    };

    /// <summary>Whether it is a type of someone's own, which only its content can show to be a radar's.</summary>
    public static bool IsUnknown(string type) => KindOf(type) == RadarKind.None && !StandardPackages.Contains(type.Split('/')[0]);

    /// <summary>Whether scans can be had from it, whole or spoke by spoke.</summary>
    public static bool CarriesScans(string type) => KindOf(type) is not (RadarKind.None or RadarKind.Configuration);

    public static bool IsConfiguration(string type) => KindOf(type) == RadarKind.Configuration;

    /// <summary>The topic that is nearest to the scans by namespace. Null if there is none, or two are as near.</summary>
    public static string? NearestTo(string scanTopic, IEnumerable<string> topics) => topics.Distinct()
        .GroupBy(topic => topic.Split('/').Zip(scanTopic.Split('/')).TakeWhile(parts => parts.First == parts.Second).Count())
        .MaxBy(group => group.Key)?.ToArray() is [var nearest] ? nearest : null;
}
