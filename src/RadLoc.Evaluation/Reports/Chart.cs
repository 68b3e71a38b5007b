namespace RadLoc.Evaluation.Reports;

/// <summary>One line of a chart, or one set of dots.</summary>
/// <param name="Name">For the legend.</param>
/// <param name="Points">No coordinate is negative.</param>
/// <param name="DotClass">The style to draw dots in. Without one, the points are joined.</param>
internal sealed record Series(string Name, IReadOnlyList<(double X, double Y)> Points, string? DotClass = null)
{
    /// <summary>How many points each separate stroke of the line has. Null for one stroke.</summary>
    public IReadOnlyList<int>? PartLengths { get; init; }
}

/// <summary>A plot whose axes start at zero. The first series is drawn on top.</summary>
internal sealed record Chart(string Title, string XLabel, string YLabel, IReadOnlyList<Series> Series)
{
    private const int Left = 52, Right = 18, Top = 10, Bottom = 42;
    private const int MostPoints = 2000;

    private static readonly string[] Colours =
        ["#1668d9", "#e06c00", "#7a8494", "#a23fd1", "#0a9c9c", "#8c6d1f", "#d92662", "#4c9a1a", "#1b2430", "#d9a800"];

    /// <summary>Of its SVG file.</summary>
    public string Name { get; init; } = "";

    /// <summary>The least that each axis must reach.</summary>
    public (double X, double Y) Reach { get; init; } = (1, 1);

    /// <summary>Whether both axes have one scale.</summary>
    public bool IsMap { get; init; }

    public Html ToHtml(int width = 520)
    {
        const int Height = 300;
        Html Key(Series series, int index) => series.DotClass is { } dots
            ? Svg.Key($"dots {dots}", series.Name)
            : Html.Of($"""<span><i style="--colour:{ColourOf(index)}"></i>{series.Name}</span>""");
        return $"""
            <figure class="chart"><figcaption>{Title}</figcaption>
            <svg viewBox="0 0 {width} {Height}" role="img" aria-label="{Title}">{Plot(width, Height)}</svg>
            <p class="legend">{Series.Select(Key)}</p></figure>
            """;
    }

    /// <summary>A file of its own, for a paper. Its styles are plain attributes, which every program reads.</summary>
    public Html ToSvg(bool isSimulated)
    {
        const int Width = 560, Heading = 26, KeysPerLine = 4;
        int height = IsMap ? Width - Left - Right + Top + Bottom : 340;
        int whole = Heading + height + 18 * ((Series.Count + KeysPerLine - 1) / KeysPerLine) + 6;
        Html Key(Series series, int index) => $"""
            <g transform="translate({Left + index % KeysPerLine * 124} {height + 12 + index / KeysPerLine * 18})">
            <path d="M0 -4h16" stroke="{ColourOf(index)}" stroke-width="3"/>
            <text x="20" text-anchor="start">{series.Name}</text></g>
            """;
        return $"""
            <svg xmlns="http://www.w3.org/2000/svg" width="{Width}" height="{whole}" viewBox="0 0 {Width} {whole}"
                font-family="sans-serif" font-size="12" text-anchor="middle"><rect width="100%" height="100%" fill="white"/>
            <text x="{Width / 2}" y="20" font-size="14" font-weight="bold">{Title}{(isSimulated ? " (simulated)" : "")}</text>
            <g transform="translate(0 {Heading})">{Plot(Width, height)}{Series.Select(Key)}</g></svg>

            """;
    }

    private Html Plot(int width, int height)
    {
        double widest = Series.SelectMany(series => series.Points).Select(point => point.X).Append(Reach.X).Max();
        double highest = Series.SelectMany(series => series.Points).Select(point => point.Y).Append(Reach.Y).Max();
        double[] xTicks = Ticks(IsMap ? Math.Max(widest, highest) : widest), yTicks = IsMap ? xTicks : Ticks(highest);
        double X(double value) => Left + value / xTicks[^1] * (width - Left - Right);
        double Y(double value) => height - Bottom - value / yTicks[^1] * (height - Top - Bottom);

        Html XTick(double x) => $"""
            <path class="grid" stroke="#dfe3e9" d="M{X(x)} {Top}V{Y(0)}"/><text x="{X(x)}" y="{Y(0) + 16}">{x}</text>
            """;
        Html YTick(double y) => $"""
            <path class="grid" stroke="#dfe3e9" d="M{Left} {Y(y)}H{width - Right}"/>
            <text class="y" text-anchor="end" x="{Left - 6}" y="{Y(y) + 4}">{y}</text>
            """;

        Html Draw(Series series, int index)
        {
            IEnumerable<(double, double)> Placed(IReadOnlyList<(double X, double Y)> points) => Svg
                .Thinned(points, 2 + (int)((long)MostPoints * points.Count / Math.Max(1, series.Points.Count)))
                .Select(point => (X(point.X), Y(point.Y)));
            if (series.DotClass is { } dots) return $"""<path class="dots {dots}" d="{Svg.Dots(Placed(series.Points))}"/>""";

            List<Html> strokes = [];
            int first = 0;
            foreach (int length in series.PartLengths ?? [series.Points.Count])
                strokes.Add(Svg.Line(Placed([.. series.Points.Take(first..(first += length))])));
            return $"""<path class="line" style="fill:none;stroke-width:2;stroke:{ColourOf(index)}" d="{strokes}"/>""";
        }

        return $"""
            {xTicks.Select(XTick)}{yTicks.Select(YTick)}
            <text x="{X(xTicks[^1] / 2)}" y="{height - 6}">{XLabel}</text>
            <text transform="translate(12 {Y(yTicks[^1] / 2)}) rotate(-90)">{YLabel}</text>
            {Series.Select(Draw).Reverse()}
            """;
    }

    private static string ColourOf(int index) => Colours[index % Colours.Length];

    private static double[] Ticks(double largest)
    {
        double step = Svg.RoundBelow(largest / 4);
        return [.. Enumerable.Range(0, (int)Math.Ceiling(largest / step - 1e-9) + 1).Select(i => i * step)];
    }
}
