using RadLoc.Evaluation.Simulation;
using RadLoc.Storage.Recordings;

namespace RadLoc.Cli.Tests.Maps;

/// <summary>
/// Seeded trials in simulated towns, a part of which is mapped. Each drives, stops, is carried elsewhere, stands and drives on.
/// Half have a rebuilt stretch of street, a third a wrong hint, and two fifths a mount that is not stated.
/// </summary>
[Parallelizable]
internal sealed class IntegrityTests
{
    private const double MappedMetres = 450;
    private const int TrialsInATown = 10, CarriedAt = 40, Scans = 100, ScansOfGrace = 6;

    [Test]
    public void Poses_are_right_or_absent_in_a_few_trials() => Hold(firstTown: 1, trials: 4);

    [Test]
    [Explicit("It takes minutes.")]
    public void Poses_are_right_or_absent_in_200_trials() => Hold(firstTown: 101, trials: 200);

    private static void Hold(int firstTown, int trials)
    {
        List<(Pose2 Error, bool IsInside, bool StatesMount)> poses = [];
        int onMap = 0;
        foreach (int[] seeds in Enumerable.Range(firstTown * TrialsInATown, trials).Chunk(TrialsInATown))
        {
            using var mapped = new SimulatedDrive(new Scenario { Seed = seeds[0] / TrialsInATown, ToMetres = MappedMetres });
            using var map = new KnownMap(mapped);
            foreach (int seed in seeds)
            {
                using var trial = new Trial(mapped, seed);
                Pose2? hint = trial.Hint is { } inWorld ? map.InMap(inWorld) : null;
                List<Detection> detections = map.Localise(trial.Readings(), hint, trial.Options);
                int earlier = poses.Count;
                foreach (var (scan, detection) in detections.Index())
                {
                    Pose2 truth = map.InMap(trial.Path[scan]);
                    if (scan is >= CarriedAt and < CarriedAt + ScansOfGrace) continue;
                    onMap += map.MetresTo(trial.Path[scan]) < 6 ? 1 : 0;
                    if (detection.PoseInMap is not var (_, pose, covariance)) continue;
                    poses.Add((truth.To(pose), covariance.SquaredDistance(pose, truth) <= 7.815, trial.Options.GivesMount));
                }
                TestContext.Out.WriteLine($"seed {seed}: {poses.Count - earlier} poses, " +
                    $"{poses.Skip(earlier).Count(pose => pose.Error.Length >= 1)} over 1 m off");
            }
        }

        double within = poses.Average(pose => pose.Error.Length < 1 ? 1.0 : 0);
        double inside = poses.Average(pose => pose.IsInside ? 1.0 : 0);
        double rms = Math.Sqrt(poses.Where(pose => pose.StatesMount).Average(pose => Math.Pow(pose.Error.Length, 2)));
        TestContext.Out.WriteLine($"{poses.Count} poses for {onMap} scans on the map: {within:P2} within 1 m, " +
            $"{inside:P1} in their ellipsoid, RMS {rms:F3} m where the mount is stated");
        Assert.That(poses, Has.Count.GreaterThan(0.4 * onMap), "Giving no pose at all must not pass.");
        Assert.That(within, Is.AtLeast(0.999));
        Assert.That(inside, Is.AtLeast(0.95));
        Assert.That(rms, Is.LessThan(0.1));
    }

    private sealed class Trial : IDisposable
    {
        private readonly SimulatedDrive _drive;

        public Trial(SimulatedDrive mapped, int seed)
        {
            Dice dice = Dice.Of(seed, 22);
            Route road = mapped.Scenario.Route;
            double from = dice.Between(0, MappedMetres - 80), to = dice.Between(0, MappedMetres + 150);
            var lane = new Pose2(0, dice.Between(-1, 1), 0);
            if (Math.Abs(to - from - 60) < 20) to += 60;
            Path = [.. Leg(from, CarriedAt, scan => Math.Clamp((CarriedAt - 4 - scan) * 0.16, 0, 2)),
                .. Leg(to, Scans - CarriedAt, scan => Math.Clamp((scan - 20) * 0.16, 0, 2))];

            int kind = dice.Below(5), hint = dice.Below(3);
            Pose2 mount = kind == 3 ? default : new(dice.Between(-2, 3), dice.Between(-1, 1), dice.Between(0.3, Math.Tau - 0.3));
            Options = kind < 3 ? mapped.Radar.Options with { Mount = mount with { Yaw = Pose2.Wrap(mount.Yaw) } } : new();
            Pose2 click = new(dice.Normal(), dice.Normal(), 0.1 * dice.Normal());
            double wrongBy = dice.Chance(0.5) ? dice.Between(8, 30) : dice.Between(30, MappedMetres - 30);
            Hint = hint == 0 ? null : road.Along((from + (hint == 1 ? 0 : wrongBy)) % MappedMetres) * click;

            Pose2 site =
                road.Along((dice.Chance(0.5) ? from : to) + dice.Between(0, 60)) * new Pose2(0, dice.Between(-20, 20), 0);
            bool IsRebuilt(Pose2 place) => seed % 2 == 1 && site.To(place).Length < 30;
            _drive = new SimulatedDrive(mapped.Scenario with
            {
                Day = 1 + seed % TrialsInATown,
                World = mapped.World.Where(place => !IsRebuilt(place)).With(World.Around(-seed, road).Where(IsRebuilt)),
                Weather = Weather.All[dice.Below(Weather.All.Count)],
                Radar = mapped.Radar with { Mount = mount },
            });

            IEnumerable<Pose2> Leg(double metres, int scans, Func<int, double> step) =>
                Enumerable.Range(0, scans).Select(scan => road.Along(metres += step(scan)) * lane);
        }

        /// <summary>The vehicle at each scan.</summary>
        public Pose2[] Path { get; }

        public DetectorOptions Options { get; }

        public Pose2? Hint { get; }

        public void Dispose() => _drive.Dispose();

        /// <summary>The odometry runs 1 % long, and knows nothing of the carrying.</summary>
        public IEnumerable<Reading> Readings()
        {
            Pose2 StepTo(int scan) =>
                scan == CarriedAt ? default : Path[Math.Clamp(scan, 1, Scans - 1) - 1].To(Path[Math.Clamp(scan, 1, Scans - 1)]);
            Pose2 odometry = default;
            for (int scan = 0; scan < Scans; scan++)
            {
                long stampNs = _drive.StampOf(0) + scan * Driving.Second / 4;
                Pose2 step = StepTo(scan);
                odometry *= new Pose2(1.01 * step.X, step.Y, step.Yaw + 2e-4 * step.X);
                yield return new OdometryReading(stampNs, Pose3.From(odometry));
                yield return new ScanReading(_drive.ScanAt(Path[scan], Twist2.Of(step.Plus(StepTo(scan + 1)), 0.5), stampNs));
            }
        }
    }
}
