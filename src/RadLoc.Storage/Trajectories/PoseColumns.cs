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

    /// <summary>Nanoseconds in the unit of the stamps, if the header names it.</summary>
    public long? StampUnit { get; private init; }

    public double RadiansPerYawUnit { get; private init; } = 1;

    public double MetresPerUnit { get; private init; } = 1;

    public bool HasQuaternion => Indices.Keys.Count(key => key is >= Field.Qx and <= Field.Qw) == 4;

    public bool HasHeading => HasQuaternion || Indices.ContainsKey(Field.Yaw) || Indices.ContainsKey(Field.R00);

    public static PoseColumns? OfCount(int columns) => columns switch
    {
        4 => Placed(TrajectoryFormat.Csv, [Field.Time, Field.X, Field.Y, Field.Yaw], [0, 1, 2, 3]),
        8 => Placed(TrajectoryFormat.Tum, [Field.Time, Field.X, Field.Y, Field.Z, Field.Qx, Field.Qy, Field.Qz, Field.Qw],
            [0, 1, 2, 3, 4, 5, 6, 7]),
        12 => Placed(TrajectoryFormat.Kitti, [Field.X, Field.Y, Field.Z, Field.R00, Field.R10, Field.R02, Field.R22],
            [3, 7, 11, 0, 4, 2, 10]),
        13 => Placed(TrajectoryFormat.StampedMatrix,
            [Field.Time, Field.X, Field.Y, Field.Z, Field.R00, Field.R10, Field.R02, Field.R22], [0, 4, 8, 12, 1, 5, 3, 11]),
        _ => null,
    };

    /// <summary>Null unless the cells name at least a stamp and a position. Case, punctuation and units do not matter.</summary>
    public static PoseColumns? OfHeader(string[] cells)
    {
        (string Name, string Unit)[] titles = [.. cells.Select(NameAndUnit)];
        List<string> names = [.. titles.Select(title => title.Name)];
        if ((Native(names) ?? General(names)) is not { } columns) return null;

        string UnitOf(Field field) => columns.Indices.TryGetValue(field, out int index) ? titles[index].Unit : "";
        return columns with
        {
            StampUnit = UnitOf(Field.Time) switch
            {
                "ns" => 1,
                "us" or "µs" or "μs" => 1_000,
                "ms" => 1_000_000,
                "s" => Stamps.Second,
                _ => null,
            },
            RadiansPerYawUnit = UnitOf(Field.Yaw) is "deg" or "degrees" or "°" ? Math.PI / 180 : 1,
            MetresPerUnit = UnitOf(Field.X) switch { "mm" => 0.001, "cm" => 0.01, "km" => 1000, "ft" => 0.3048, _ => 1 },
        };
    }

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
        bool complete = indices.ContainsKey(Field.Time) && indices.ContainsKey(Field.X) && indices.ContainsKey(Field.Y);
        bool tum = OfCount(names.Count) is { Format: TrajectoryFormat.Tum } plain && !plain.Indices.Except(indices).Any();
        return complete ? new PoseColumns(tum ? TrajectoryFormat.Tum : TrajectoryFormat.Csv, indices) : null;
    }

    private static (string Name, string Unit) NameAndUnit(string cell)
    {
        Match match = WithUnit().Match(cell = cell.ToLowerInvariant());
        return (string.Concat((match.Success ? match.Groups[1].Value : cell).Where(char.IsLetterOrDigit)), match.Groups[2].Value);
    }

    private static PoseColumns Placed(TrajectoryFormat format, Field[] fields, int[] indices) =>
        new(format, fields.Zip(indices).ToDictionary());

    private static (Field, Regex) Spelt(Field field, string pattern) => (field, new Regex($"^({pattern})$"));

    [GeneratedRegex(@"^(.+)[ _\[(/](ns|us|µs|μs|ms|s|mm|cm|km|ft|m|rad|deg|degrees|°)[\])]?$")]
    private static partial Regex WithUnit();
}
