namespace RadLoc.Evaluation.Reports;

/// <summary>One line of a chart, or one set of dots.</summary>
/// <param name="Name">For the legend.</param>
/// <param name="Points">No coordinate is negative.</param>
/// <param name="DotClass">The style to draw dots in. Without one, the points are joined.</param>
internal sealed record Series(string Name, IReadOnlyList<(double X, double Y)> Points, string? DotClass = null);

/// <summary>A plot whose axes start at zero. The first series is drawn on top.</summary>
internal sealed record Chart(string Title, string XLabel, string YLabel, IReadOnlyList<Series> Series)
{
    private const int Height = 300, Left = 52, Right = 18, Top = 10, Bottom = 42;
    private const int MostPoints = 2000;

    /// <summary>The least that each axis must reach.</summary>
    public (double X, double Y) Reach { get; init; } = (1, 1);

    public Html ToHtml(int width = 520)
    {
        double[] xTicks = Ticks(Series.SelectMany(series => series.Points).Select(point => point.X).Append(Reach.X).Max());
        double[] yTicks = Ticks(Series.SelectMany(series => series.Points).Select(point => point.Y).Append(Reach.Y).Max());
        double X(double value) => Left + value / xTicks[^1] * (width - Left - Right);
        double Y(double value) => Height - Bottom - value / yTicks[^1] * (Height - Top - Bottom);
        string ClassOf(Series series, int index) =>
            series.DotClass is { } dots ? $"dots {dots}" : $"line series{index % Svg.SeriesColours}";

        Html XTick(double x) => $"""<path class="grid" d="M{X(x)} {Top}V{Y(0)}"/><text x="{X(x)}" y="{Y(0) + 16}">{x}</text>""";
        Html YTick(double y) => $"""
            <path class="grid" d="M{Left} {Y(y)}H{width - Right}"/><text class="y" x="{Left - 6}" y="{Y(y) + 4}">{y}</text>
            """;

        Html Draw(Series series, int index)
        {
            var points = Svg.Thinned(series.Points, MostPoints).Select(point => (X(point.X), Y(point.Y)));
            return $"<path class=\"{ClassOf(series, index)}\" "
                + $"d=\"{(series.DotClass is null ? Svg.Line(points) : Svg.Dots(points))}\"/>";
        }

        return $"""
            <figure class="chart"><figcaption>{Title}</figcaption>
            <svg viewBox="0 0 {width} {Height}" role="img" aria-label="{Title}">
            {xTicks.Select(XTick)}{yTicks.Select(YTick)}
            <text x="{X(xTicks[^1] / 2)}" y="{Height - 6}">{XLabel}</text>
            <text transform="translate(12 {Y(yTicks[^1] / 2)}) rotate(-90)">{YLabel}</text>
            {Series.Select(Draw).Reverse()}
            </svg><p class="legend">{Series.Select((series, index) => Svg.Key(ClassOf(series, index), series.Name))}</p></figure>
            """;
    }

    private static double[] Ticks(double largest)
    {
        double step = Svg.RoundBelow(largest / 4);
        return [.. Enumerable.Range(0, (int)Math.Ceiling(largest / step - 1e-9) + 1).Select(i => i * step)];
    }
}
