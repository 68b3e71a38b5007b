namespace RadLoc.Tests;

/// <summary>
/// Point reflectors and a radar that sees them all, written from the frame conventions alone: x forward, y left, and
/// spokes that run clockwise. It shares nothing with the simulator, so the two check each other.
/// </summary>
internal sealed class Scene(IEnumerable<(double X, double Y)> reflectors)
{
    public const int Spokes = 400, Bins = 500;
    public const double MetresPerBin = 0.2, Period = 0.25;
    public const long StartNs = 1_600_000_000_000_000_000, PeriodNs = 250_000_000;

    private readonly (double X, double Y)[] _reflectors = [.. reflectors];

    /// <summary>Posts and short walls, at random on both sides of the x axis.</summary>
    public static IEnumerable<(double X, double Y)> Street(int seed, double from = -100, double to = 100)
    {
        var random = new Random(seed);
        for (int i = 0; i < (to - from) * 0.8; i++)
        {
            double x = from + random.NextDouble() * (to - from), y = (7 + random.NextDouble() * 60) * (random.Next(2) * 2 - 1);
            var (sin, cos) = Math.SinCos(random.NextDouble() * Math.PI);
            int points = random.Next(4) == 0 ? 20 : 1;
            for (int k = 0; k < points; k++) yield return (x + 0.3 * k * cos, y + 0.3 * k * sin);
        }
    }

    /// <summary>One sweep with its middle at <paramref name="radar"/>, moving along that pose's x axis.</summary>
    public PolarScan Scan(Pose2 radar, double speed = 0, long stampNs = StartNs, double dopplerBeta = 0)
    {
        byte[] power = new byte[Spokes * Bins];
        new Random((int)(stampNs / PeriodNs)).NextBytes(power);
        for (int i = 0; i < power.Length; i++) power[i] = (byte)(10 + power[i] % 16);

        var (sin, cos) = Math.SinCos(radar.Yaw);
        foreach (var (worldX, worldY) in _reflectors)
        {
            double x = cos * (worldX - radar.X) + sin * (worldY - radar.Y),
                y = cos * (worldY - radar.Y) - sin * (worldX - radar.X);
            double spoke = 0, range = 0;
            for (int pass = 0; pass < 4; pass++)
            {
                double ahead = x - (pass == 0 ? 0 : speed * Period * (spoke / Spokes - 0.5));
                spoke = (Math.Atan2(-y, ahead) / Math.Tau + 1) % 1 * Spokes;
                range = double.Hypot(ahead, y) - dopplerBeta * speed * ahead / double.Hypot(ahead, y);
            }
            Paint(power, spoke, range / MetresPerBin - 0.5);
        }
        return new PolarScan(stampNs, power, Spokes, Bins, MetresPerBin);
    }

    private static void Paint(byte[] power, double spoke, double bin)
    {
        for (int s = Math.Max(0, (int)spoke - 1); s <= Math.Min(Spokes - 1, (int)spoke + 2); s++)
        {
            for (int b = Math.Max(0, (int)bin - 3); b <= Math.Min(Bins - 1, (int)bin + 4); b++)
            {
                double level = 160 * Math.Exp(-(s - spoke) * (s - spoke) / 1.3 - (b - bin) * (b - bin) / 4);
                power[s * Bins + b] = Math.Max(power[s * Bins + b], (byte)level);
            }
        }
    }
}
