using RadLoc.Evaluation.Simulation;

namespace RadLoc.Evaluation.Tests.Simulation;

/// <summary>Small scenes whose scans can be worked out by geometry.</summary>
public class SensorTests
{
    private static readonly SimulatedRadar Fine = new() { Bins = 1200, MetresPerBin = 0.05 };

    [TestCase(30, -40, 59.0)] // 53.13 degrees clockwise
    [TestCase(30, 40, 341.0)]
    [TestCase(-50, 0, 200.0)]
    public void A_pole_shows_at_its_range_and_clockwise_bearing(double x, double y, double spoke)
    {
        var (seenSpoke, range) = Brightest(Scans(Fine with { RangeOffset = -0.31 }, Weather.Clear, default, Pole(x, y)));

        Assert.That(seenSpoke, Is.EqualTo(spoke).Within(0.15));
        Assert.That(range, Is.EqualTo(50).Within(0.025));
    }

    [Test]
    public void The_scan_is_taken_from_the_mount()
    {
        // Turned to the left, the radar has what is ahead of the vehicle on its right.
        var (spoke, range) =
            Brightest(Scans(Fine with { Mount = new Pose2(1.5, 0, Math.PI / 2) }, Weather.Clear, default, Pole(30, 0)));

        Assert.That(spoke, Is.EqualTo(100).Within(0.15));
        Assert.That(range, Is.EqualTo(28.5).Within(0.025));
    }

    [Test]
    public void A_pole_is_seen_from_where_the_vehicle_is_when_the_beam_passes()
    {
        // Spoke 50 comes 0.09375 s before the middle, when a vehicle at 16 m/s is 1.5 m short of it.
        var (spoke, range) = Brightest(Scans(Fine, Weather.Clear, new Twist2(16, 0, 0), Pole(18.5, -20)));

        Assert.That(spoke, Is.EqualTo(50).Within(0.15));
        Assert.That(range, Is.EqualTo(20 * Math.Sqrt(2)).Within(0.025));
    }

    [TestCase(false, -0.8, -0.8)]
    [TestCase(true, -0.8, 0.8)]
    public void Doppler_brings_a_closing_target_nearer_on_up_chirps(bool alternates, double evenShift, double oddShift)
    {
        // Reversing at 16 m/s closes on a pole behind, which the beam meets at mid-sweep.
        PolarScan[] scans = Scans(
            Fine with { DopplerBeta = 0.05, AlternatesChirp = alternates }, Weather.Clear, new Twist2(-16, 0, 0), Pole(-30, 0));

        Assert.That(Brightest(scans, 200).Range, Is.EqualTo(30 + evenShift).Within(0.1));
        Assert.That(Brightest(scans, 201).Range, Is.EqualTo(30 + oddShift).Within(0.1));
        Assert.That(scans[0].DownChirps.ToArray().Take(2), Is.EqualTo(alternates ? new[] { false, true } : []));
    }

    [Test]
    public void A_wall_hides_what_a_fence_only_dims()
    {
        double open = LevelOfPole(), fenced = LevelOfPole(Face(-20, Material.Fence)),
            walled = LevelOfPole(Face(-20, Material.BareWall));

        Assert.That(open - fenced, Is.InRange(8, 20));
        Assert.That(open - walled, Is.GreaterThan(60));

        static double LevelOfPole(params Shape[] between) => MeanGrey(Weather.Clear, 100, 30, [Pole(0, -30), .. between]);
    }

    [Test]
    public void The_beam_is_two_spokes_wide_at_half_power()
    {
        double centre = MeanGrey(Weather.Clear, 100, 30, Pole(0, -30));

        Assert.That(centre - MeanGrey(Weather.Clear, 101, 30, Pole(0, -30)), Is.EqualTo(6).Within(2.5));
    }

    [Test]
    public void A_wall_mirrors_a_pole_behind_itself()
    {
        Shape wall = Face(-10, Material.BareWall) with { HalfLength = 15 };
        double withPole = MeanGrey(Weather.Clear, 59, 25, wall, Pole(15, 0)), without = MeanGrey(Weather.Clear, 59, 25, wall);

        Assert.That(withPole - without, Is.GreaterThan(20));
    }

    [Test]
    public void A_very_strong_echo_leaves_a_streak_along_its_spoke()
    {
        Shape reflector = Pole(0, -10) with { GainDb = 25 };

        Assert.That(
            MeanGrey(Weather.Clear, 100, 85, reflector) - MeanGrey(Weather.Clear, 150, 85, reflector),
            Is.GreaterThan(20));
    }

    [Test]
    public void Noise_has_the_spread_of_logarithmic_Rayleigh_noise()
    {
        PolarScan scan = Scans(Fine with { NoiseGrey = 80 }, Weather.Clear, default)[0];
        double[] far =
            [.. Enumerable.Range(0, 400).SelectMany(spoke => scan.Spoke(spoke)[1050..].ToArray()).Select(grey => (double)grey)];
        double mean = far.Average();

        // Its mean is 2.51 dB below the mean power, and its standard deviation 5.57 dB.
        Assert.That(mean, Is.EqualTo(80 - 5.01).Within(0.5));
        Assert.That(Math.Sqrt(far.Average(grey => (grey - mean) * (grey - mean))), Is.EqualTo(11.14).Within(0.5));
    }

    [Test]
    public void Rain_weakens_far_echoes_and_adds_clutter_nearby()
    {
        Assert.That(
            MeanGrey(Weather.Clear, 100, 80, Pole(0, -80)) - MeanGrey(Weather.Rain, 100, 80, Pole(0, -80)),
            Is.GreaterThan(3));
        Assert.That(MeanGrey(Weather.Rain, 100, 8) - MeanGrey(Weather.Clear, 100, 8), Is.GreaterThan(10));
    }

    private static Shape Pole(double x, double y) => new(new Pose2(x, y, 0), 0.001f, Material.Pole, 10, Texture: 1);

    private static Shape Face(double y, Material material) => new(new Pose2(0, y, 0), 3, material, 0, Texture: 2);

    /// <summary>Enough scans of one scene to average the speckle away.</summary>
    private static PolarScan[] Scans(SimulatedRadar radar, Weather weather, Twist2 velocity, params Shape[] shapes)
    {
        var renderer = new ScanRenderer(radar, weather);
        return [.. Enumerable.Range(0, 20)
            .Select(i => renderer.Render(shapes, velocity.Over, 1, Dice.Of(0, i), new byte[radar.Spokes * radar.Bins]))];
    }

    private static double MeanGrey(Weather weather, int spoke, double range, params Shape[] shapes) =>
        Scans(new SimulatedRadar(), weather, default, shapes)
            .Average(scan => scan.Spoke(spoke)[(int)(range / scan.MetresPerBin)]);

    /// <summary>The centre of power of the brightest blob beyond the transmitter's leakage, on one spoke or on all.</summary>
    private static (double Spoke, double Range) Brightest(PolarScan[] scans, int? onlySpoke = null)
    {
        List<(int Spoke, int Bin, double Power)> pixels = [];
        foreach (PolarScan scan in scans)
        {
            for (int spoke = onlySpoke ?? 0; spoke <= (onlySpoke ?? scan.Spokes - 1); spoke++)
            {
                ReadOnlySpan<byte> row = scan.Spoke(spoke);
                for (int bin = 100; bin < row.Length; bin++)
                    if (row[bin] > 50) pixels.Add((spoke, bin, Math.Pow(10, row[bin] / 20.0)));
            }
        }
        var peak = pixels.MaxBy(pixel => pixel.Power);
        pixels.RemoveAll(pixel => Math.Abs(pixel.Bin - peak.Bin) > 12 || Math.Abs(pixel.Spoke - peak.Spoke) > 5);
        double total = pixels.Sum(pixel => pixel.Power), meanBin = pixels.Sum(pixel => pixel.Bin * pixel.Power) / total;
        return (
            pixels.Sum(pixel => pixel.Spoke * pixel.Power) / total,
            (meanBin + 0.5) * scans[0].MetresPerBin + scans[0].RangeOffset);
    }
}
