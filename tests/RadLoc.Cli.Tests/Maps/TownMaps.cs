using RadLoc.Evaluation.Simulation;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Recordings;

namespace RadLoc.Cli.Tests.Maps;

/// <summary>Short simulated drives through one town, and maps of them.</summary>
internal static class TownMaps
{
    private static readonly Lazy<SimulatedDrive> LazyStreet = new(() => new(new Scenario { ToMetres = 100 }));

    private static readonly Lazy<SimulatedDrive> LazyStreetAgain = new(() => new(new Scenario
    {
        Day = 1,
        FromMetres = Town.SameWayFrom + 10,
        ToMetres = Town.SameWayFrom + 90,
        Radar = new SimulatedRadar { Bins = 1700, MetresPerBin = 0.0596, Mount = new Pose2(1.2, 0.3, 0.4) },
    }));

    private static readonly Lazy<SimulatedDrive> LazyElsewhere = new(
        () => new(new Scenario { Day = 2, FromMetres = 350, ToMetres = 410 }));

    public static SimulatedDrive Street => LazyStreet.Value;

    /// <summary>On another day, with another model of radar on another mount.</summary>
    public static SimulatedDrive StreetAgain => LazyStreetAgain.Value;

    public static SimulatedDrive Elsewhere => LazyElsewhere.Value;

    /// <summary>Adds each drive to the map as a session.</summary>
    public static string Record(string path, params SimulatedDrive[] drives)
    {
        foreach (SimulatedDrive drive in drives)
        {
            using var map = MapFile.OpenToWrite(path, drive.Radar.Options);
            using var detector = new LoopDetector(drive.Radar.Options, map, Guid.NewGuid);
            foreach (Reading reading in drive.Read(new Settings()))
            {
                if (reading is OdometryReading pose) detector.Add(new OdometrySample(pose.StampNs, pose.Pose.Planar));
                else detector.Add(((ScanReading)reading).Scan);
            }
            detector.Flush();
            map.Optimize();
        }
        return path;
    }

    /// <summary>
    /// Where a drive truly was, in the frame of a map whose first keyframe is this one of <see cref="Street"/>.
    /// </summary>
    public static Pose2 TruthInMap(Keyframe first, SimulatedDrive drive, long stampNs) =>
        first.Pose * Street.TruthAt(first.Id.StampNs).To(drive.TruthAt(stampNs));
}
