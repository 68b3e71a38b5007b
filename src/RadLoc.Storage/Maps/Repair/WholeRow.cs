namespace RadLoc.Storage.Maps;

/// <summary>A row that matches its checksum, in today's format.</summary>
internal sealed record WholeRow(MapTable Table, long RowId, object[] Values)
{
    public object this[string column]
    {
        get => Values[Table.IndexOf(column)];
        set => Values[Table.IndexOf(column)] = value;
    }

    public long Number(string column) => (long)this[column];

    /// <summary>The keys of the keyframes that it refers to.</summary>
    public IEnumerable<long> Keyframes => Table.Columns
        .Where(column => column.Name.EndsWith("keyframe", StringComparison.Ordinal)).Select(column => Number(column.Name));

    public Span<object> From(string column) => Values.AsSpan(Table.IndexOf(column));

    public Pose2 Pose(string firstColumn) =>
        From(firstColumn) is [double x, double y, double yaw, ..] ? new Pose2(x, y, yaw) : default;

    /// <summary>A page does not say whose rows it holds. Their types and their checksums do.</summary>
    public static WholeRow? Recognise(long rowId, object?[] stored)
    {
        if (stored is not [.., long checksum]) return null;
        foreach (MapTable table in MapTable.All.Values)
        {
            object[]? added = Enumerable.Range(1, MapSchema.Format).Select(format => OldFormats.AddedSince(format, table.Name))
                .FirstOrDefault(lacking => stored.Length - 1 + lacking.Length == table.Columns.Length);
            if (added is null) continue;

            // SQLite keeps a key in the row's id alone, and a whole real as an integer.
            object[] values = [.. stored.SkipLast(1).Zip(table.Columns, (value, column) => (value, column) switch
            {
                (null, { IsKey: true }) => rowId,
                (long whole, { Type: "REAL" }) => (double)whole,
                _ => value ?? DBNull.Value,
            })];
            if (RowChecksum.Of(values) == checksum && table.ImpossibleColumn(values) is null)
                return new WholeRow(table, rowId, [.. values, .. added]);
        }
        return null;
    }
}
