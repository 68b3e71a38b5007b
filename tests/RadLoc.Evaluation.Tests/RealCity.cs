using RadLoc.Storage.Configuration;
using RadLoc.Storage.Datasets;
using RadLoc.Storage.Recordings;

namespace RadLoc.Evaluation.Tests;

/// <summary>RADIATE's city drive.</summary>
internal static class RealCity
{
    public static Drive Open(bool withOdometry = true)
    {
        string folder = RealData.At("radiate-city");
        string? odometry = withOdometry ? Path.Combine(folder, "odometry.tum") : null;
        return new Drive(folder, DatasetFolder.TryOpen(folder)!, new UserSettings(), odometry);
    }
}
