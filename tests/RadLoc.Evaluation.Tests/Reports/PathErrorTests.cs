using System.Xml.Linq;
using RadLoc.Evaluation.Metrics;
using RadLoc.Evaluation.Reports;
using RadLoc.Storage.Configuration;

namespace RadLoc.Evaluation.Tests.Reports;

internal sealed class PathErrorTests
{
    private readonly OutAndBack _drive = new(length: 500);

    [Test]
    public void Relative_error_of_a_straight_road_measured_too_long_is_that_share()
    {
        Keyframe[] road = _drive.Keyframes[..500];
        Pose2 elsewhere = new(30, -70, 1);

        RelativePoseError error = RelativePoseError.Of(
            new RunGraph(road, [], new Pose2[500]), _drive.Truth(), row => elsewhere * new Pose2(1.03 * road[row].Pose.X, 0, 0))!;

        Assert.That(new[] { error.Percent, error.DegreesPer100Metres }, Is.EqualTo(new[] { 3, 0 }).Within(1e-6));
    }

    [Test]
    public void Relative_error_of_a_heading_that_drifts_is_its_rate()
    {
        Keyframe[] road = _drive.Keyframes[..500];

        RelativePoseError error = RelativePoseError.Of(
            new RunGraph(road, [], new Pose2[500]),
            _drive.Truth(),
            row => road[row].Pose with { Yaw = double.DegreesToRadians(road[row].Pose.X / 200) })!;

        Assert.That(error.DegreesPer100Metres, Is.EqualTo(0.5).Within(1e-6));
    }

    [Test]
    public void Relative_error_needs_a_heading_and_a_hundred_metres()
    {
        var brief = new OutAndBack(length: 20);

        Assert.That(RelativePoseError.Of(_drive.Graph(), _drive.Truth(hasHeading: false), _drive.Pose), Is.Null);
        Assert.That(RelativePoseError.Of(brief.Graph(), brief.Truth(), brief.Pose), Is.Null);
    }

    [Test]
    public void Error_along_the_path_shows_where_a_keyframe_is_off()
    {
        Pose2[] poses = [.. _drive.Keyframes.Select((keyframe, i) => keyframe.Pose * new Pose2(0, i == 150 ? 5 : 0, 0))];

        Chart chart =
            PathCharts.Error(new RunReport("one", new RunGraph(_drive.Keyframes, [], poses)) { Truth = _drive.Truth() })!;

        var (travelled, metres) = chart.Series.Single(series => series.Name == "optimised").Points.MaxBy(point => point.Y);
        Assert.That(new[] { travelled, metres }, Is.EqualTo(new[] { 300, 5 }).Within(0.05));
        Assert.That(chart.Series.Single(series => series.Name == "odometry").Points.Max(point => point.Y), Is.LessThan(1e-6));
    }

    [Test]
    public void Figures_are_svg_files_and_the_page_has_the_version_and_settings()
    {
        var report = new RunReport("<one>", _drive.Graph(_drive.Loop(700)))
        {
            Truth = _drive.Truth(),
            IsSimulated = true,
            Settings = new UserSettings().With("keyframe_distance", "3.25").Resolve(),
        };

        Dictionary<string, string> files = ReportPage.Files(report).ToDictionary();

        Assert.That(files.Keys, Is.EqualTo(new[] { "report.html", "trajectory.svg", "error-along-path.svg" }));
        foreach (XElement svg in files.Values.Skip(1).Select(XElement.Parse))
        {
            Assert.That(svg.Name, Is.EqualTo(XName.Get("svg", "http://www.w3.org/2000/svg")));
            Assert.That(svg.Value, Does.Contain("(simulated)").And.Contain("odometry"));
        }
        Assert.That(
            files["report.html"],
            Does.Contain("<dt>keyframe_distance</dt><dd>3.25</dd>").And.Contain("(RPE)").And.Match(@"RadLoc \d+\.\d+\.\d+"));
    }
}
