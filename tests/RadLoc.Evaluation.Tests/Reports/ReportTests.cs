using System.Diagnostics;
using System.Text;
using RadLoc.Evaluation.Metrics;
using RadLoc.Evaluation.Reports;
using RadLoc.Places;
using RadLoc.Scans;

namespace RadLoc.Evaluation.Tests.Reports;

internal sealed class ReportTests
{
    private readonly OutAndBack _drive = new();

    [Test]
    public void Truth_decides_the_verdict_where_there_is_one()
    {
        Assert.That(
            Page(_drive.Truth(), _drive.Loop(150), _drive.Loop(180)),
            Does.Contain("verdict good").And.Contain("2 loops, none false"));
        Assert.That(
            Page(_drive.Truth(), _drive.Loop(150), _drive.Loop(180, new Pose2(9, 0, 0))),
            Does.Contain("verdict bad").And.Contain("1 false of 2 loops"));
        Assert.That(Page(_drive.Truth()), Does.Contain("verdict warn").And.Contain("78 scans at places seen before"));
    }

    [Test]
    public void Without_truth_a_loop_needs_the_graph_and_a_neighbour()
    {
        Assert.That(
            Page(null, _drive.Loop(150), _drive.Loop(152)),
            Does.Contain("verdict good").And.Contain("2 loops, all consistent"));
        Assert.That(
            Page(null, _drive.Loop(150), _drive.Loop(152), _drive.Loop(190)),
            Does.Contain("verdict warn").And.Contain("1 with no neighbour"));
        Assert.That(
            Page(null, _drive.Loop(150), _drive.Loop(152, new Pose2(0, 1.5, 0))),
            Does.Contain("verdict bad").And.Contain("1 suspect of 2"));
    }

    [TestCase(0)]
    [TestCase(1)]
    public void Run_of_next_to_nothing_has_a_page(int keyframes)
    {
        Keyframe[] few = _drive.Keyframes[..keyframes];
        var report = new RunReport("short", new RunGraph(few, [], new Pose2[keyframes]))
        {
            Store = Noise(few),
            Tally = new DetectionTally(),
            Truth = new GroundTruth().Add(_drive.TruthAt, few, []),
        };

        Assert.That(ReportPage.Render(report), Does.Contain("No loops").And.Not.Contain("NaN").And.Not.Contain("Infinity"));
    }

    [Test]
    public void Sessions_that_no_loop_joins_are_drawn_apart()
    {
        Keyframe[] keyframes = [.. _drive.Keyframes, .. new OutAndBack().Keyframes];

        string page = ReportPage.Render(
            new RunReport("two", new RunGraph(keyframes, [], [.. keyframes.Select(keyframe => keyframe.Pose)])));

        Assert.That(
            page.Split("<div class=\"maps\">").Skip(1).Select(map => map.Contains("line session1", StringComparison.Ordinal)),
            Is.EqualTo(new[] { false, true }));
    }

    [Test]
    public void Ten_thousand_noisy_keyframes_stay_under_10_MB()
    {
        var drive = new OutAndBack(length: 5000);
        // Rows 60 m apart fill a square, so that noise reaches every pixel of the radar map.
        Keyframe[] keyframes =
            [.. drive.Keyframes.Select((keyframe, i) => keyframe with { Pose = new Pose2(i % 500 * 2.4, i / 500 * 60, i) })];
        var graph = new RunGraph(
            keyframes,
            [.. Enumerable.Range(5000, 5000).Select(i => drive.Loop(i))],
            [.. keyframes.Select(keyframe => keyframe.Pose)]);

        string page = ReportPage.Render(new RunReport("long", graph) { Store = Noise(keyframes), Truth = drive.Truth() });

        Assert.That(Encoding.UTF8.GetByteCount(page), Is.InRange(1_000_000, 10_000_000));
    }

    [Test]
    public void Table_is_markdown_whatever_its_cells_hold() => Assert.That(
        new Table("Places", ["Name", "R@1"], [["a|b\e[0m", "0.5"]]).ToText(),
        Is.EqualTo("Places\n\n| Name     | R@1 |\n| -------- | --: |\n| a\\|b?[0m | 0.5 |\n"));

    [Test]
    public void Chromium_draws_the_page_and_keeps_names_as_text()
    {
        const string Name = "</title><img src=x onerror=\"document.body.remove()\"> & é";
        const string Probe = """
            <script>addEventListener("load", async () => {
                const panels = document.querySelectorAll(".maps svg"), picture = new Image();
                const width = panels[1].viewBox.baseVal.width;
                panels[0].dispatchEvent(new WheelEvent("wheel", { deltaY: -1, ctrlKey: true }));
                picture.src = panels[1].querySelector("image").href.baseVal;
                await new Promise(done => picture.onload = picture.onerror = done);
                document.body.dataset.seen = [
                    `images ${document.images.length}`, `radar ${picture.naturalWidth > 100}`,
                    `zoom ${(panels[1].viewBox.baseVal.width / width).toFixed(1)}`,
                    `overlays ${[...document.querySelectorAll(".overlays .dots")].filter(dots => dots.getBBox().width > 100).length}`,
                    `false ${getComputedStyle(panels[1].querySelector(".edges.false")).stroke}`].join(", ");
            })</script>
            """;
        var report = new RunReport(Name, _drive.Graph(_drive.Loop(150), _drive.Loop(160, new Pose2(9, 0, 0))))
        {
            Store = Noise(_drive.Keyframes),
            Truth = _drive.Truth(),
            Facts = [(Name, Name)],
            Tables = [new Table(Name, [Name], [[Name]])],
            Charts = [new Chart(Name, Name, Name, [new Series(Name, [(0, 1), (1, 0.5)])])],
        };

        string page = LoadInChromium(ReportPage.Render(report) + Probe);

        Assert.That(page, Does.Contain("data-seen=\"images 0, radar true, zoom 0.8, overlays 4, false rgb(244, 59, 71)\""));
        Assert.That(page, Does.Contain("<h1>&lt;/title&gt;&lt;img src=x onerror=\"document.body.remove()\"&gt; &amp; é</h1>"));
    }

    internal static string LoadInChromium(string page)
    {
        const string Chromium = "/usr/bin/chromium";
        if (!File.Exists(Chromium)) Assert.Ignore($"{Chromium} is not installed.");

        using var folder = new TemporaryFolder();
        File.WriteAllText(folder.At("report.html"), page);
        // Chromium's sandbox does not start as root, as in a container. No name resolves, so the browser stays offline.
        using Process browser = Process.Start(new ProcessStartInfo(Chromium,
        [
            "--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage", "--disable-background-networking",
            "--host-resolver-rules=MAP * ~NOTFOUND", $"--user-data-dir={folder.At("profile")}", "--virtual-time-budget=10000",
            "--dump-dom", new Uri(folder.At("report.html")).AbsoluteUri,
        ])
        { RedirectStandardOutput = true, RedirectStandardError = true })!;
        Task<string> output = browser.StandardOutput.ReadToEndAsync(), errors = browser.StandardError.ReadToEndAsync();
        if (!browser.WaitForExit(TimeSpan.FromMinutes(5))) browser.Kill(entireProcessTree: true);
        Assert.That(output.Result, Is.Not.Empty, errors.Result);
        return output.Result;
    }

    private static MemoryKeyframeStore Noise(IEnumerable<Keyframe> keyframes)
    {
        byte[] peaks = new byte[3000 * Peak.PackedBytes];
        new Random(1).NextBytes(peaks);
        var store = new MemoryKeyframeStore();
        foreach (Keyframe keyframe in keyframes) store.Add(new Place(keyframe, default, [], [], [], peaks, []), []);
        return store;
    }

    private string Page(GroundTruth? truth, params LoopConstraint[] loops) =>
        ReportPage.Render(new RunReport("drive", _drive.Graph(loops)) { Truth = truth });
}
