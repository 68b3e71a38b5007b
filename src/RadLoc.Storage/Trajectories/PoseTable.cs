namespace RadLoc.Storage.Trajectories;

/// <summary>The numbers of a trajectory file, in its own frames and units of time.</summary>
internal sealed class PoseTable
{
    public const int MaxRows = 10_000_000;

    /// <summary>The data must start within this many characters.</summary>
    private const int SampleCharacters = 1 << 20;

    /// <summary>Twice round the Earth in millimetres.</summary>
    private const double MaxCoordinate = 1e11;

    private readonly string _path;
    private readonly TableLayout _layout;
    private readonly int _lastColumn, _width;
    private long _line, _lineWithPoint, _lineWithComma;

    private PoseTable(string path, TableLayout layout)
    {
        (_path, _layout, _line, _width) = (path, layout, layout.FirstRow + 1, layout.Width);
        LeftOut = new RowsLeftOut(path);
        Columns = layout.Columns ?? throw Fault(layout.Problem);
        _lastColumn = Columns.Indices.Values.Max();
    }

    public PoseColumns Columns { get; }

    public RowsLeftOut LeftOut { get; }

    public List<PoseRow> Rows { get; } = [];

    /// <summary>Every line that looks like a row is read, refused, or counted in a warning.</summary>
    public static PoseTable Read(string path)
    {
        using IEnumerator<string> lines = TextFile.Lines(path).GetEnumerator();
        List<string> sample = [];
        for (int size = 0; size < SampleCharacters && lines.MoveNext(); size += lines.Current.Length + 8)
            sample.Add(lines.Current);
        PoseTable table = new(
            path, TableLayout.Of(sample) ?? throw new BadInputException($"{path} holds no poses. {PoseColumns.Expected}"));

        IEnumerable<string> Rest()
        {
            while (lines.MoveNext()) yield return lines.Current;
        }
        try
        {
            table.ReadRows(sample.Concat(Rest()));
        }
        catch (InvalidDataException)
        {
            throw table.Fault($"a quote that is opened below it is never closed. {TableLayout.Mend}");
        }
        return table;
    }

    private void ReadRows(IEnumerable<string> lines)
    {
        BadInputException? shortRow = null;
        long shortLine = 0;
        foreach ((long index, string[] cells) in Cells.Rows(lines.Select(WithoutComment), _layout.Separator))
        {
            _line = index + 1;
            if (Cells.Width(cells) == 0 || IsRepeatedHeader(cells)) continue;
            if (shortRow is not null) throw shortRow;
            if (cells.Any(SwallowsRows)) throw Fault($"a quote is opened there and takes in the rows below. {TableLayout.Mend}");
            if (cells.Length > _lastColumn) Add(cells);
            else (shortRow, shortLine) = (Ragged(cells), _line);
        }
        if (Rows.Count == 0) throw shortRow ?? new BadInputException($"{_path} holds no poses. {PoseColumns.Expected}");
        if (shortRow is not null) LeftOut.Add(shortLine, "are cut short at the end of the file");
    }

    /// <summary>Titles and comments become empty lines, which keeps the count of lines.</summary>
    private string WithoutComment(string line, int index)
    {
        string? comment = Cells.CommentIn(line);
        if (comment is null && index >= _layout.FirstRow) return line;
        if (comment is not null && IsRow(comment, _layout.Separator)) LeftOut.Add(index + 1, "are marked as comments");
        if (comment is null && Cells.Separators.Any(separator => IsRow(line, separator)))
            LeftOut.Add(index + 1, "stand above the rest, and are not laid out like them");
        return "";
    }

    private bool IsRow(string line, char separator) => line.Count(char.IsAsciiDigit) >= Columns.Indices.Count
        && Cells.Split(line, separator) is var cells && cells.Length > _lastColumn && !TableLayout.CountsColumns(cells)
        && Cells.AreData(cells);

    private bool SwallowsRows(string cell) =>
        cell.Contains('\n') && cell.Split('\n').Skip(1).Any(line => Cells.Split(line, _layout.Separator) is var cells
            && cells.Length > _lastColumn && cells.Count(Cells.IsNumber) >= Columns.Indices.Count);

    /// <summary>Files that were joined have their headers again.</summary>
    private bool IsRepeatedHeader(string[] cells) => _layout.Above.Any(title =>
        !title.IsComment && title.Text.Contains(cells[0]) && Cells.Split(title.Text, _layout.Separator).SequenceEqual(cells));

    private void Add(string[] cells)
    {
        if (Rows.Count == MaxRows) throw Fault($"it is past the limit of {MaxRows} poses. Thin the file out.");

        // A decimal comma in a file of commas shifts every value after it.
        if (cells.Length > _width && _lastColumn == _width - 1 && Cells.Width(cells) > Cells.Width(_layout.Rows[0])
            && cells.Length > _layout.Rows[0].Length && Cells.AreData(cells[_lastColumn..]))
            throw Ragged(cells);

        double Number(Field field) => NumberIn(cells, field);
        decimal Time(Field field) => TimeIn(cells, field);
        Pose3 turned = Columns.HasQuaternion
            ? new Pose3(0, 0, 0, Number(Field.Qx), Number(Field.Qy), Number(Field.Qz), Number(Field.Qw))
            : Pose3.From(new Pose2(0, 0, Columns.Indices.ContainsKey(Field.R00) ? Math.Atan2(Number(Field.R10), Number(Field.R00))
                : Number(Field.Yaw)), upsideDown: Number(Field.R22) < -0.5);
        double height = Number(Field.Z);
        Pose3 pose = turned with { X = Number(Field.X), Y = Number(Field.Y), Z = double.IsNaN(height) ? 0 : height };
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
        if (Cells.IsBlank(cells[index])) return double.NaN;
        if (!Cells.TryRead(Checked(cells[index]), out double number)) throw Unreadable(cells, index, "a number");
        return Math.Abs(number) > MaxCoordinate
            ? throw Unreadable(cells, index, "a coordinate or an angle")
            : number * Columns.Scales.GetValueOrDefault(field, 1);
    }

    private decimal TimeIn(string[] cells, Field field)
    {
        if (!Columns.Indices.TryGetValue(field, out int index)) return 0;
        if (Cells.DateOf(cells[index]) is >= 0 and decimal date) return date;
        return Cells.TryRead(Checked(cells[index]), out decimal time) && time is >= 0 and < 1e19m
            ? time
            : throw Unreadable(cells, index, "a stamp in s, ms, µs or ns, or a date as in 2019-02-12T15:49:07.551Z");
    }

    /// <summary>A file that has both marks uses one of them for thousands, and 1,234 could be either.</summary>
    private string Checked(string cell)
    {
        if (cell.Contains('.')) _lineWithPoint = _line;
        if (cell.Contains(',')) _lineWithComma = _line;
        return _lineWithPoint == 0 || _lineWithComma == 0 ? cell : throw Fault(
            $"numbers have a point on line {_lineWithPoint} and a comma on line {_lineWithComma}. " +
            "Save the file without thousands separators.");
    }

    private BadInputException Unreadable(string[] cells, int index, string expected) =>
        Fault($"'{Cells.Excerpt(cells[index])}' in column {index + 1} is not {expected}. {TableLayout.Mend}");

    private BadInputException Ragged(string[] cells) =>
        Fault($"it has {cells.Length} values, where the first row has {_width}. {TableLayout.Mend}");

    private BadInputException Fault(string problem) => new($"{_path}, line {_line}: {problem}");
}

internal readonly record struct PoseRow(long Line, decimal Stamp, Pose3 Pose)
{
    /// <summary>Where a row is a motion: the stamp that it starts from.</summary>
    public decimal EarlierStamp { get; init; }

    /// <summary>The yaw column, in the unit that the header names.</summary>
    public double RawYaw { get; init; }

    /// <summary>The heading of a matrix if its axes are a camera's: z forward and y down.</summary>
    public double CameraYaw { get; init; }
}
