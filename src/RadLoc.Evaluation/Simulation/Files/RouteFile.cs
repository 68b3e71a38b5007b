using RadLoc.Storage;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Trajectories;

namespace RadLoc.Evaluation.Simulation;

/// <summary>A route from a trajectory file.</summary>
/// <param name="Route">On a Unix clock, which the datasets' layouts need.</param>
/// <param name="ClockShiftNs">What was added to the file's stamps to make it so.</param>
internal sealed record RouteFile(Route Route, long ClockShiftNs)
{
    private const double MaxMetres = 200_000, MaxHours = 24;

    public static RouteFile Read(string path)
    {
        IReadOnlyList<StampedPose> poses = PosesIn(path);
        double hours = (poses[^1].StampNs - poses[0].StampNs) / 3600e9;
        if (hours * 3600 < 1)
            throw new BadInputException($"{path} lasts less than a second, which is no route. Give a longer one.");

        long shiftNs = Stamps.UnixUnitOf(poses[0].StampNs) == 1 ? 0 : Town.StartNs - poses[0].StampNs;
        var route = new Route(poses.Select(pose => new OdometrySample(pose.StampNs + shiftNs, pose.Pose)));
        if (route.Metres > MaxMetres || hours > MaxHours)
        {
            throw new BadInputException($"{path} covers {route.Metres / 1000:F0} km in {hours:F1} hours, and the limits are " +
                $"{MaxMetres / 1000} km and {MaxHours} hours. Check that it is in metres and seconds, and has no stray row.");
        }
        return new RouteFile(route, shiftNs);
    }

    public OdometrySample[] ReadOdometry(string path)
    {
        OdometrySample[] samples = [.. PosesIn(path).Select(pose => new OdometrySample(pose.StampNs + ClockShiftNs, pose.Pose))];
        return samples[0].StampNs < Route.EndNs && samples[^1].StampNs > Route.StartNs
            ? samples
            : throw new BadInputException($"{path} does not overlap the route in time. Give the odometry of the same drive.");
    }

    private static IReadOnlyList<StampedPose> PosesIn(string path) => TrajectoryFile.Read(path, new Settings()).Trajectory.Poses;
}
