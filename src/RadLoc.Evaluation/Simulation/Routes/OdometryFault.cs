namespace RadLoc.Evaluation.Simulation;

/// <summary>Changes a whole track of odometry, as a vehicle's own fails. Times are seconds after the route's start.</summary>
internal delegate IEnumerable<OdometrySample> OdometryFault(IEnumerable<OdometrySample> samples);

internal static class OdometryFaults
{
    public static OdometryFault Bias(double radiansPerSecond) =>
        EachStep((step, from, to) => step with { Yaw = step.Yaw + radiansPerSecond * (to - from) });

    public static OdometryFault Scale(double factor) =>
        EachStep((step, _, _) => step with { X = factor * step.X, Y = factor * step.Y });

    /// <summary>Adds this motion, spread evenly over a while, or to one step if that is 0.</summary>
    public static OdometryFault Slip(double at, Pose2 by, double seconds = 0) => EachStep((step, from, to) =>
    {
        double Done(double time) => seconds > 0 ? Math.Clamp((time - at) / seconds, 0, 1) : time > at ? 1 : 0;
        return step.Plus(by, Done(to) - Done(from));
    });

    public static OdometryFault Freeze(double at, double seconds) =>
        EachStep((step, _, to) => to > at && to <= at + seconds ? default : step);

    /// <summary>Silent for a while, and then counting from near its origin.</summary>
    public static OdometryFault Restart(double at, double silentSeconds) => samples =>
    {
        OdometrySample[] after = [.. samples.Where(sample => TimeOf(sample) > at + silentSeconds)];
        return samples.Where(sample => TimeOf(sample) <= at)
            .Concat(after.Select(sample => sample with { Pose = new Pose2(0.1, 0, 0) * after[0].Pose.To(sample.Pose) }));
    };

    public static OdometryFault ClockStep(double at, double seconds) => samples =>
        samples.Select(sample => TimeOf(sample) > at ? sample with { StampNs = sample.StampNs + (long)(seconds * 1e9) } : sample);

    private static double TimeOf(OdometrySample sample) => (sample.StampNs - Town.StartNs) * 1e-9;

    private static OdometryFault EachStep(Func<Pose2, double, double, Pose2> change) => samples =>
    {
        List<OdometrySample> changed = [.. samples.Take(1)];
        foreach (var (from, to) in samples.Zip(samples.Skip(1)))
            changed.Add(to with { Pose = changed[^1].Pose * change(from.Pose.To(to.Pose), TimeOf(from), TimeOf(to)) });
        return changed;
    };
}
