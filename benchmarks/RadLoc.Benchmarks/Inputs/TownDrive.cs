using RadLoc.Evaluation.Simulation;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Recordings;
using RadLoc.Storage.Sensors;

namespace RadLoc.Benchmarks.Inputs;

/// <summary>The demo's simulated drive with Oxford's radar, in memory. A third of it is revisits.</summary>
internal static class TownDrive
{
    public static SimulatedRadar Radar { get; } = SimulatedRadar.Of(Sensor.Named("oxford"));

    public static IReadOnlyList<Reading> Readings => field ??= Render();

    private static List<Reading> Render()
    {
        using var drive = new SimulatedDrive(new Scenario { Radar = Radar });
        return [.. drive.Read(new Settings()).Select(reading => reading is ScanReading { Scan: var scan }
            ? new ScanReading(RealScans.Restamped(scan, scan.StampNs, scan.Power.ToArray()))
            : reading)];
    }
}
