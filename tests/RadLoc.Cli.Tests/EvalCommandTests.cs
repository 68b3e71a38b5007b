using System.Globalization;
using System.Text.Json.Nodes;
using RadLoc.Storage.Exports;

namespace RadLoc.Cli.Tests;

internal sealed class EvalCommandTests
{
    private TemporaryFolder _folder;

    /// <summary>
    /// Three short simulated drives: a street, the same street a day later in the opposite lane, and another street.
    /// </summary>
    [OneTimeSetUp]
    public void Simulate()
    {
        _folder = new TemporaryFolder();
        foreach (var (name, day, from) in new[] { ("street", 0, 100), ("=again", 1, 961), ("elsewhere", 1, 400) })
        {
            var simulated = Radloc.Run(
                "simulate", "--out", _folder.At(name), "--format", "recipe",
                "--day", $"{day}", "--from", $"{from}", "--to", $"{from + 90}");
            Assert.That(simulated.ExitCode, Is.Zero, simulated.Errors);
        }
    }

    [OneTimeTearDown]
    public void Delete() => _folder.Dispose();

    [Test]
    public void Real_revisit_in_the_opposite_lane_is_found_far_more_often_than_by_the_paper()
    {
        string city = RealData.At("radiate-city");

        var (rows, _) = Evaluate("city", city, "--odometry", Path.Combine(city, "odometry.tum"));

        // The 77 revisits were counted from the truth file by a separate script.
        Assert.That(Figures(rows, "default", "false", "trivial", "revisits"), Is.EqualTo(new[] { 0, 0, 77 }));
        foreach (string method in new[] { "default", "appearance only" })
        {
            Assert.That(Figures(rows, method, "recall_1_10m"), Is.All.AtLeast(0.93), method);
            Assert.That(Figures(rows, method, "recall_1_registered_10m"), Is.All.AtLeast(0.93), method);
        }
        Assert.That(Figures(rows, "paper", "recall_1_10m"), Is.All.InRange(0.01, 0.5));
    }

    /// <summary>The figures are those of each method's own code on this drive, at the best of several settings.</summary>
    [Test]
    public void Baselines_are_as_strong_as_their_own_code_and_appearance_alone_beats_them()
    {
        Assume.That(LongRun.IsOn, "It takes a minute.");
        string city = RealData.At("radiate-city");

        var (rows, _) = Evaluate("rivals", city, "--odometry", Path.Combine(city, "odometry.tum"), "--baselines");

        double ours = Figures(rows, "appearance only", "recall_1_10m")[0]!.Value;
        foreach (var (method, own) in
            new[] { ("raplace", 0.66), ("radfftvlad", 0.63), ("referee", 0.25), ("authors code", 0.39) })
            Assert.That(Figures(rows, method, "recall_1_10m"), Is.All.InRange(own - 0.08, ours - 0.1), method);
    }

    [Test]
    public void Sequences_are_each_searched_against_the_database()
    {
        var (rows, output) = Evaluate("two", _folder.At("=again"), _folder.At("elsewhere"), "--database", _folder.At("street"));

        JsonNode[] again = [.. rows.Where(row => (string?)row["sequence"] == "=again")], elsewhere = [.. rows.Except(again)];
        Assert.That(Figures(again, "default", "closed", "precision", "success"), Is.All.AtLeast(0.85));
        Assert.That(Figures(again, "default", "rte_m", "ate_after_m"), Is.All.LessThan(0.5));
        Assert.That(
            Figures(elsewhere, "default", "positives_20m", "loops", "recall_1_10m"),
            Is.EqualTo(new double?[] { 0, 0, null }));
        Assert.That(output, Does.Contain("| =again against street (simulated) "));
        Assert.That(File.ReadAllText(_folder.At("two/results.csv")), Does.Contain("\n'=again,street,true,"));
        Assert.That(
            File.ReadAllText(_folder.At("two/report-1.html")),
            Does.Contain("none false (simulated)").And.Contain("id=\"evaluation\""));
        Assert.That(File.ReadAllLines(_folder.At("two/loops-2.csv")), Has.Length.EqualTo(1));
    }

    [Test]
    public void Ablations_each_change_what_they_name()
    {
        var (rows, _) = Evaluate("ablations", _folder.At("=again"), "--database", _folder.At("street"), "--ablations");

        string[] search = ["positives_10m", "recall_1_10m", "recall_10_10m", "auc_10m"];
        Assert.That(
            Figures(rows, "near_bands 20", search),
            Is.EqualTo(Figures(rows, "paper", search)),
            "The search alone is the detector's.");
        Assert.That(Figures(rows, "without both half turns", "closed"), Is.All.Zero, "The lane is the opposite one.");
        Assert.That(
            Figures(rows, "appearance only, without screening", "recall_1_10m")[0],
            Is.LessThan(Figures(rows, "appearance only", "recall_1_10m")[0]!));
        Assert.That(Figures(rows, "without deskew", "rte_m")[0], Is.GreaterThan(Figures(rows, "default", "rte_m")[0]!));
        Assert.That(
            Figures(rows, "band_weighting sqrt", "ks_negative"),
            Is.All.InRange(0.001, 1).And.Not.EqualTo(Figures(rows, "band_weighting none", "ks_negative")));
    }

    [Test]
    public void Baselines_are_scored_on_the_same_keyframes()
    {
        var (rows, _) = Evaluate("baselines", _folder.At("street"), "--exclusion", "1", "--baselines");

        // So short a window leaves each keyframe the one before it to find.
        string[] counts = ["queries", "positives_10m"];
        foreach (string method in new[] { "raplace", "radvlad", "radfftvlad", "referee", "authors code" })
        {
            Assert.That(Figures(rows, method, counts), Is.EqualTo(Figures(rows, "default", counts)), method);
            Assert.That(Figures(rows, method, "recall_1_10m"), Is.All.AtLeast(0.6), method);
        }
        foreach (string method in new[] { "authors code", "features gicp" })
            Assert.That(Figures(rows, method, "success"), Is.All.AtLeast(0.5), method);
        Assert.That(File.ReadAllText(_folder.At("baselines/recall-at-n.svg")), Does.Contain("radfftvlad"));
    }

    [Test]
    public void Outside_descriptors_are_scored_by_their_distances()
    {
        // The true position is the perfect descriptor, and in reverse order it is a useless one.
        string Positions(string drive, string name, Func<IEnumerable<float[]>, IEnumerable<float[]>> change)
        {
            using FileStream file = File.Create(_folder.At(name));
            NpyFile.Write(file, [.. change(File.ReadLines(_folder.At($"{drive}/truth.tum")).Where(line => line[0] != '#')
                .Select(line => Array.ConvertAll(
                    line.Split(' ')[1..3], cell => float.Parse(cell, CultureInfo.InvariantCulture))))]);
            return _folder.At(name);
        }
        string[] Arguments(string queries) =>
        [
            _folder.At("=again"), "--descriptors", queries,
            "--database", _folder.At("street"), "--database-descriptors", Positions("street", "street.npy", rows => rows),
        ];
        double? Recall(string queries) => Figures(Evaluate("outside", Arguments(queries)).Rows, "descriptors", "recall_1_10m")[0];

        Assert.That(Recall(Positions("=again", "right.npy", rows => rows)), Is.EqualTo(1));
        Assert.That(Recall(Positions("=again", "reversed.npy", rows => rows.Reverse())), Is.LessThan(0.3));
        Assert.That(
            Radloc.Run(["eval", .. Arguments(Positions("=again", "few.npy", rows => rows.Take(3)))]).Errors,
            Does.Contain("few.npy has 3 rows"));
        Assert.That(
            Radloc.Run(["eval", .. Arguments(Positions("=again", "nan.npy", rows => rows.Prepend([1])))]).Errors,
            Does.Contain("Row 0 of").And.Contain("NaN"));
    }

    [Test]
    public void Exclusion_window_is_an_option()
    {
        double? Queries(string metres) =>
            Figures(Evaluate(metres, _folder.At("street"), "--exclusion", metres).Rows, "scan context", "queries")[0];

        Assert.That(Queries("60"), Is.GreaterThan(0));
        Assert.That(Queries("100"), Is.Zero, "The drive is 90 m long.");
    }

    [TestCase("1000 0 0 0 0 0 0 1\n1001 9 0 0 0 0 0 1\n", TestName = "Truth_of_another_year_is_refused")]
    [TestCase(null, TestName = "Truth_of_another_part_of_the_same_drive_is_refused")]
    public void Truth_that_does_not_overlap_the_scans_is_refused(string? poses)
    {
        File.WriteAllText(_folder.At("other.tum"), poses ?? File.ReadAllText(_folder.At("=again/truth.tum")));

        var outcome =
            Radloc.Run("eval", _folder.At("elsewhere"), "--truth", _folder.At("other.tum"), "--out", _folder.At("refused"));

        Assert.That((outcome.ExitCode, outcome.Output), Is.EqualTo((2, "")));
        Assert.That(outcome.Errors, Does.Contain("other.tum").And.Contain("does not overlap the scans"));
        Assert.That(_folder.At("refused"), Does.Not.Exist);
    }

    [TestCase("--truth a --truth b", "There are 2 --truth for 1 INPUT")]
    [TestCase("--database-truth a", "Add --database")]
    [TestCase("--database-descriptors a", "Add --database")]
    [TestCase("--descriptors nowhere.npy", "nowhere.npy")]
    [TestCase("--exclusion -5", "exclusion_distance")]
    [TestCase("--ablation", "no option --ablation")]
    public void Bad_arguments_say_what_is_wrong(string arguments, string message)
    {
        var outcome = Radloc.Run(["eval", _folder.At("street"), .. arguments.Split(' ')]);

        Assert.That(outcome.ExitCode, Is.EqualTo(2));
        Assert.That(outcome.Errors, Does.Contain(message));
    }

    private static double?[] Figures(JsonNode[] rows, string method, params string[] keys) =>
        [.. keys.Select(key => (double?)rows.Single(row => (string?)row["method"] == method)[key])];

    private (JsonNode[] Rows, string Output) Evaluate(string folder, params string[] arguments)
    {
        var outcome = Radloc.Run(["eval", .. arguments, "--out", _folder.At(folder)]);
        Assert.That(outcome.ExitCode, Is.Zero, outcome.Errors);
        return (
            [.. JsonNode.Parse(File.ReadAllText(_folder.At($"{folder}/results.json")))!.AsArray().OfType<JsonNode>()],
            outcome.Output);
    }
}
