namespace RadLoc.Evaluation.Reports;

/// <summary>Path data and other small parts that the figures share.</summary>
internal static class Svg
{
    /// <summary>How many <c>session</c> classes the style sheet has.</summary>
    public const int SessionColours = 6;

    public static Html Line(IEnumerable<(double X, double Y)> points) =>
        $"{points.Select((point, i) => Html.Of($"{(i == 0 ? "M" : "L")}{point.X:0.#} {point.Y:0.#}"))}";

    /// <summary>Strokes of no length, which round caps turn into dots.</summary>
    public static Html Dots(IEnumerable<(double X, double Y)> points) =>
        $"{points.Select(point => Html.Of($"M{point.X:0.#} {point.Y:0.#}h0"))}";

    public static Html Key(string style, string meaning) => $"<span><i class=\"{style}\"></i>{meaning}</span>";

    /// <summary>Evenly chosen items, with the first and the last, so that a page does not grow with the drive.</summary>
    public static IEnumerable<T> Thinned<T>(IReadOnlyList<T> items, int most) =>
        items.Count <= most
            ? items
            : Enumerable.Range(0, most).Select(i => items[(int)((long)i * (items.Count - 1) / (most - 1))]);

    /// <summary>The largest 1, 2 or 5 times a power of ten that does not exceed the value.</summary>
    public static double RoundBelow(double value)
    {
        double decade = Math.Pow(10, Math.Floor(Math.Log10(value)));
        return decade * (value >= 5 * decade ? 5 : value >= 2 * decade ? 2 : 1);
    }
}
