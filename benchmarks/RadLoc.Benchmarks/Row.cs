namespace RadLoc.Benchmarks;

/// <summary>One line of the table of targets.</summary>
internal sealed record Row(string Work, string Target, string Measured, bool IsMet)
{
    public const string Header = "| Work | Target | Measured | Met |\n|---|---|---|---|";

    public static Row Faster(string work, double times, string than, double theirSeconds, double ourSeconds) => new(
        work,
        $"{times} times {than}",
        $"{theirSeconds / ourSeconds:F1} times ({Time(ourSeconds)} against {Time(theirSeconds)})",
        theirSeconds / ourSeconds >= times);

    public static Row Within(string work, double times, string of, double theirSeconds, double ourSeconds) => new(
        work,
        $"within {times} times {of}",
        $"{ourSeconds / theirSeconds:F2} times ({Time(ourSeconds)} against {Time(theirSeconds)})",
        ourSeconds / theirSeconds <= times);

    public static string Time(double seconds) => seconds >= 0.1 ? $"{seconds:G3} s" : $"{seconds * 1e3:G3} ms";

    public override string ToString() => $"| {Work} | {Target} | {Measured} | {(IsMet ? "yes" : "**no**")} |";
}
