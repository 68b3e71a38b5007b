namespace RadLoc.Storage.Trajectories;

/// <summary>Compares headings with the direction of travel, which shows what a file does not say of its angles.</summary>
internal static class Headings
{
    /// <summary>Longer than GPS wanders while a vehicle stands.</summary>
    private const double Stride = 3;
    private const int MinStrides = 10;

    /// <summary>The median angle between heading and travel, or 0 if the path is too short to tell.</summary>
    public static double UsualSlip(IReadOnlyList<Pose2> poses) =>
        Slips(poses).Select(Math.Abs).Order().ToArray() is { Length: > 0 } slips ? slips[slips.Length / 2] : 0;

    /// <summary>Whether another reading of the same file follows the path so much better that ours must be wrong.</summary>
    public static bool FitsFarBetter(IEnumerable<Pose2> other, IReadOnlyList<Pose2> ours) =>
        Steadiness(ours) is var fit && fit < 0.8 && Steadiness([.. other]) > Math.Max(0.9, fit + 0.15);

    /// <summary>Gives positions the heading of a vehicle that always drives forwards.</summary>
    public static Pose2[] FromTravel(IReadOnlyList<Pose2> positions)
    {
        (int Middle, double Yaw)[] strides =
            [.. Strides(positions)
                .Select(stride => (stride.From + stride.To, Direction(positions[stride.From], positions[stride.To])))];
        Pose2[] poses = [.. positions];
        for (int i = 0, next = 0; i < poses.Length && strides.Length > 0; i++)
        {
            // A chord has the heading of its arc's middle. Middles count in half indices, to stay whole.
            while (next < strides.Length - 1 && strides[next].Middle < 2 * i) next++;
            var (before, after) = (strides[Math.Max(next - 1, 0)], strides[next]);
            double fraction = next == 0 ? 0 : Math.Min(1, (2.0 * i - before.Middle) / (after.Middle - before.Middle));
            poses[i] = poses[i] with { Yaw = Pose2.Wrap(before.Yaw + fraction * Pose2.Wrap(after.Yaw - before.Yaw)) };
        }
        return poses;
    }

    /// <summary>Near 1 if the headings turn with the path, whichever way the frame faces.</summary>
    private static double Steadiness(IReadOnlyList<Pose2> poses) => Slips(poses) is { Length: > 0 } slips
        ? double.Hypot(slips.Average(Math.Cos), slips.Average(Math.Sin))
        : 0;

    private static double[] Slips(IReadOnlyList<Pose2> poses)
    {
        double[] slips = [.. from stride in Strides(poses)
                             let start = poses[stride.From]
                             let end = poses[stride.To]
                             select Pose2.Wrap(Direction(start, end) - start.Yaw - Pose2.Wrap(end.Yaw - start.Yaw) / 2)];
        return slips.Length >= MinStrides ? slips : [];
    }

    private static IEnumerable<(int From, int To)> Strides(IReadOnlyList<Pose2> poses)
    {
        for (int from = 0, to = 1; to < poses.Count; to++)
        {
            if (double.Hypot(poses[to].X - poses[from].X, poses[to].Y - poses[from].Y) < Stride) continue;
            yield return (from, to);
            from = to;
        }
    }

    private static double Direction(Pose2 from, Pose2 to) => Math.Atan2(to.Y - from.Y, to.X - from.X);
}
