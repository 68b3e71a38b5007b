using CsCheck;
using RadLoc.Evaluation.Simulation;
using RadLoc.Evaluation.Tests.Simulation;

namespace RadLoc.Evaluation.Tests.Motion;

/// <summary>More input never makes the trajectory worse. RADLOC_LOAD=full tries ten worlds, with more inputs in each.</summary>
[Parallelizable(ParallelScope.Children)]
public class MoreInputTests
{
    private const double MuchWorseMetres = 0.5;

    /// <summary>Two sound estimates of one way differ by about this much. Today 4 of the 180 long cases reach 0.13 m.</summary>
    private static readonly double ChanceMetres = LongRun.IsOn ? 0.15 : 0.1;

    /// <summary>The target is none. Today 4 of the 440 long cases with a fault are much worse, by up to 2.2 m.</summary>
    private static readonly (int Count, double Metres) MostMisses = (LongRun.IsOn ? 1 : 0, 2.5);

    private static readonly int[] Seeds = [.. Enumerable.Range(61, LongRun.IsOn ? 10 : 1)];

    private static readonly Gen<DriftingOdometry> SoundOdometry =
        Gen.Select(Gen.OneOfConst(0.0, 10, 50), Gen.Int[-20, 20], (hertz, drift) =>
            new DriftingOdometry { RateHz = hertz, Drift = drift / 10.0 });

    private static readonly Gen<SimulatedGyro> SoundGyro =
        Gen.Select(Gen.Int[-20, 20], Gen.Int[-10, 10], Gen.Int[1, 6], (bias, scale, noise) =>
        new SimulatedGyro { Bias = bias * 1e-3, ScaleError = scale * 1e-3, NoiseDensity = noise * 1e-4 });

    private static readonly Gen<(string Kind, int At, double Size)> Faults = Gen.Select(
        Gen.OneOfConst("heading", "wheels", "jump", "freeze", "restart", "dies", "bias", "scale", "late", "mirrored"),
        Gen.Int[10, 24],
        Gen.Int[2, 10].Select(tenths => tenths / 10.0));

    [Test]
    public void In_any_world([ValueSource(nameof(Seeds))] int seed)
    {
        var street = new RenderedDrive(new Scenario { Seed = seed, FromMetres = 120, ToMetres = 340 });
        double alone = street.Ate(street.Run(_ => []));
        long[] middlesNs = [.. street.Drive.Truth.Select(sample => sample.StampNs)];
        OdometrySample[] Samples(DriftingOdometry odometry) =>
            odometry.Along(street.Drive.Scenario.Route, middlesNs, Dice.Of(seed, 0));
        GyroSample[] Rates(SimulatedGyro gyro) =>
            [.. gyro.Along(
                street.Drive.Scenario.Route, middlesNs[0] - 500_000_000, middlesNs[^1] + 500_000_000, Dice.Of(seed, 1))];
        List<string> misses = [];
        void Check<T>(Gen<T> inputs, int count, double margin, Func<T, DetectorRun> run)
        {
            // One stream of cases from the seed: CsCheck's own runner seeds only its first.
            var random = new PCG((uint)seed, (ulong)count);
            foreach (T input in Enumerable.Range(0, LongRun.IsOn ? 2 * count : count).Select(
                _ => inputs.Generate(random, null, out Size _)))
            {
                double ate = street.Ate(run(input));
                TestContext.Out.WriteLine($"{ate:F2} m for {alone:F2} m with {input}");
                if (margin == MuchWorseMetres && ate >= alone + margin) misses.Add($"{input}");
                Assert.That(ate, Is.LessThan(alone + (margin == MuchWorseMetres ? MostMisses.Metres : margin)), $"{input}");
            }
        }

        using (Assert.EnterMultipleScope())
        {
            Check(SoundOdometry, 4, ChanceMetres, odometry => street.Run(_ => Samples(odometry)));
            Check(SoundGyro, 3, ChanceMetres, gyro => street.Run(_ => [], gyro: Rates(gyro)));
            Check(Gen.Select(SoundOdometry, SoundGyro), 2, ChanceMetres, both =>
                street.Run(_ => Samples(both.Item1), gyro: Rates(both.Item2)));

            // The mount is given, as nothing tells wheels that slip all through the first bend from a radar off to the side.
            Check(Faults, 14, MuchWorseMetres, fault =>
                street.Run(_ => OfOdometry(fault)(Samples(new() { RateHz = 20 })), options: new() { Mount = default }));
            Check(Faults, 8, MuchWorseMetres, fault =>
                street.Run(_ => [], gyro: Rates(new()).SelectMany(sample => OfGyro(fault, sample))));
            Assert.That(misses, Has.Count.AtMost(MostMisses.Count));
        }
    }

    private static OdometryFault OfOdometry((string Kind, int At, double Size) fault) => fault.Kind switch
    {
        "heading" => OdometryFaults.Slip(fault.At, new Pose2(0, 0, fault.Size), seconds: fault.At % 4),
        "wheels" => OdometryFaults.Slip(fault.At, new Pose2(15 * fault.Size, 0, 0), seconds: 3),
        "jump" => OdometryFaults.Slip(fault.At, new Pose2(10 * fault.Size, 30 * fault.Size, 0)),
        "freeze" => OdometryFaults.Freeze(fault.At, 10 * fault.Size),
        "restart" => OdometryFaults.Restart(fault.At, 5 * fault.Size),
        "dies" => samples => samples.Where(sample => sample.StampNs < RenderedDrive.Ns(fault.At)),
        "bias" => OdometryFaults.Bias(0.05 * fault.Size),
        "scale" => OdometryFaults.Scale(1 + fault.Size),
        "late" => OdometryFaults.ClockStep(fault.At, 2 * fault.Size),
        _ => samples => samples.Select(sample => sample with { Pose = sample.Pose.Mirrored() }),
    };

    private static GyroSample[] OfGyro((string Kind, int At, double Size) fault, GyroSample sample)
    {
        double since = (sample.StampNs - RenderedDrive.Ns(fault.At)) * 1e-9, rate = sample.YawRate;
        return fault.Kind switch
        {
            "dies" or "restart" => since > 0 && (fault.Kind == "dies" || since < 5 * fault.Size) ? [] : [sample],
            "late" => [sample with { StampNs = sample.StampNs + (long)(fault.Size * 1e9) }],
            _ =>
            [
                sample with
                {
                    YawRate = fault.Kind switch
                    {
                        "heading" or "jump" => rate + (since is > 0 and < 0.5 ? fault.Size : 0),
                        "freeze" => since > 0 ? 0 : rate,
                        "bias" => rate + (since > 0 ? 0.05 * fault.Size : 0),
                        "scale" => double.RadiansToDegrees(rate),
                        "wheels" => Math.Clamp(rate, -0.3 * fault.Size, 0.3 * fault.Size),
                        _ => -rate,
                    },
                },
            ],
        };
    }
}
