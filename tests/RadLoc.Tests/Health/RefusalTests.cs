namespace RadLoc.Tests.Health;

internal sealed class RefusalTests
{
    private static readonly Scene Street = new(Scene.Street(seed: 2, -100, 200));

    /// <summary>One street twice, with no scans between, and odometry that is this far off after that.</summary>
    private static List<Warning> Warnings(double offMetres)
    {
        using var detector = new LoopDetector(new DetectorOptions { Mount = default, TimeOffset = 0 });
        List<Detection> detections = [];
        for (int i = 0; i < 70; i++)
        {
            var pose = new Pose2(3 * (i % 35), 0, 0);
            long stampNs = Scene.StartNs + (i + i / 35 * 40) * Scene.PeriodNs;
            detections.AddRange(detector.Add(Street.Scan(pose, 12, stampNs)));
            detections.AddRange(detector.Add(new OdometrySample(stampNs, pose with { Y = i / 35 * offMetres })));
        }
        return [.. detections.Concat(detector.Flush()).SelectMany(detection => detection.Warnings)];
    }

    [TestCase(0, 0)]
    [TestCase(60, 1)]
    public void Strong_matches_that_the_odometry_keeps_refusing_are_named(double offMetres, int warnings) =>
        Assert.That(Warnings(offMetres).Count(warning =>
            warning is { Cause: "refused_matches", IsOver: false }), Is.EqualTo(warnings));
}
