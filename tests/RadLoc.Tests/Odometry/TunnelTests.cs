using RadLoc.Places;

namespace RadLoc.Tests.Odometry;

/// <summary>A street that leads into a tunnel with smooth walls, in which the vehicle brakes.</summary>
internal sealed class TunnelTests
{
    private static readonly Scene Street = new(Scene.Street(seed: 2, -100, 150));
    private static readonly Scene Tunnel =
        new(Enumerable.Range(-600, 2400).SelectMany(i => new[] { (0.2 * i, 6.0), (0.2 * i, -9.0) }));

    private static List<Detection> Drive(OdometrySource source, out double metres)
    {
        using var detector =
            new LoopDetector(
                new DetectorOptions { Odometry = source }, new MemoryKeyframeStore { IsReadOnly = true }, Guid.NewGuid);
        List<Detection> detections = [];
        metres = 0;
        for (int i = 0; i < 50; i++)
        {
            double speed = Math.Clamp(12 - 0.5 * (i - 28), 6, 12);
            var pose = new Pose2(metres += i == 0 ? 0 : speed * Scene.Period, 0, 0);
            long stampNs = Scene.StartNs + i * Scene.PeriodNs;
            detections.AddRange(detector.Add((i < 20 ? Street : Tunnel).Scan(pose, speed, stampNs)));
            detections.AddRange(detector.Add(new OdometrySample(stampNs, pose)));
        }
        return [.. detections, .. detector.Flush()];
    }

    [Test]
    public void The_odometry_is_believed()
    {
        List<Detection> detections = Drive(OdometrySource.External, out double metres);

        Assert.That(detections.SelectMany(detection => detection.Warnings), Is.Empty);
        Pose2 end =
            detections.Aggregate(default(Pose2), (pose, detection) => pose * (detection.Keyframe?.FromPrevious ?? default));
        Poses.AssertNear(end * detections[^1].Pose!.Value.FromAnchor, new Pose2(metres, 0, 0), metres: 0.5, degrees: 0.3);
    }

    [Test]
    public void The_radar_alone_says_that_it_guesses() => Assert.That(
        Drive(OdometrySource.Internal, out _).SelectMany(detection => detection.Warnings).Select(warning => warning.Cause),
        Has.Member("radar_blind"));
}
