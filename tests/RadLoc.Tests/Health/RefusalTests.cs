using RadLoc.Loops;
using RadLoc.Places;

namespace RadLoc.Tests.Health;

internal sealed class RefusalTests
{
    private static readonly Scene Street = new(Scene.Street(seed: 2, -100, 200));

    [TestCase(0, 0)]
    [TestCase(105, 1)]
    public void Strong_matches_that_the_odometry_keeps_refusing_are_named(double offMetres, int warnings)
    {
        // One street twice. Between the two the scans are lost, while the odometry drives a ring that is this far from closing.
        using var detector = new LoopDetector(new DetectorOptions { Mount = default, TimeOffset = 0 });
        List<Detection> detections = [];
        int ring = 100, back = (int)((105 - offMetres) / 3), i = 0;
        Pose2 odometry = default;
        void Drive(int sweeps, double turn, bool sees)
        {
            for (int sweep = 0; sweep < sweeps; sweep++, odometry *= new Twist2(3, 0, turn / sweeps).Over(1))
            {
                long stampNs = Scene.StartNs + i++ * Scene.PeriodNs;
                if (sees) detections.AddRange(detector.Add(Street.Scan(new Pose2(3 * sweep, 0, 0), 12, stampNs)));
                detections.AddRange(detector.Add(new OdometrySample(stampNs, odometry)));
            }
        }

        Drive(35, 0, sees: true);
        Drive(ring / 4, Math.PI, sees: false);
        Drive(back, 0, sees: false);
        Drive(ring / 4, Math.PI, sees: false);
        Drive(35, 0, sees: true);

        Assert.That(
            detections.Concat(detector.Flush()).SelectMany(detection => detection.Warnings)
                .Count(warning => warning.Cause == "refused_matches" && warning.Text.Contains("odometry_drift")),
            Is.EqualTo(warnings));
    }

    [TestCase(Rejection.TooFarApart, true, "max_loop_offset")]
    [TestCase(Rejection.Ambiguous, true, "repeats")]
    [TestCase(Rejection.Unconstrained, true, "smooth walls")]
    [TestCase(Rejection.Unconfirmed, true, "too weak")]
    [TestCase(Rejection.LowOverlap, true, "has changed")]
    [TestCase(Rejection.NoWitness, false, "range_resolution")]
    [TestCase(Rejection.Ambiguous, false, null)]
    public void The_warning_gives_the_reason(Rejection reason, bool wasExpected, string? text)
    {
        var check = new RefusalCheck();
        var keyframe = new Keyframe
        {
            Id = default,
            ScanStampNs = 0,
            Pose = default,
            FromPrevious = new(2, 0, 0),
            FromPreviousCovariance = default
        };
        var loop = new LoopConstraint { Match = default, Query = default, Pose = default, Covariance = default, Score = 40 };
        var detection = new Detection(0, ScanOutcome.Keyframe)
        {
            Place = new Place(keyframe, default, [], [], [], [], []),
            Verdicts = [new Verdict(default, 0, loop, reason) { WasExpected = wasExpected }],
        };

        string[] texts = [.. Enumerable.Range(0, 40).Select(_ => check.Add(detection)?.Text).OfType<string>()];

        Assert.That(texts, text is null ? Is.Empty : Has.Exactly(1).Items.And.All.Contains(text));
    }
}
