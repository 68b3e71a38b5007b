using RadLoc.Health;

namespace RadLoc.Tests.Health;

internal sealed class HealthCheckTests
{
    private static (int Missing, List<Warning> Warnings) Stamped(IEnumerable<double> seconds)
    {
        MissingScans check = new(Scene.Period);
        List<Warning> warnings = [];
        return (seconds.Sum(at => check.Add(Scene.StartNs + (long)(at * 1e9), warnings)), warnings);
    }

    [Test]
    public void Three_scans_in_ten_that_never_arrive_are_counted_with_one_warning_that_ends_when_they_all_come()
    {
        var (missing, warnings) = Stamped(Enumerable.Range(0, 300).Where(i => i >= 200 || i % 10 is not (2 or 5 or 6))
            .Select(i => i * Scene.Period));

        Assert.That(missing, Is.EqualTo(60));
        Assert.That(
            warnings.Select(warning => (warning.Cause, warning.IsOver)),
            Is.EqualTo(new[] { ("missing_scans", false), ("missing_scans", true) }));
    }

    [Test]
    public void Arrival_times_that_jitter_and_now_and_then_jump_give_no_warning() => Assert.That(
        Stamped(Enumerable.Range(0, 300).Select(i => i * Scene.Period + 0.04 * (i % 3) + 1.6 * (i / 70))).Warnings, Is.Empty);

    [Test]
    public void A_long_silence_is_named_with_its_length() => Assert.That(
        Stamped([0, 0.25, 12.25, 12.5]).Warnings.Single().Text, Does.Contain("12.0 s"));

    [Test]
    public void Black_scans_with_odometry_get_one_warning()
    {
        using var detector = new LoopDetector(new DetectorOptions());
        List<Detection> detections = [];
        for (int i = 0; i < 20; i++)
        {
            long ns = Scene.StartNs + i * Scene.PeriodNs;
            detections.AddRange(detector.Add(new OdometrySample(ns, new Pose2(2 * i, 0, 0))));
            detections.AddRange(detector.Add(new PolarScan(ns, new byte[16 * 64], 16, 64, 0.2)));
        }

        Assert.That(detections.SelectMany(d => d.Warnings).Select(warning => warning.Cause), Is.EqualTo(new[] { "empty_scans" }));
    }
}
