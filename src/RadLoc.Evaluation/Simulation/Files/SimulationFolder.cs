using RadLoc.Storage;
using RadLoc.Storage.Trajectories;

namespace RadLoc.Evaluation.Simulation;

/// <summary>The files that a simulated drive has in every format.</summary>
internal static class SimulationFolder
{
    public const string Truth = "truth.tum", Odometry = "odometry.tum", Imu = "imu.csv";

    /// <summary>Fills a new or empty folder. If that fails, nothing is left in it.</summary>
    public static void Write(
        string folder, Recipe recipe, SimulatedDrive drive, Action writeScans) => FileErrors.Writing(folder, () =>
    {
        if (File.Exists(folder) || Directory.Exists(folder) && Directory.EnumerateFileSystemEntries(folder).Any())
            throw new BadInputException($"{folder} is already in use, and two drives must not mix. Name a new or empty folder.");

        DirectoryInfo made = Directory.CreateDirectory(folder);
        try
        {
            // The mark comes first, so that not even an interrupted folder can pass for real data.
            recipe.Write(folder);
            WriteTum(Path.Combine(folder, Truth), drive.Truth);
            WriteTum(Path.Combine(folder, Odometry), drive.Odometry);
            File.WriteAllLines(Path.Combine(folder, Imu), drive.Gyro
                .Select(sample => FormattableString.Invariant($"{Stamps.Format(sample.StampNs)},{sample.YawRate:F7}"))
                .Prepend("time,yaw_rate"));
            writeScans();
        }
        catch
        {
            foreach (DirectoryInfo inner in made.GetDirectories()) inner.Delete(recursive: true);
            foreach (FileInfo file in made.GetFiles()) file.Delete();
            throw;
        }
    });

    private static void WriteTum(string path, IEnumerable<OdometrySample> samples)
    {
        using StreamWriter writer = File.CreateText(path);
        TrajectoryFile.WriteTum(writer, samples.Select(sample => new StampedPose(sample.StampNs, sample.Pose)));
    }
}
