using System.Text.RegularExpressions;

namespace RadLoc.Evaluation.Results;

/// <summary>What the RadLoc paper (Kim, Choi, Lee and Cho) reports for its method and for Radar Scan Context.</summary>
internal static class PublishedFigures
{
    private static readonly Figure[] SingleSession = [Figure.Recall1, Figure.Recall1Far];

    // The paper gives no radius for this table. Its table of K, with the same columns, repeats a figure that is at 20 m.
    private static readonly Figure[] MultiSession = [Figure.Recall1Far, Figure.AucFar, Figure.MaxF1Far];

    private static readonly Figure[] Poses = [Figure.Rte, Figure.Rre, Figure.Success];

    private static readonly Entry[] Entries =
    [
        new("oxford", "19-01-10", SingleSession, [0.618, 0.597], [0.589, 0.582]),
        new("oxford", "19-01-14", SingleSession, [0.604, 0.549], [0.566, 0.522]),
        new("oxford", "19-01-18", SingleSession, [0.676, 0.642], [0.635, 0.619]),
        new("oord", "Bellmouth", SingleSession, [0.934, 0.933], [0.638, 0.682]),
        new("oord", "Hydro", SingleSession, [0.706, 0.953], [0.684, 0.916]),
        new("oord", "Maree", SingleSession, [0.757, 0.907], [0.448, 0.557]),
        new("hercules", "Bridge 02", SingleSession, [0.640, 0.665], [0.553, 0.574]),
        new("hercules", "Mountain 02", SingleSession, [0.991, 0.988], [0.932, 0.939]),
        new("hercules", "Parking 01", SingleSession, [0.907, 0.846], [0.936, 0.832]),
        new("mulran", "DCC 01", SingleSession, [0.690, 0.738], [0.642, 0.667]),
        new("mulran", "KAIST 03", SingleSession, [0.972, 0.963], [0.901, 0.895]),
        new("mulran", "Sejong 01", SingleSession, [0.948, 0.868], [0.943, 0.874]),
        new("boreas", "21-01-19", SingleSession, [0.454, 0.499], [0.416, 0.447]),
        new("boreas", "21-01-26", SingleSession, [0.597, 0.605], [0.555, 0.583]),
        new("boreas", "21-04-29", SingleSession, [0.464, 0.490], [0.394, 0.424]),
        new("oord", "Bellmouth", MultiSession, [0.989, 0.964, 0.907], [0.772, 0.860, 0.761]),
        new("oord", "Hydro", MultiSession, [0.980, 0.956, 0.921], [0.954, 0.921, 0.881]),
        new("oord", "Maree", MultiSession, [0.990, 0.858, 0.832], [0.634, 0.709, 0.626]),
        new("hercules", "Mountain 01", Poses, [0.643, 0.9, 1.000], []),
        new("hercules", "Mountain 02", Poses, [0.881, 0.9, 0.999], []),
        new("hercules", "Mountain 03", Poses, [0.778, 1.1, 0.998], []),
        new("hercules", "Parking 01", Poses, [0.370, 2.1, 1.000], []),
        new("hercules", "Parking 02", Poses, [0.570, 1.9, 0.992], []),
        new("hercules", "Parking 03", Poses, [0.842, 2.9, 1.000], []),
        new("hercules", "Parking 04", Poses, [0.698, 3.6, 1.000], []),
    ];

    /// <summary>Every sequence that the paper's tables have.</summary>
    public static IEnumerable<(string Sensor, string Name, bool IsMultiSession)> Sequences =>
        Entries.Select(entry => (entry.Sensor, entry.Sequence, entry.IsMultiSession)).Distinct();

    /// <summary>The last name in the path decides, since a folder further up may be named after anything.</summary>
    public static string? SequenceAt(string sensor, string fullPath)
    {
        Match Find(string name) => Regex.Match(fullPath, Pattern(name), RegexOptions.IgnoreCase | RegexOptions.RightToLeft);
        return Entries.Where(entry => entry.Sensor == sensor).Select(entry => entry.Sequence)
            .Where(name => Find(name).Success)
            .MaxBy(name => Find(name).Index);
    }

    /// <summary>A row for each method that the paper ran on this sequence, which is known by its sensor and its path.</summary>
    public static IEnumerable<MethodResult> For(string sensor, string fullPath, bool againstDatabase)
    {
        string? sequence = SequenceAt(sensor, fullPath);
        Entry[] entries = Array.FindAll(
            Entries, entry => entry.Sensor == sensor && entry.Sequence == sequence && entry.IsMultiSession == againstDatabase);

        MethodResult Row(string method, Func<Entry, double[]> values)
        {
            var row = new MethodResult(Study.Published, $"{method}, published for {sequence}");
            foreach (var (figure, value) in entries.SelectMany(entry => entry.Figures.Zip(values(entry)))) row[figure] = value;
            return row;
        }

        if (entries.Length > 0) yield return Row(MethodResult.Paper, entry => entry.RadLoc);
        if (entries.Any(entry => entry.ScanContext.Length > 0))
            yield return Row(MethodResult.ScanContext, entry => entry.ScanContext);
    }

    // "Parking 01" may be saved as Parking01, parking_lot_1 or Parking/01, and "19-01-10" begins 2019-01-10-11-46-21.
    private static string Pattern(string sequence) => sequence.Split(' ') switch
    {
        [var place, var number] => $@"{place}[-_ /]*(lot[-_ /]*)?0?{number[^1]}(?!\d)",
        [var date] when char.IsDigit(date[0]) => $"20{date}",
        _ => $"(?<![a-z]){sequence}(?![a-z])",
    };

    private sealed record Entry(string Sensor, string Sequence, Figure[] Figures, double[] RadLoc, double[] ScanContext)
    {
        public bool IsMultiSession => Figures == MultiSession;
    }
}
