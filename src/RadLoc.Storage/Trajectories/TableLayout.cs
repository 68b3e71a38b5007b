namespace RadLoc.Storage.Trajectories;

/// <summary>How a table of poses is laid out, found by trying each separator on its first lines.</summary>
/// <param name="Separator">One of <see cref="Cells.Separators"/>.</param>
/// <param name="FirstRow">The index of the first line of data.</param>
/// <param name="Rows">The first rows.</param>
/// <param name="Above">The titles, comments and headers before them, nearest first.</param>
internal sealed record TableLayout(char Separator, int FirstRow, string[][] Rows, TableLayout.Title[] Above)
{
    public const string Mend = "Mend or remove the line.";

    private const int MaxTitles = 200, SampleRows = 100;

    /// <summary>Of the first row, without any words or empty cells at its end.</summary>
    public int Width => Array.FindLastIndex(Rows[0], Cells.IsNumber) + 1;

    /// <summary>Null if nothing says what the columns hold. <see cref="Problem"/> then says why.</summary>
    public PoseColumns? Columns { get; private init; }

    public string Problem { get; private init; } = "";

    /// <summary>The layout under which the most rows give a pose. Null if no line looks like data.</summary>
    public static TableLayout? Of(List<string> lines) => Cells.Separators
        .Where(separator => separator == ' ' || lines.Any(line => line.Contains(separator)))
        .Select(separator => Split(lines, separator)?.WithColumns()).OfType<TableLayout>()
        .OrderByDescending(layout => layout.Rows.Count(layout.GivesPose))
        .ThenByDescending(layout => layout.Rows.Sum(row => row.Count(Cells.IsNumber))).FirstOrDefault();

    private static TableLayout? Split(List<string> lines, char separator)
    {
        List<Title> titles = [];
        int first = 0;
        for (int plainTitles = 0; first < lines.Count && plainTitles < MaxTitles; first++)
        {
            if (string.IsNullOrWhiteSpace(lines[first])) continue;
            string? comment = Cells.CommentIn(lines[first]);
            Title title = new(first, comment ?? lines[first].Trim(), comment is not null, separator);
            if (comment is null && IsData(Cells.Split(lines[first], separator), titles))
                return Starting(first, lines, separator, titles);
            if (comment is null) plainTitles++;
            if (titles.Count == MaxTitles) titles.RemoveAt(titles.Count - 1);
            titles.Insert(0, title);
        }
        return null;
    }

    private static TableLayout Starting(int first, List<string> lines, char separator, List<Title> titles)
    {
        // A damaged first row must not pass for a title.
        int width = Cells.Split(lines[first], separator).Length;
        while (titles is [{ IsComment: false } last, ..] && Cells.Split(last.Text, separator) is var cells
            && cells.Length == width && Cells.IsNumber(cells[0]) && !CountsColumns(cells))
        {
            first = last.Index;
            titles.RemoveAt(0);
        }
        IEnumerable<string[]> rows = lines.Skip(first).Where(line => Cells.CommentIn(line) is null)
            .Select(line => Cells.Split(line, separator)).Where(cells => Cells.Width(cells) > 0);
        return new TableLayout(separator, first, [.. rows.Take(SampleRows)], [.. titles]);
    }

    /// <summary>Under a header, a row is data however many of its cells are words.</summary>
    private static bool IsData(string[] cells, List<Title> above) => !CountsColumns(cells) && (Cells.AreData(cells)
        || cells.Length > 1 && cells.Any(Cells.IsNumber)
        && above.Take(3).Any(title => title.Columns is not null && (!title.IsComment || title.Names.Length == cells.Length)));

    /// <summary>pandas heads columns that have no names with their numbers, after an empty cell if it adds its index.</summary>
    public static bool CountsColumns(string[] cells) => cells.Length >= 8
        && cells.Skip(cells[0] == "" ? 1 : 0).Index().All(cell => cell.Item == $"{cell.Index}");

    private bool GivesPose(string[] row) =>
        Columns?.Indices.Values.All(index => index < row.Length && Cells.IsNumber(row[index])) == true;

    private TableLayout WithColumns()
    {
        int cells = Rows[0].Length;
        PoseColumns? plain = Above is [{ Names: ["", ..] names }, ..] && CountsColumns(names)
            ? PoseColumns.OfCount(Width - 1)?.Shifted()
            : PoseColumns.OfRos2Echo(Rows[0]) ?? PoseColumns.OfCount(Width);
        foreach (var (index, title) in Above.Index())
        {
            if (title.Columns is not { } named)
            {
                // Four columns could as well be a stamp with a speed, a height and a count.
                if (Width <= 4 && title.Names.Length == Width && !title.IsComment && !PoseColumns.AreUnits(title.Names)
                    && title.Text.Any(char.IsLetter) && Above.All(other => other.Columns is null))
                {
                    string start = title.Text[..Math.Min(title.Text.Length, 100)];
                    return this with { Problem = $"the header '{start}' does not name a stamp, x and y. {PoseColumns.Expected}" };
                }
                continue;
            }

            if (plain is not null && DescribesSomethingElse(title, named, plain)) continue;
            if (named.Indices.Values.Max() >= cells)
                return this with { Problem = $"it has {cells} values, where the header names {title.Names.Length}. {Mend}" };
            if (!named.HasHeading && named.Indices.Keys.Any(field => field is Field.Qx or Field.Qy or Field.Qz))
                return this with { Problem = "the header above names only part of a quaternion. Give all of qx, qy, qz and qw." };

            string[]? units = Above.Take(index).Select(below => Cells.Split(below.Text, Separator)).FirstOrDefault(
                row => PoseColumns.AreUnits(row) && (Separator != ' ' || row.Length == title.Names.Length));
            return this with { Columns = units is null ? named : PoseColumns.OfHeader(title.Names, units) };
        }
        return plain is null
            ? this with { Problem = $"it has {Width} values, and no header names them. {PoseColumns.Expected}" }
            : this with { Columns = plain };
    }

    /// <summary>A line above a plain file may name its columns loosely, or those of the file that it was made from.</summary>
    private bool DescribesSomethingElse(Title title, PoseColumns named, PoseColumns plain)
    {
        bool fits = title.Names.Length == Width || title.Names.Length == Cells.Width(Rows[0]);
        if (!title.IsComment) return !fits && HoldsRotations(plain);
        if (!fits) return true;
        if (!named.HasHeading)
            return plain.HasHeading && !(Width == 4 && (named.IsGeographic || named.Indices.ContainsKey(Field.Z)));
        bool turns = plain.HasQuaternion
            && Rows.Select(row => row.ElementAtOrDefault(plain.Indices[Field.Qw])).Distinct().Count() > 1;
        return !named.HasQuaternion && HoldsRotations(plain) && (turns || named.Indices.Values.Min() >= 3);
    }

    /// <summary>Whether the plain format has a unit quaternion, or a matrix's unit column, in every row.</summary>
    private bool HoldsRotations(PoseColumns plain)
    {
        int[] columns = plain.HasQuaternion ? [.. Enumerable.Range(plain.Indices[Field.Qx], 4)]
            : plain.Indices.TryGetValue(Field.R00, out int corner) ? [corner, corner + 4, corner + 8]
            : [];
        double Square(string[] row, int at) => at < row.Length && Cells.TryRead(row[at], out double value) ? value * value : 0;
        return Rows.Count(row => Math.Abs(columns.Sum(at => Square(row, at)) - 1) < 0.01) >= 0.9 * Rows.Length;
    }

    /// <summary>A line above the data.</summary>
    internal sealed record Title(int Index, string Text, bool IsComment, char Separator)
    {
        /// <summary>A header need not have the data's separator. What stands before a colon is its label.</summary>
        public string[] Names => field ??= NamesIn(
            Text.LastIndexOf(": ", StringComparison.Ordinal) is > 0 and int colon
            && Text.IndexOfAny([';', ',', '\t'], 0, colon) < 0
                ? Text[(colon + 2)..]
                : Text);

        public PoseColumns? Columns => PoseColumns.OfHeader(Names);

        private string[] NamesIn(string text) =>
            Cells.Titles(text, $"{Separator}{Cells.Separators}".FirstOrDefault(mark => mark != ' ' && text.Contains(mark), ' '));
    }
}
