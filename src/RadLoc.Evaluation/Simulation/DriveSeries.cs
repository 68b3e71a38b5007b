namespace RadLoc.Evaluation.Simulation;

/// <summary>Days of driving in one world, to be run in order into one map.</summary>
/// <param name="Name">The kind and the seed.</param>
/// <param name="Days">Each has its scans and its own odometry, which starts at the origin.</param>
/// <param name="Options">What the detector must be told, on every day.</param>
internal sealed record DriveSeries(string Name, IReadOnlyList<SimulatedDrive> Days, DetectorOptions Options) : IDisposable
{
    /// <summary>The index of the day that a stamp belongs to.</summary>
    public int DayOf(long stampNs) => Enumerable.Range(0, Days.Count).MinBy(day => Math.Abs(Days[day].StampOf(0) - stampNs));

    /// <summary>The vehicle's exact pose in the world, on any of the days.</summary>
    public Pose2 TruthAt(long stampNs) => Days[DayOf(stampNs)].TruthAt(stampNs);

    /// <summary>What the loop's pose should be, within a day or between two.</summary>
    public Pose2 TruthOf(LoopConstraint loop) => TruthAt(loop.Match.StampNs).To(TruthAt(loop.Query.StampNs));

    public void Dispose()
    {
        foreach (SimulatedDrive day in Days) day.Dispose();
    }
}
