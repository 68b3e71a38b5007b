using System.Text.RegularExpressions;

namespace RadLoc.Storage.Trajectories;

/// <summary>What a column of a trajectory file holds.</summary>
internal enum Field
{
    Time,
    Nanoseconds,
    EarlierTime,
    X,
    Y,
    Z,
    Qx,
    Qy,
    Qz,
    Qw,
    Yaw,
    R00,
    R10,
    R02,
    R22,
}

internal enum TrajectoryFormat
{
    Tum,
    Csv,
    Kitti,

    /// <summary>A stamp, then a row of KITTI's. MulRan's truth is one.</summary>
    StampedMatrix,
    OxfordOdometry,
    OxfordIns,
    Boreas,
    Oord,
}

/// <summary>Where a trajectory file keeps what, from its header or else from the number of its columns.</summary>
internal sealed partial record PoseColumns(TrajectoryFormat Format, IReadOnlyDictionary<Field, int> Indices)
{
    public const string Expected =
        "Give TUM (stamp x y z qx qy qz qw), KITTI (12 numbers), or CSV with a header such as timestamp,x,y,yaw.";

    private static readonly (Field Field, Regex Name)[] Spellings =
    [
        Spelt(Field.Time, "(field)?headerstamp"),
        Spelt(Field.Time, "(headerstamp|stamp|time)?secs?|seconds"),
        Spelt(Field.Time, "t|ts|time|(time)?stamp|(gps|unix|ros)time"),
        Spelt(Field.Time, "(utc|epoch|date)time|time(utc|unix|epoch)|utc|epoch"),
        Spelt(Field.Nanoseconds, "(headerstamp|stamp|time)?(nanosec|nsec)s?"),
        Spelt(Field.X, "(t|p|pos|prsr|.*position|.*translation)?x"),
        Spelt(Field.Y, "(t|p|pos|prsr|.*position|.*translation)?y"),
        Spelt(Field.Z, "(t|p|pos|prsr|.*position|.*translation)?z"),
        Spelt(Field.X, "(utm)?east(ing)?"),
        Spelt(Field.Y, "(utm)?north(ing)?"),
        Spelt(Field.Qx, "(q|qrs|quat|quaternion|.*orientation|.*rotation)x"),
        Spelt(Field.Qy, "(q|qrs|quat|quaternion|.*orientation|.*rotation)y"),
        Spelt(Field.Qz, "(q|qrs|quat|quaternion|.*orientation|.*rotation)z"),
        Spelt(Field.Qw, "(q|qrs|quat|quaternion|.*orientation|.*rotation)?w"),
        Spelt(Field.Yaw, "yaw|theta|heading|psi"),
    ];

    private static readonly Regex Latitude = new("^(lat|.*latitude)$"), Longitude = new("^(lon|long|lng|.*longitude)$");
    private static readonly Regex Counter = new("^(frame|scan)(id|index|number|no)?$|^(index|idx|seq)$");

    /// <summary>In nanoseconds, metres and radians.</summary>
    private static readonly Dictionary<string, double> TimeUnits = Units(
            (1, "ns nsec nanoseconds"), (1e3, "us µs μs usec microseconds"), (1e6, "ms msec milliseconds"),
            (1e9, "s sec seconds")),
        LengthUnits = Units(
            (0.001, "mm millimetres millimeters"), (0.01, "cm"), (1, "m metre metres meter meters"), (1000, "km"),
            (0.3048, "ft feet")),
        AngleUnits = Units((1, "rad radian radians"), (0.001, "mrad"), (Math.PI / 180, "deg degree degrees ° º"));

    /// <summary>Nanoseconds in the unit of the stamps, if the header names it.</summary>
    public long? StampUnit { get; private init; }

    /// <summary>What takes a column to metres or radians, where the header names its unit.</summary>
    public IReadOnlyDictionary<Field, double> Scales { get; private init; } = new Dictionary<Field, double>();

    /// <summary>Whether x is the longitude and y the latitude, in degrees.</summary>
    public bool IsGeographic { get; private init; }

    public bool HasQuaternion => Indices.Keys.Count(key => key is >= Field.Qx and <= Field.Qw) == 4;

    public bool HasHeading => HasQuaternion || Indices.ContainsKey(Field.Yaw) || Indices.ContainsKey(Field.R00);

    public static PoseColumns? OfCount(int columns) => columns switch
    {
        3 => Placed(TrajectoryFormat.Csv, [Field.Time, Field.X, Field.Y], [0, 1, 2]),
        4 => Placed(TrajectoryFormat.Csv, [Field.Time, Field.X, Field.Y, Field.Yaw], [0, 1, 2, 3]),
        8 => Placed(TrajectoryFormat.Tum, [Field.Time, Field.X, Field.Y, Field.Z, Field.Qx, Field.Qy, Field.Qz, Field.Qw],
            [0, 1, 2, 3, 4, 5, 6, 7]),
        12 => Placed(TrajectoryFormat.Kitti, [Field.X, Field.Y, Field.Z, Field.R00, Field.R10, Field.R02, Field.R22],
            [3, 7, 11, 0, 4, 2, 10]),
        13 => Placed(TrajectoryFormat.StampedMatrix,
            [Field.Time, Field.X, Field.Y, Field.Z, Field.R00, Field.R10, Field.R02, Field.R22], [0, 4, 8, 12, 1, 5, 3, 11]),
        _ => null,
    };

    /// <summary>
    /// A row of <c>ros2 topic echo --csv</c>: a stamp in two parts, the names of frames, and a pose. Its length tells a
    /// PoseStamped, TransformStamped, PoseWithCovarianceStamped or Odometry.
    /// </summary>
    public static PoseColumns? OfRos2Echo(string[] row)
    {
        int first = row.Length switch { 10 or 46 => 3, 11 or 89 => 4, _ => 0 };
        if (first == 0 || row[2..first].Any(Cells.IsNumber)) return null;
        Field[] fields = [Field.Time, Field.Nanoseconds, Field.X, Field.Y, Field.Z, Field.Qx, Field.Qy, Field.Qz, Field.Qw];
        return Placed(TrajectoryFormat.Csv, fields, [0, 1, .. Enumerable.Range(first, 7)]) with { StampUnit = Stamps.Second };
    }

    /// <summary>Null unless the cells name at least a stamp and a position. Case, punctuation and units do not matter.</summary>
    /// <param name="cells">The names.</param>
    /// <param name="units">A row of units below them.</param>
    public static PoseColumns? OfHeader(string[] cells, string[]? units = null)
    {
        (string Name, string Unit)[] titles = [.. cells.Select(NameAndUnit)];
        List<string> names = [.. titles.Select(title => title.Name)];
        if ((Native(names) ?? General(names)) is not { } columns) return null;

        string UnitAt(int index) => units?.ElementAtOrDefault(index) is { Length: > 0 } unit ? Bare(unit) : titles[index].Unit;
        Dictionary<Field, double> scales = [];
        foreach (var (field, index) in columns.Indices)
        {
            var known = field switch { Field.Time => TimeUnits, Field.Yaw => AngleUnits, _ => LengthUnits };
            if (field is Field.Time or Field.Yaw or (>= Field.X and <= Field.Z)
                && known.TryGetValue(UnitAt(index), out double scale))
                scales[field] = scale;
        }

        // A unit that is given for x alone holds for all three.
        if (scales.TryGetValue(Field.X, out double length))
            Array.ForEach([Field.Y, Field.Z], field => scales.TryAdd(field, length));
        return columns with { StampUnit = scales.Remove(Field.Time, out double ns) ? (long)ns : null, Scales = scales };
    }

    /// <summary>Whether a row gives the units of the names above it. Other columns may have any.</summary>
    public static bool AreUnits(string[] cells) => cells.Select(Bare)
        .Count(unit => TimeUnits.ContainsKey(unit) || LengthUnits.ContainsKey(unit) || AngleUnits.ContainsKey(unit)) >= 2;

    /// <summary>The same after a first column that is of no use.</summary>
    public PoseColumns Shifted() => this with { Indices = Indices.ToDictionary(entry => entry.Key, entry => entry.Value + 1) };

    private static PoseColumns? Native(List<string> names)
    {
        PoseColumns? Named(TrajectoryFormat format, Field[] fields, string[] wanted) =>
            wanted.All(names.Contains) ? Placed(format, fields, [.. wanted.Select(name => names.IndexOf(name))]) : null;

        Field[] planar = [Field.Time, Field.X, Field.Y, Field.Yaw];
        return Named(TrajectoryFormat.OxfordOdometry, [.. planar, Field.EarlierTime],
            ["sourcetimestamp", "x", "y", "yaw", "destinationtimestamp"])
            ?? Named(TrajectoryFormat.OxfordIns, planar, ["timestamp", "easting", "northing", "yaw", "down", "utmzone"])
            ?? Named(TrajectoryFormat.Boreas, planar, ["gpstime", "easting", "northing", "heading", "roll"])
            ?? Named(TrajectoryFormat.Oord, planar[..3], ["timestamp", "utmeasting", "utmnorthing"]);
    }

    private static PoseColumns? General(List<string> names)
    {
        Dictionary<Field, int> indices = [];
        foreach ((Field field, Regex spelling) in Spellings)
        {
            if (names.FindIndex(spelling.IsMatch) is >= 0 and int index) indices.TryAdd(field, index);
        }
        if (!indices.ContainsKey(Field.Time) && names.FindIndex(Counter.IsMatch) is >= 0 and int counter)
            indices[Field.Time] = counter;
        if (!indices.ContainsKey(Field.X) && indices.ContainsKey(Field.Time)
            && (names.FindIndex(Longitude.IsMatch), names.FindIndex(Latitude.IsMatch))
                is ( >= 0 and int east, >= 0 and int north))
        {
            // A receiver's heading may be a compass's or its course, in degrees or not, so only the positions are certain.
            var place = indices.Where(entry => entry.Key < Field.X).Append(new(Field.X, east)).Append(new(Field.Y, north));
            return new PoseColumns(TrajectoryFormat.Csv, place.ToDictionary()) { IsGeographic = true };
        }

        bool complete = indices.ContainsKey(Field.Time) && indices.ContainsKey(Field.X) && indices.ContainsKey(Field.Y);
        bool tum = OfCount(names.Count) is { Format: TrajectoryFormat.Tum } plain && !plain.Indices.Except(indices).Any();
        return complete ? new PoseColumns(tum ? TrajectoryFormat.Tum : TrajectoryFormat.Csv, indices) : null;
    }

    private static (string Name, string Unit) NameAndUnit(string cell)
    {
        Match match = WithUnit().Match(cell = cell.ToLowerInvariant());
        string name = match.Success ? match.Groups["name"].Value : cell;
        return (string.Concat(name.Where(char.IsLetterOrDigit)), Bare(match.Groups["unit"].Value));
    }

    private static string Bare(string unit) => unit.Trim(' ', '[', ']', '(', ')').ToLowerInvariant();

    private static Dictionary<string, double> Units(params (double Size, string Names)[] units) =>
        units.SelectMany(unit => unit.Names.Split(' ').Select(name => (name, unit.Size))).ToDictionary();

    private static PoseColumns Placed(TrajectoryFormat format, Field[] fields, int[] indices) =>
        new(format, fields.Zip(indices).ToDictionary());

    private static (Field, Regex) Spelt(Field field, string pattern) => (field, new Regex($"^({pattern})$"));

    [GeneratedRegex(@"^(?<name>[^\[(]+)[\[(](?<unit>[^\[(]*)[\])]$|^(?<name>.+?) ?(?<unit>[°º])$"
        + "|^(?<name>.+)[ _/](?<unit>ns|us|µs|μs|ms|s|mm|cm|km|ft|m|meters|metres|rad|radians|deg|degrees)$")]
    private static partial Regex WithUnit();
}
