using RadLoc.Evaluation.Simulation;

namespace RadLoc.Cli.Tests.Live;

/// <summary>
/// Always into new streets, at 12 m/s: 300 m straight on, then once round a circle and a quarter more, left and right in
/// turn.
/// </summary>
internal static class Staircase
{
    public static Route Of(int scans)
    {
        const double Speed = 12, Radius = 30, Straight = 300, Turn = 1.25 * Math.Tau * Radius, StepSeconds = 0.125;
        Pose2 pose = default;
        return new Route([.. Enumerable.Range(0, 2 * scans).Select(step =>
        {
            double metres = step * StepSeconds * Speed, side = (int)(metres / (Straight + Turn)) % 2 == 0 ? 1 : -1;
            pose *= new Twist2(Speed, 0, metres % (Straight + Turn) < Straight ? 0 : side * Speed / Radius).Over(StepSeconds);
            return new OdometrySample(Town.StartNs + (long)(StepSeconds * 1e9) * step, pose);
        })]);
    }
}
