using System.Net;
using System.Text.RegularExpressions;
using RadLoc.Evaluation.Reports;
using RadLoc.Places;
using RadLoc.Storage.Maps;

namespace RadLoc.Evaluation.Tests.Reports;

internal sealed class MapPageTests
{
    private const string Name = "it's <img src=x onerror=\"document.body.remove()\"> é";

    [Test]
    public void Run_that_stops_while_the_two_paths_go_on_together_comes_first()
    {
        using MapFile map = Visits("", keyframes: 100, loopsAt: [100, 40]);

        List<RankedLoop> loops = LoopRanking.Of(map, map.ReadPoses());

        Assert.That(loops.TakeWhile(loop => loop.Suspicion >= 1).Select(loop => loop.Number),
            Is.EquivalentTo(Enumerable.Range(100, 40)));
        Assert.That(loops[0].Why, Does.Contain("the loops stop"));
    }

    [TestCase(100)]
    [TestCase(10_000, Explicit = true)]
    public void Chromium_pans_zooms_and_gives_the_command_for_a_clicked_loop_with_names_as_text(int keyframes)
    {
        const string Probe = """
            <script>addEventListener("load", async () => {
                const canvas = byId("map"), box = canvas.getBoundingClientRect();
                const target = keyframes[loops.find(l => l.number === 70).query];
                const at = ([x, y]) => ({ clientX: box.left + x, clientY: box.top + y, bubbles: true }), scale = map.scale;
                let turns = 0;
                for (; map.scale < 20; turns++) canvas.dispatchEvent(new WheelEvent("wheel", { deltaY: -1, ...at([300, 100]) }));
                canvas.dispatchEvent(new PointerEvent("pointerdown", at(map.pixel(target.x, target.y))));
                for (const type of ["pointermove", "pointerup", "pointerdown", "pointerup", "click"])
                    canvas.dispatchEvent(new PointerEvent(type, at([100, 100])));
                await Promise.resolve();
                const pixels = byId("scans").getContext("2d").getImageData(0, 0, byId("scans").width, byId("scans").height).data;
                const has = (red, blue) =>
                    pixels.some((value, i) => i % 4 === 0 && value === red && pixels[i + 2] === blue && pixels[i + 3] === 255);
                document.body.dataset.seen = [
                    `images ${document.images.length}`, `zoomed ${turns > 0 && map.scale > scale}`,
                    `scans ${has(0, 255)} ${has(255, 0)}`,
                    ...["title", "match", "query", "remove-run"].map(id => byId(id).textContent),
                    document.querySelector("[data-session='0'] .text").textContent].join("|");
            })</script>
            """;
        using var folder = new TemporaryFolder();
        using MapFile map = Visits(folder.At(Name), keyframes, loopsAt: [keyframes, keyframes]);
        string html = MapPage.Render(map);
        TestContext.Out.WriteLine($"{html.Length / 1e6:F1} MB");

        string page = ReportTests.LoadInChromium(html + Probe);

        string quoted = folder.At(Name).Replace("'", "'\\''", StringComparison.Ordinal);
        string seen = WebUtility.HtmlDecode(Regex.Match(page, "data-seen=\"([^\"]*)\"").Groups[1].Value);
        Assert.That(seen.Split('|'), Is.EqualTo(new[]
        {
            "images 0", "zoomed true", "scans true true", "Loop 70", "match 0:70", "query 1:70",
            $"radloc map remove '{quoted}' --pass 70 --out '{quoted}-mended'", $"</script>{Name}",
        }));
    }

    /// <summary>Sessions side by side along a street. Each later one starts with so many loops to the first.</summary>
    private static MapFile Visits(string path, int keyframes, int[] loopsAt)
    {
        MapFile map = path == "" ? MapFile.Temporary(new()) : MapFile.OpenToWrite(path, new());
        var random = new Random(1);
        KeyframeId Id(int session, int index) => new(new Guid(session + 1, 0, 0, new byte[8]), (uint)index, index);
        Covariance3 covariance = Covariance3.FromSigmas(0.05, 0.002);
        for (int session = 0; session <= loopsAt.Length; session++)
        {
            IEnumerable<Place> places = Enumerable.Range(0, keyframes).Select(index => new Place(
                new Keyframe
                {
                    Id = Id(session, index),
                    ScanStampNs = index,
                    Pose = new Pose2(2 * index, 0, 0),
                    FromPrevious = new Pose2(index == 0 ? 0 : 2, 0, 0),
                    FromPreviousCovariance = index == 0 ? default : covariance,
                },
                default, [], [], [], random.GetItems<byte>([.. Enumerable.Range(0, 256).Select(value => (byte)value)], 800), []));
            LoopStatus[] loops = [.. Enumerable.Range(0, session == 0 ? 0 : loopsAt[session - 1]).Select(index => new LoopStatus(
                new LoopConstraint
                {
                    Match = Id(0, index),
                    Query = Id(session, index),
                    Pose = new(0, 2 * session, 0),
                    Covariance = covariance,
                    Score = 40,
                },
                LoopState.Accepted))];
            map.Append(places, loops, new MapSession(default, 0, 0, "", "{}") { Robot = $"</script>{Name}" });
        }
        map.Optimize();
        return map;
    }
}
