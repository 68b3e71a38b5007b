using System.Globalization;
using System.Text.RegularExpressions;
using Serilog;

namespace RadLoc.Storage.Trajectories;

/// <summary>The numbers of a trajectory file, in its own frames and units of time.</summary>
internal sealed partial class PoseTable
{
    public const int MaxRows = 10_000_000;
    private const double MaxCoordinate = 1e9;

    private readonly string _path;
    private readonly List<string> _preamble = [];
    private readonly List<long> _withoutPose = [];
    private PoseColumns? _columns;
    private char _separator;
    private int _width;
    private long _line, _lineWithPoint, _lineWithComma;

    private PoseTable(string path) => _path = path;

    public PoseColumns Columns => _columns ?? throw new BadInputException($"{_path} holds no poses. {PoseColumns.Expected}");

    public List<PoseRow> Rows { get; } = [];

    public static PoseTable Read(string path)
    {
        var table = new PoseTable(path);
        BadInputException? shortRow = null;
        foreach (string line in TextFile.Lines(path))
        {
            table._line++;
            if (table.CellsOf(line) is not { } cells) continue;
            if (shortRow is not null) throw shortRow;
            if (cells.Length > table.Columns.Indices.Values.Max()) table.Add(cells);
            else shortRow = table.Ragged(cells);
        }

        if (table.Rows.Count == 0) throw shortRow ?? new BadInputException($"{path} holds no poses. {PoseColumns.Expected}");
        if (shortRow is not null) Log.Warning("The last row of {Path} is cut short, and is left out", path);
        if (table._withoutPose is [var first, ..])
            Log.Warning("{Count} rows of {Path} hold NaN or no rotation, and are left out. The first is line {Line}",
                table._withoutPose.Count, path, first);
        return table;
    }

    /// <summary>Null for comments, blank rows, titles and headers.</summary>
    private string[]? CellsOf(string line)
    {
        string text = (SpreadsheetError().IsMatch(line) ? line : Comment().Replace(line, "")).Trim();
        if (_columns is null)
        {
            _separator = Cells.SeparatorOf(text);
            string[] first = Cells.Split(text, _separator);
            if (Cells.AreData(first))
            {
                (_width, _columns) = (first.Length, ColumnsFor(first.Length));
                return first;
            }
            if (line.Any(char.IsLetter)) _preamble.Add(line.Trim());
            if (_preamble.Count > 100) _preamble.RemoveAt(0);
            return null;
        }

        string[] cells = Cells.Split(text, _separator);
        return cells.Length == 0 || char.IsLetter(text.TrimStart('"').FirstOrDefault()) && _preamble.Contains(line.Trim())
            ? null
            : cells;
    }

    private PoseColumns ColumnsFor(int width)
    {
        foreach (string line in Enumerable.Reverse(_preamble))
        {
            string text = line.TrimStart('#', '%', '/', ' ');
            string[] names = NamesIn(text);
            if (PoseColumns.OfHeader(names) is { } named)
            {
                // A comment above a plain file may name its columns loosely, or describe something else.
                bool isComment = text != line, isShort = named.Indices.Values.Max() >= width;
                if (isComment && PoseColumns.OfCount(width) is not null && (isShort || !named.HasHeading)) continue;
                if (isShort)
                    throw Fault($"it has {width} values, where the header names {names.Length}. Mend or remove the line.");
                if (!named.HasHeading && named.Indices.Keys.Any(field => field is Field.Qx or Field.Qy or Field.Qz))
                    throw Fault("the header above names only part of a quaternion. Give all of qx, qy, qz and qw.");
                return named;
            }
            if (width == 4 && names.Length == width && text == line)
            {
                // Four columns could as well be a stamp with latitude, longitude and height.
                throw Fault(
                    $"the header '{line[..Math.Min(line.Length, 100)]}' does not name a stamp, x and y. {PoseColumns.Expected}");
            }
        }
        return PoseColumns.OfCount(width)
            ?? throw Fault($"it has {width} values, and no header names them. {PoseColumns.Expected}");
    }

    private string[] NamesIn(string header)
    {
        char separator = _separator == ' ' ? '\t' : _separator;
        if (header.Contains(separator)) return Cells.Split(header, separator);

        // Between spaces, a unit in brackets must stay with its name.
        return Cells.Split(header.Replace(" [", "[").Replace(" (", "("), Cells.SeparatorOf(header));
    }

    private void Add(string[] cells)
    {
        if (Rows.Count == MaxRows) throw Fault($"it is past the limit of {MaxRows} poses. Thin the file out.");

        // A decimal comma in a file of commas shifts every value after it.
        if (cells.Length > _width && Columns.Indices.Values.Max() == _width - 1 && Cells.AreData(cells[(_width - 1)..]))
            throw Ragged(cells);

        double Number(Field field) => NumberIn(cells, field);
        decimal Time(Field field) => TimeIn(cells, field);
        double scale = Columns.MetresPerUnit;
        Pose3 turned = Columns.HasQuaternion
            ? new Pose3(0, 0, 0, Number(Field.Qx), Number(Field.Qy), Number(Field.Qz), Number(Field.Qw))
            : Pose3.From(new Pose2(0, 0, Columns.Indices.ContainsKey(Field.R00) ? Math.Atan2(Number(Field.R10), Number(Field.R00))
                : Number(Field.Yaw) * Columns.RadiansPerYawUnit), upsideDown: Number(Field.R22) < -0.5);
        Pose3 pose = turned with { X = Number(Field.X) * scale, Y = Number(Field.Y) * scale, Z = Number(Field.Z) * scale };
        if (!pose.IsValid) _withoutPose.Add(_line);
        Rows.Add(new PoseRow(_line, Time(Field.Time) + Time(Field.Nanoseconds) / Stamps.Second, pose)
        {
            EarlierStamp = Time(Field.EarlierTime),
            RawYaw = Number(Field.Yaw),
            CameraYaw = Math.Atan2(-Number(Field.R02), Number(Field.R22)),
        });
    }

    private double NumberIn(string[] cells, Field field)
    {
        if (!Columns.Indices.TryGetValue(field, out int index)) return 0;
        if (!double.TryParse(Plain(cells[index]), NumberStyles.Float, CultureInfo.InvariantCulture, out double number))
            throw Unreadable(cells, index, "a number");
        return Math.Abs(number) > MaxCoordinate ? throw Unreadable(cells, index, "a coordinate or an angle") : number;
    }

    private decimal TimeIn(string[] cells, Field field)
    {
        if (!Columns.Indices.TryGetValue(field, out int index)) return 0;
        return decimal.TryParse(Plain(cells[index]), NumberStyles.Float, CultureInfo.InvariantCulture, out decimal time)
            && time is >= 0 and < 1e19m
            ? time
            : throw Unreadable(cells, index, "a stamp in s, ms, µs or ns");
    }

    /// <summary>A file that has both marks uses one of them for thousands, and 1,234 could be either.</summary>
    private string Plain(string cell)
    {
        if (cell.Contains('.')) _lineWithPoint = _line;
        if (cell.Contains(',')) _lineWithComma = _line;
        return _lineWithPoint == 0 || _lineWithComma == 0 ? Cells.Plain(cell) : throw Fault(
            $"numbers have a point on line {_lineWithPoint} and a comma on line {_lineWithComma}. " +
            "Save the file without thousands separators.");
    }

    private BadInputException Unreadable(string[] cells, int index, string expected) =>
        Fault($"'{cells[index][..Math.Min(cells[index].Length, 40)]}' in column {index + 1} is not {expected}. " +
            "Mend or remove the line.");

    private BadInputException Ragged(string[] cells) =>
        Fault($"it has {cells.Length} values, where the first row has {_width}. Mend or remove the line.");

    private BadInputException Fault(string problem) => new($"{_path}, line {_line}: {problem}");

    [GeneratedRegex(@"(^\s*""?(#|%|//)|\s#).*")]
    private static partial Regex Comment();

    [GeneratedRegex(@"^""?#(N/A|[A-Z/0]+[!?])""?[,;\t]")]
    private static partial Regex SpreadsheetError();
}

internal readonly record struct PoseRow(long Line, decimal Stamp, Pose3 Pose)
{
    /// <summary>Where a row is a motion: the stamp that it starts from.</summary>
    public decimal EarlierStamp { get; init; }

    /// <summary>The yaw column as written.</summary>
    public double RawYaw { get; init; }

    /// <summary>The heading of a matrix if its axes are a camera's: z forward and y down.</summary>
    public double CameraYaw { get; init; }
}
