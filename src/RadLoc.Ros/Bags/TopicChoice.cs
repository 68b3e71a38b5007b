using RadLoc.Ros.Bags.Containers;
using RadLoc.Ros.Cdr;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Radar;

namespace RadLoc.Ros.Bags;

/// <summary>
/// Finds the radar's and the odometry's topics in a bag by their types or their content. It never picks one of several that fit.
/// </summary>
internal static class TopicChoice
{
    private const int MaxListed = 30;

    public static BagTopic Scans(Bag bag, string named)
    {
        const string Parameter = "bag_scan_topic";
        List<BagTopic> fitting = [.. bag.Topics.Keys.Where(topic => RadarTypes.CarriesScans(topic.Type))];
        IEnumerable<BagTopic> byContent = Unknown(bag)
            .Where(topic => KindOf(bag, topic) is RadarKind.Sweep or RadarKind.Spoke);
        if (named.Length > 0)
            return fitting.Find(topic => IsNamed(topic, named)) ?? Named(bag, [.. fitting, .. byContent], Parameter, named);
        if (fitting.Count > 1 || Unknown(bag).Any())
        {
            List<BagTopic> radars = fitting.FindAll(topic => !IsCamera(bag, topic));
            if (radars is []) radars = [.. byContent];
            if (radars is not []) fitting = radars;
        }
        return Only(bag, fitting, Parameter, "scans") ?? throw new BadInputException(bag.Topics.Count == 0
            ? $"{bag.Path} holds no ROS messages. Check that the recording ran, and that it was copied in full."
            : $"{bag.Path} has no topic of polar images or Navtech messages, only {List(bag.Topics.Keys)}. " +
                "Record the radar's topic too.");
    }

    /// <summary>Null if the bag has none, or has several and the caller can do without.</summary>
    public static BagTopic? Odometry(Bag bag, string named, bool isNeeded)
    {
        const string Parameter = "bag_odometry_topic";
        List<BagTopic> fitting = OfType<OdometryMessage>(bag, named);
        if (named.Length > 0) return Named(bag, fitting, Parameter, named);
        return isNeeded || fitting.Count == 1 ? Only(bag, fitting, Parameter, "odometry") : null;
    }

    /// <summary>For a sensor that a run can do without, so that several topics are only a warning.</summary>
    /// <param name="bag">The bag.</param>
    /// <param name="sensor">As its parameters call it: "gnss" or "imu".</param>
    /// <param name="named">The topic that the user chose, if any.</param>
    /// <param name="log">Gets the warning.</param>
    public static BagTopic? Optional<T>(Bag bag, string sensor, string named, Serilog.ILogger log)
    {
        string parameter = $"bag_{sensor}_topic";
        List<BagTopic> fitting = OfType<T>(bag, named);
        if (named.Length > 0) return Named(bag, fitting, parameter, named);
        if (fitting.Count <= 1) return fitting.SingleOrDefault();
        log.Warning(
            "{Sensor} is not used, since several topics have it: {Topics}. Set {Parameter}, or use_{Switch}:=false",
            sensor.ToUpperInvariant(), List(fitting), parameter, sensor);
        return null;
    }

    /// <summary>The topics called "tf" or "tf_static" in any namespace, with the nearest to the scans last.</summary>
    public static IEnumerable<BagTopic> Transforms(Bag bag, string name, BagTopic scans) => bag.Topics.Keys
        .Where(topic => topic.Name.Split('/')[^1] == name && topic.Type == MessageType.Of<TfMessage>().Name)
        .OrderBy(topic => scans.Name.StartsWith(NamespaceOf(topic), StringComparison.Ordinal) ? topic.Name.Length : 0);

    public static BagTopic? Configuration(Bag bag, BagTopic scans)
    {
        List<BagTopic> fitting = [.. bag.Topics.Keys.Where(topic => RadarTypes.IsConfiguration(topic.Type))];

        // A few plausible numbers prove little, so content alone counts only beside the scans.
        if (fitting is [])
            fitting = [.. Unknown(bag).Where(topic => NamespaceOf(topic) == NamespaceOf(scans) && topic != scans
                && KindOf(bag, topic) == RadarKind.Configuration)];
        string? nearest = RadarTypes.NearestTo(scans.Name, fitting.Select(topic => topic.Name));
        return fitting.Find(topic => topic.Name == nearest);
    }

    /// <summary>By its type's name or, if that says nothing, by what its first messages agree on.</summary>
    public static RadarKind KindOf(Bag bag, BagTopic topic) => !RadarTypes.IsUnknown(topic.Type)
        ? RadarTypes.KindOf(topic.Type)
        : bag.Read(topic).Take(Math.Min(3, bag.Topics[topic])).Select(message => DriverLayouts.KindOf(message.Data, topic.IsRos1))
            .Distinct().ToArray() is [var agreed] ? agreed : RadarKind.None;

    /// <summary>What a RadLoc node published is no input, unless it is named.</summary>
    private static List<BagTopic> OfType<T>(Bag bag, string named)
    {
        string[] nodes =
            [.. bag.Topics.Keys.Where(topic => topic.Type == MessageType.Of<KeyframeMessage>().Name).Select(NamespaceOf)];
        return [.. bag.Topics.Keys.Where(topic => topic.Type == MessageType.Of<T>().Name
            && (IsNamed(topic, named) || NamespaceOf(topic) == "/" || !nodes.Contains(NamespaceOf(topic))))];
    }

    private static IEnumerable<BagTopic> Unknown(Bag bag) => bag.Topics.Keys.Where(topic => RadarTypes.IsUnknown(topic.Type));

    private static string NamespaceOf(BagTopic topic) => topic.Name[..(topic.Name.LastIndexOf('/') + 1)];

    public static bool IsNamed(BagTopic topic, string name) => topic.Name.TrimStart('/') == name.TrimStart('/');

    private static BagTopic? Only(Bag bag, List<BagTopic> fitting, string parameter, string what) => fitting.Count <= 1
        ? fitting.SingleOrDefault()
        : throw new BadInputException(
            $"{bag.Path} has {fitting.Count} topics that could be the {what}: {List(fitting)}. " +
            $"Choose one, as in -p {parameter}:={fitting[0].Name}");

    private static BagTopic Named(Bag bag, List<BagTopic> fitting, string parameter, string name) =>
        fitting.Find(topic => IsNamed(topic, name)) ?? throw new BadInputException(
            $"'{parameter}' is '{name}', but {bag.Path} has no such topic of a fitting type. " +
            (fitting.Count > 0 ? $"Choose from {List(fitting)}." : $"None fits among {List(bag.Topics.Keys)}."));

    /// <summary>Most bags that hold a radar hold a camera too, on a topic of the same type. Colour gives it away.</summary>
    private static bool IsCamera(Bag bag, BagTopic topic)
    {
        if (RadarTypes.KindOf(topic.Type) is not (RadarKind.Image or RadarKind.CompressedImage)) return false;

        // One damaged message must not hide a radar.
        RadarDecoder decoder = new();
        foreach (BagMessage message in bag.Read(topic).Take(Math.Min(3, bag.Topics[topic])))
        {
            try
            {
                decoder.Decode(topic.Type, message.Data, topic.IsRos1);
                return false;
            }
            catch (BadInputException)
            {
                continue;
            }
        }
        return true;
    }

    private static string List(IEnumerable<BagTopic> topics) =>
        string.Join(", ", topics.Take(MaxListed)) + (topics.Count() > MaxListed ? " and more" : "");
}
