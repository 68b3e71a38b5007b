namespace RadLoc.Ros.Radar;

/// <summary>The messages that radar drivers and players publish.</summary>
internal enum RadarKind
{
    None,
    Image,
    CompressedImage,
    BScan,
    FftSweep,
    FftSpoke,
    FftData,
    VendorFftData,
    Configuration,
    FftConfiguration,
    VendorConfiguration,
    RadarInfo,
}

/// <summary>Tells radar messages by the name of their type, such as "sensor_msgs/msg/Image".</summary>
internal static class RadarTypes
{
    /// <summary>
    /// Projects copy Navtech's messages into packages of their own, so a distinctive name counts in any package.
    /// </summary>
    public static RadarKind KindOf(string type) => (type, type[(type.LastIndexOf('/') + 1)..]) switch
    {
        ("sensor_msgs/msg/Image", _) => RadarKind.Image,
        ("sensor_msgs/msg/CompressedImage", _) => RadarKind.CompressedImage,
        (_, "RadarBScanMsg") => RadarKind.BScan,
        (_, "FftSweep") => RadarKind.FftSweep,
        (_, "FftSpoke") => RadarKind.FftSpoke,
        (_, "RadarFftDataMsg") => RadarKind.FftData,
        (_, "RadarFftDataMessage") => RadarKind.VendorFftData,
        (_, "RadarConfigurationMsg") => RadarKind.Configuration,
        ("navtech_radar_msgs/msg/RadarConfiguration", _) => RadarKind.FftConfiguration,
        (_, "RadarConfigurationMessage") => RadarKind.VendorConfiguration,
        ("dr_pogo/msg/RadarInfo", _) => RadarKind.RadarInfo,
        _ => RadarKind.None,
    };

    /// <summary>Whether scans can be had from it, whole or spoke by spoke.</summary>
    public static bool CarriesScans(string type) => KindOf(type) != RadarKind.None && !IsConfiguration(type);

    /// <summary>Whether it takes hundreds of messages to make a scan.</summary>
    public static bool IsSpoke(string type) => KindOf(type) is RadarKind.FftSpoke or RadarKind.FftData or RadarKind.VendorFftData;

    public static bool IsConfiguration(string type) =>
        KindOf(type)
            is RadarKind.Configuration or RadarKind.FftConfiguration or RadarKind.VendorConfiguration or RadarKind.RadarInfo;

    /// <summary>
    /// The configuration topic that is nearest to the scans by namespace. Null if there is none, or two are as near.
    /// </summary>
    public static (string Name, string Type)? ConfigurationFor(
        string scanTopic, IEnumerable<(string Name, string Type)> topics) =>
        topics.Where(topic => IsConfiguration(topic.Type)).Distinct()
            .GroupBy(topic =>
                topic.Name.Split('/').Zip(scanTopic.Split('/')).TakeWhile(parts => parts.First == parts.Second).Count())
            .MaxBy(group => group.Key)?.ToArray() is [var nearest] ? nearest : null;
}
