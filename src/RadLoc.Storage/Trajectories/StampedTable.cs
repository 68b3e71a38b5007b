namespace RadLoc.Storage.Trajectories;

/// <summary>A sensor's log: rows that each have a time, under a header.</summary>
/// <param name="Path">For messages.</param>
/// <param name="Header">The file's own, or the one that its format implies.</param>
/// <param name="Rows">Streamed, each with its line counted from 1.</param>
internal sealed record StampedTable(string Path, TableHeader Header, IEnumerable<(long Line, string[] Cells)> Rows)
{
    public const int MostTitles = 200;

    public RowsLeftOut LeftOut { get; init; } = new(Path);

    /// <summary>Null if the file's first lines have no such header and no such row.</summary>
    /// <param name="path">A table with any of the usual separators.</param>
    /// <param name="isWanted">Whether a header names the columns that are needed beside the time.</param>
    /// <param name="impliedHeader">The titles, between commas, of a layout that has no header and is known by a row.</param>
    public static StampedTable? Open(string path, Func<TableHeader, bool> isWanted, Func<string[], string?> impliedHeader)
    {
        string[] lines = [.. TextFile.Lines(path).Take(MostTitles)];
        foreach (var (index, line) in lines.Index())
        {
            string? comment = Cells.CommentIn(line);
            foreach (char separator in Cells.Separators)
            {
                string[] cells = Cells.Titles(comment ?? line, separator);
                if (cells.Length < 2) continue;
                if (new TableHeader(cells) is var header && isWanted(header) && new TimeColumns(header).Exist)
                    return new StampedTable(path, header, RowsOf(path, index + 1, separator, cells));
                if (comment is not null || !Cells.IsNumber(cells[0]) || impliedHeader(cells) is not { } implied) continue;

                // A header that names other things is not overruled.
                bool isHeaded = lines.Take(index).Select(above => Cells.Titles(Cells.CommentIn(above) ?? above, separator))
                    .Any(titles => titles.Length == cells.Length && new TimeColumns(new TableHeader(titles)).Exist);
                return isHeaded ? null : new(path, new TableHeader(implied.Split(',')), RowsOf(path, index, separator, []));
            }
        }
        return null;
    }

    /// <summary>One value for each stamp, in order. Every other row is counted in a warning, or refused.</summary>
    /// <param name="noun">What a row holds, such as "fix".</param>
    /// <param name="valueOf">Null if the row holds none.</param>
    public List<(long StampNs, T Value)> Read<T>(string noun, Func<TableRow, T?> valueOf) where T : struct
    {
        var time = new TimeColumns(Header);
        List<(decimal Stamp, long Line, T Value)> rows = [];
        List<(long Line, string Text)> untimed = [];
        foreach (TableRow row in WholeRows(time))
        {
            if (rows.Count + untimed.Count == PoseTable.MaxRows)
                throw row.Fault($"it is past the limit of {PoseTable.MaxRows} rows.");
            if (time.Of(row.Cells) is not { } stamp) untimed.Add((row.Line, Cells.Excerpt(time.TextIn(row.Cells))));
            else if (valueOf(row) is { } value) rows.Add((stamp, row.Line, value));
            else LeftOut.Add(row.Line, $"hold no {noun}");
        }
        if (untimed.Count > rows.Count)
        {
            throw new BadInputException($"{Path}, line {untimed[0].Line}: '{untimed[0].Text}' does not give a day and a time " +
                "beyond doubt. Give Unix time with no thousands separators, or dates as in 2019-02-12T15:49:07.551Z.");
        }
        if (rows.Count == 0) throw new BadInputException($"{Path} holds no {noun}.");
        untimed.ForEach(row => LeftOut.Add(row.Line, "have no time"));

        long unit = Stamps.UnixUnitOf(rows[rows.Count / 2].Stamp) is null && time.NamedUnit is { } named
            ? named
            : Stamps.UnitOf(rows.Select(row => row.Stamp), Path);
        List<(long StampNs, T Value)> values = [];
        foreach (var (stamp, line, value) in rows.OrderBy(row => row.Stamp))
        {
            long stampNs = Stamps.ToNanoseconds(stamp, unit)
                ?? throw new BadInputException($"{Path}, line {line}: the time {stamp} is out of range.");
            if (values is [.., var last] && last.StampNs == stampNs) LeftOut.Add(line, "repeat an earlier row's stamp");
            else values.Add((stampNs, value));
        }

        // A receiver at 10 Hz may stamp whole seconds, and the first row of each is then right.
        if (values.Count * 20 < rows.Count || values.Count == 1 && rows.Count > 2)
            throw Stamps.Rounded(Path, values.Count, rows.Count);
        LeftOut.Warn();
        return values;
    }

    private IEnumerable<TableRow> WholeRows(TimeColumns time)
    {
        var (last, width) = ((TableRow?)null, 0);
        foreach (var (line, cells) in Rows)
        {
            if (last is { } before) yield return before;
            (width, last) = (last?.Cells.Length ?? 0, new TableRow(Path, line, time.Joined(cells)));
            if (Cells.Width(last.Value.Cells) > Header.Titles.Count
                && !Array.Exists(cells, cell => cell.AsSpan().ContainsAny('.', ',')))
                throw last.Value.Fault("it has more values than the header. Decimal commas need another separator.");
        }
        if (last?.Cells.Length < width && time.Of(last.Value.Cells) is not null) LeftOut.Add(last.Value.Line, "are cut short");
        else if (last is { } whole) yield return whole;
    }

    private static IEnumerable<(long, string[])> RowsOf(string path, int skipped, char separator, string[] titles)
    {
        // Android's GnssLogger mixes many kinds of row, and starts each with its kind.
        bool isTagged = titles is ["Fix", "Provider", ..];
        foreach (var (index, line) in TextFile.Lines(path).Index().Skip(skipped))
        {
            string[] cells = Cells.CommentIn(line) is null ? Cells.Split(line, separator) : [];
            if (Cells.Width(cells) == 0 || cells.AsSpan(0, Cells.Width(cells)).SequenceEqual(titles)) continue;
            if (!isTagged || cells[0] == titles[0]) yield return (index + 1, cells);
        }
    }
}

/// <summary>A row of a <see cref="StampedTable"/>. A column that it lacks, such as -1, is empty.</summary>
internal readonly record struct TableRow(string Path, long Line, string[] Cells)
{
    public string this[int column] => Cells.ElementAtOrDefault(column) ?? "";

    /// <summary>NaN where the cell has no value.</summary>
    public double NumberAt(int column) => Trajectories.Cells.IsBlank(this[column]) ? double.NaN
        : Trajectories.Cells.TryRead(this[column], out double number) ? number
        : throw Fault($"'{Trajectories.Cells.Excerpt(this[column])}' is no number.");

    public BadInputException Fault(string problem) => new($"{Path}, line {Line}: {problem}");
}
