using System.Runtime.InteropServices;
using System.Text.Json;
using RadLoc.Places;
using RadLoc.Scans;
using RadLoc.Storage;
using RadLoc.Storage.Exports;
using RadLoc.Storage.Maps;

namespace RadLoc.Evaluation.Reports;

/// <summary>
/// The page of <c>radloc map report</c>: one file that loads nothing else. Its script draws from the data in it.
/// </summary>
internal static class MapPage
{
    /// <summary>A large map gets fewer returns for each scan, but for those of its least trusted loops.</summary>
    private const int ReturnsInAll = 3_000_000, MostReturns = 1000, FewestReturns = 100, FullLoops = 300;

    private const int PixelsInAll = 16_000_000, LargestSide = 3000;

    public static string Render(MapFile map)
    {
        MapPose[] poses = map.ReadPoses();
        List<RankedLoop> loops = LoopRanking.Of(map, poses);
        List<MapSheet> sheets = MapSheet.Of(map, poses, map.Solve(), RadarUnderlay.FinestMetres);
        var facts = MapFacts.Of(map).ToLookup(fact => fact.Name.StartsWith("session ", StringComparison.Ordinal));

        // The serialiser escapes '<', so no name can end the script.
        Html data = Html.Empty;
        data.AppendLiteral(JsonSerializer.Serialize(new
        {
            path = map.Name,
            sheets = sheets.Select(sheet => Describe(map, sheet, poses)),
            keyframes = map.ReadKeyframes().Zip(poses, (keyframe, at) => new object[]
            {
                Math.Round(at.Pose.X, 2), Math.Round(at.Pose.Y, 2), Math.Round(at.Pose.Yaw, 3),
                map.NumberOf(keyframe.Id.Session), keyframe.Id.Index,
            }),
            loops = loops.Select(at => new object?[]
            {
                at.Number, map.RowOf(at.Status.Loop.Match), map.RowOf(at.Status.Loop.Query), Rounded(at.Status.Loop.Pose),
                at.Residual is { } residual ? Rounded(residual) : null, Math.Round(at.Status.Loop.Probability, 4), at.Run,
                Math.Round(at.Suspicion, 2), at.Why,
            }),
            scans = Scans(map, loops),
        }));

        IEnumerable<Html> sessions = map.Sessions.Select((session, number) => Html.Of($"""
            <tr data-session="{number}" title="{session.Id.ToString()}">
            <td class="session{number % Svg.SessionColours}"><i></i>{number}</td>
            <td>{poses[session.FirstRow].Part}</td><td>{session.Count}</td>
            <td>{Stamps.Format(map.KeyframeAt(session.FirstRow).Id.StampNs)}</td><td class="text">{session.Robot}</td></tr>
            """));
        string title = Path.GetFileName(map.Name);
        return Html.Of($"""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy"
                content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
            <title>{title} - RadLoc map</title><style>{Html.Resource("report.css")}{Html.Resource("map.css")}</style></head><body>
            <header><h1>{title}</h1><select id="sheet" aria-label="Part and level"></select>
            <label><input type="checkbox" id="withdrawn"> withdrawn loops</label><span>RadLoc map report</span></header>
            <main><figure><canvas id="map"></canvas>
            <p class="note" id="pointer">Drag to pan, and scroll to zoom. Click a loop, or point at a keyframe for its name.</p>
            </figure>
            <aside><h2 id="title">No loops</h2><canvas id="scans"></canvas>
            <p class="legend dark"><span class="match"><i class="dots"></i><span id="match"></span></span>
            <span class="query"><i class="dots"></i><span id="query"></span></span></p>
            <p id="detail"></p><p class="note" id="of-loop"></p><code id="remove-loop"></code>
            <p class="note" id="of-run"></p><code id="remove-run"></code></aside></main>
            <div class="columns"><section><h2>Loops, the least trustworthy first</h2>
            <table id="loops"><thead><tr><th>loop</th><th>match</th><th>query</th><th>residual, m</th><th>probability</th>
            <th class="text">suspicion</th></tr></thead><tbody></tbody></table>
            <p><button id="previous">Previous</button> <span id="page"></span> <button id="next">Next</button>
            <label>Go to loop <input id="number" type="number" min="0"></label></p></section>
            <section><h2>Sessions</h2><table id="sessions"><tr><th>session</th><th>part</th><th>keyframes</th><th>first stamp</th>
            <th class="text">robot</th></tr>{sessions}</table>
            <footer><dl>{facts[false].Select(fact => Html.Of($"<dt>{fact.Name}</dt><dd>{fact.Value}</dd>"))}</dl></footer>
            </section></div>
            <script id="data" type="application/json">{data}</script><script>{Html.Resource("map.js")}</script></body></html>

            """).ToString();
    }

    private static double[] Rounded(Pose2 pose) => [Math.Round(pose.X, 3), Math.Round(pose.Y, 3), Math.Round(pose.Yaw, 4)];

    private static object Describe(MapFile map, MapSheet sheet, MapPose[] poses)
    {
        int side = Math.Clamp((int)Math.Sqrt((double)PixelsInAll * sheet.Keyframes.Count / map.Count), 200, LargestSide);
        var (picture, png) = RadarUnderlay.Picture(map, [.. sheet.Keyframes], side);
        var parts = sheet.Keyframes.Select(at => poses[at.Row].Part).Distinct().Order();
        return new
        {
            name = $"part {string.Join(", ", parts)}, level {sheet.Level}",
            rows = sheet.Keyframes.Select(at => at.Row),
            box = new[] { picture.OriginX, picture.OriginY, picture.MetresPerPixel },
            png,
        };
    }

    private static Dictionary<int, object[]> Scans(MapFile map, List<RankedLoop> loops)
    {
        int[] rows =
            [.. loops.SelectMany(at => new[] { at.Status.Loop.Match, at.Status.Loop.Query }).Select(map.RowOf).Distinct()];
        int usual = Math.Clamp(ReturnsInAll / Math.Max(1, rows.Length), FewestReturns, MostReturns);
        return rows.Index()
            .ToDictionary(at => at.Item, at => Scan(map.Read(at.Item), at.Index < 2 * FullLoops ? MostReturns : usual));
    }

    /// <summary>A step in metres, and x and y of the strongest returns in the keyframe's frame, as 16-bit counts of it.</summary>
    private static object[] Scan(Place place, int count)
    {
        float cell = 0.5f * place.Scale;
        Pose2[] points = [.. Enumerable.Range(0, Peak.CountIn(place.Peaks)).Select(index => Peak.Unpack(place.Peaks, index))
            .OrderByDescending(peak => peak.Strength).DistinctBy(peak => ((int)(peak.X / cell), (int)(peak.Y / cell)))
            .Take(count).Select(peak => place.Mount * new Pose2(peak.X, peak.Y, 0))];
        double step = Math.Ceiling(1 + points.Select(point => point.Length).DefaultIfEmpty().Max()) / short.MaxValue;
        short[] counts = [.. points.SelectMany(point => new[] { (short)(point.X / step), (short)(point.Y / step) })];
        return [(float)step, MemoryMarshal.AsBytes(counts.AsSpan()).ToArray()];
    }
}
