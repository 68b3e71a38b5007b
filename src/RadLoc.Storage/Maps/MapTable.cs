using System.Runtime.InteropServices;
using RadLoc.Fleet;
using RadLoc.Registration;
using RadLoc.Scans;

namespace RadLoc.Storage.Maps;

/// <summary>
/// A table's columns without the checksum, and what their values can be. A checksum shows that a row is as it was written, but
/// other programs write maps too.
/// </summary>
internal sealed record MapTable(string Name, MapTable.Column[] Columns)
{
    /// <summary>Far beyond any coordinate or variance, and small enough to be squared.</summary>
    private const double MaxMagnitude = 1e30;

    private const int MaxBands = 1 << 16, MaxPeaks = 1 << 16, CalibrationValues = 30;

    public static IReadOnlyDictionary<string, MapTable> All { get; } = FromSchema();

    public int IndexOf(string column) => Array.FindIndex(Columns, candidate => candidate.Name == column);

    /// <summary>
    /// The name of a column whose value cannot be right, or null. A row of an older format lacks the last columns.
    /// </summary>
    public string? ImpossibleColumn(ReadOnlySpan<object> values)
    {
        for (int at = 0; at < Math.Min(values.Length, Columns.Length); at++)
        {
            if (!IsPossible(Columns[at], values[at])) return Columns[at].Name;
        }

        // The first keyframe of a session has no step.
        if (IndexOf("cov_xx") is not (>= 0 and int first) || values.Length < first + 6) return null;
        double[] c = [.. values.Slice(first, 6).ToArray().Cast<double>()];
        Covariance3 covariance = new(c[0], c[1], c[2], c[3], c[4], c[5]);
        return covariance.IsPositiveDefinite || Name == "keyframes" && covariance == default ? null : "covariance";
    }

    private static bool IsPossible(Column column, object value) => (column.Type, value) switch
    {
        ("REAL", double real) => Math.Abs(real) <= MaxMagnitude,
        (_, DBNull) => column.Name == "height",
        ("INTEGER", long integer) => column.Name switch
        {
            "number" or "revision" or "searched" => integer is >= 0 and < uint.MaxValue,
            "id" => integer is >= 0 and < long.MaxValue / 2,
            _ => true,
        },
        ("TEXT", string text) => column.Name != "uuid" || Guid.TryParse(text, out _),
        ("BLOB", byte[] blob) => blob.Length == 0 || column.Name switch
        {
            "bands" => blob.Length % sizeof(float) == 0 && blob.Length <= MaxBands * sizeof(float)
                && Array.TrueForAll(MemoryMarshal.Cast<byte, float>(blob).ToArray(), band => Math.Abs(band) <= 1e9),
            "signature" => blob.Length == SpectrumRings.SignatureLength,
            "rings" => blob.Length == SpectrumRings.Rings * SpectrumRings.Angles,
            "peaks" => Peak.IsValid(blob) && blob.Length <= MaxPeaks * Peak.PackedBytes,
            "cells" => Sketch.IsValid(blob),
            "image" => blob.Length == CartesianImage.Size * CartesianImage.Size / 2,
            "calibration" => blob.Length == CalibrationValues * sizeof(double) && AreReals(blob),
            "dependence" or "timing" => AreReals(blob),
            _ => true,
        },
        _ => false,
    };

    private static bool AreReals(byte[] blob) => blob.Length % sizeof(double) == 0
        && Array.TrueForAll(MemoryMarshal.Cast<byte, double>(blob).ToArray(), real => Math.Abs(real) <= MaxMagnitude);

    private static Dictionary<string, MapTable> FromSchema()
    {
        using MapDatabase database = MapDatabase.Nameless("the schema");
        foreach (string table in MapSchema.Tables) database.Run(MapSchema.Create(table));
        return MapSchema.Tables.ToDictionary(table => table, table => new MapTable(table, [.. database.Stream(
            $"SELECT name, type, pk FROM pragma_table_info('{table}')",
            row => new Column(row.GetString(0), row.GetString(1), row.GetBoolean(2))).SkipLast(1)]));
    }

    internal sealed record Column(string Name, string Type, bool IsKey);
}
