namespace RadLoc.Storage.Trajectories;

/// <summary>The columns of a table that give a GNSS fix, or change what it means.</summary>
internal sealed class FixColumns(TableHeader header)
{
    private const string Angle = "(deg(rees)?|rad(ians)?|dd?)?", Length = "(m|cm|mm|met(re|er)s)?";
    private const string Spread = "(sigma|std(dev)?|stdev|sd|err(or)?|acc(uracy)?)", Covariance = ".*cov(ariance)?";

    private static readonly HashSet<string> WordsForNoFix = new(
        ["v", "void", "none", "no", "nofix", "no fix", "no_fix", "status_no_fix", "invalid", "false"],
        StringComparer.OrdinalIgnoreCase);

    private readonly int _latitude = header.Find($"lat(itude)?{Angle}", $".*latitude{Angle}|(gps|gnss|field)lat{Angle}");
    private readonly int _longitude =
        header.Find($"(lng|lon(g(itude)?)?){Angle}", $".*longitude{Angle}|(gps|gnss|field)(lon|lng){Angle}");

    private readonly int[] _hemispheres =
        [.. from axis in (string[])["ns|lat(itude)?", "ew|lon(g(itude)?)?"]
            select header.Find($"({axis})(dir(ection)?|hem(i(sphere)?)?|ref|indicator)", axis[..2])];

    private readonly int[] _sigmas =
    [
        .. from axis in (string[])["(lat(itude)?|n(orth(ing)?)?|y)", "(lon(g(itude)?)?|e(ast(ing)?)?|x)"]
           select header.Find(
               $"({axis}{Spread}|{Spread}{axis}){Length}",
               $"((h|hor(iz(ontal)?)?|pos(ition)?)?(sigma|std(dev)?|acc(uracy)?)(h|xy|horizontal)?|eph|hrms){Length}"),
    ];

    private readonly int[] _variances = [header.Find($"{Covariance}(0|xx)"), header.Find($"{Covariance}(4|yy)")];
    private readonly int _matrix = header.Find(".*positioncovariance"), _hdop = header.Find("hdop");
    private readonly int _status = header.Find(".*statusstatus", "(fix|gps)?status");
    private readonly int _quality = header.Find("q|(fix|gps)?qual(ity)?|fix|valid"), _type = header.Find("fix(type|mode)");

    public bool Exist => _latitude >= 0 && _longitude >= 0;

    /// <summary>Null unless the header names the unit of the angles.</summary>
    public bool? AreRadians =>
        header.Matches(_latitude, ".*rad(ians)?") ? true : header.Matches(_latitude, ".*deg.*") ? false : null;

    /// <summary>In the file's own unit of angle, and without a stamp. Null if the receiver had none.</summary>
    public GnssFix? FixIn(TableRow row)
    {
        // NavSatStatus says -1, NMEA and RTKLIB 0, and gpsd, u-blox and MAVLink 0 or 1.
        if (SaysNoFix(row[_status], -1, -1) || SaysNoFix(row[_quality], -1, 0) || SaysNoFix(row[_type], 0, 1)) return null;
        var fix = new GnssFix(
            0, Signed(row, _latitude, _hemispheres[0], "South"), Signed(row, _longitude, _hemispheres[1], "West"), SigmaIn(row));
        if (Math.Abs(fix.Latitude) > 90 || Math.Abs(fix.Longitude) > 360)
            throw row.Fault($"{fix.Latitude}, {fix.Longitude} is no place. Give decimal degrees.");
        return fix.IsValid ? fix : null;
    }

    private static bool SaysNoFix(string cell, int least, int most) =>
        WordsForNoFix.Contains(cell) || Cells.TryRead(cell, out double code) && code >= least && code <= most;

    /// <summary>The hemisphere has a column of its own, which follows the angle or is named for it.</summary>
    private static double Signed(TableRow row, int angle, int hemisphere, string negative) =>
        new[] { row[angle + 1], row[hemisphere] }
            .Any(cell => cell != "" && negative.StartsWith(cell, StringComparison.OrdinalIgnoreCase))
            ? -Math.Abs(row.NumberAt(angle))
            : row.NumberAt(angle);

    /// <summary>The root mean square of the two axes, as for a NavSatFix.</summary>
    private double SigmaIn(TableRow row)
    {
        TableRow matrix =
            row with { Cells = row[_matrix].Split([',', ' ', '[', ']', '(', ')'], StringSplitOptions.RemoveEmptyEntries) };
        double[] stated =
        [
            Math.Sqrt(_sigmas.Average(at => Math.Pow(row.NumberAt(at) * MetresIn(at), 2))),
            Math.Sqrt(_variances.Average(row.NumberAt)),
            Math.Sqrt((matrix.NumberAt(0) + matrix.NumberAt(4)) / 2),
            GnssFix.UsualSigma * row.NumberAt(_hdop),
        ];
        return stated.FirstOrDefault(sigma => sigma > 0, GnssFix.UsualSigma);
    }

    private double MetresIn(int column) =>
        header.Matches(column, ".*mm") ? 0.001 : header.Matches(column, ".*(?<!ac)cm") ? 0.01 : 1;
}
