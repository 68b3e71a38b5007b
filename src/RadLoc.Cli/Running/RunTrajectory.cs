using RadLoc.Gnss;
using RadLoc.Graph;
using RadLoc.Odometry;
using RadLoc.Storage;
using RadLoc.Storage.Exports;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Recordings;
using RadLoc.Storage.Results;
using RadLoc.Storage.Trajectories;
using Serilog;

namespace RadLoc.Cli.Running;

/// <summary>The poses of a run's scans, in the map and, where GNSS places that, on the earth.</summary>
internal sealed class RunTrajectory(Drive drive, RunLog log, MapFile map, SolvedGraph solved)
{
    public void WriteTo(ResultFolder files, OdometryFrames frames)
    {
        List<Placed> scans = [.. map.IsReadOnly ? Localized() : Optimised()];
        files.Write("trajectory.tum", text =>
            TrajectoryFile.WriteTum(text, scans.Select(scan => new StampedPose(scan.Id.StampNs, scan.Pose)), frames));
        files.Write("motion.tum", text =>
            TrajectoryFile.WriteTum(text, log.Scans.Select(scan => new StampedPose(scan.StampNs, scan.Reckoned)), frames));
        if (log.Localization is { } rows) files.Write("localization.csv", text => CsvFiles.WriteLocalization(text, rows, frames));

        if (drive.Fixes.Count > 0 && log.Fixes == 0 && log.Scans.Count > 0)
        {
            Log.Warning(
                "No GNSS fix is stamped near a scan, so none is used. They run from {From} to {To}, the scans from {First} to " +
                "{Last}. Stamp them on the odometry's clock",
                Stamps.Format(drive.Fixes[0].StampNs), Stamps.Format(drive.Fixes[^1].StampNs),
                Stamps.Format(log.Scans[0].StampNs), Stamps.Format(log.Scans[^1].StampNs));
        }
        var onEarth = scans.Where(scan => scan.Datum is not null).Select(scan => (scan.Id, scan.Datum!.Value.OnEarth(scan.Pose)));
        if (drive.Fixes.Count > 0 || onEarth.Any())
            files.WriteBytes("trajectory.geojson", stream => GeoFiles.WriteGeoJson(stream, onEarth));
    }

    private IEnumerable<Placed> Localized()
    {
        LocalizedScan[] posed = [.. log.Localization!.Where(scan => scan.Estimate is not null)];
        if (posed is [])
        {
            Log.Warning("No scan was localised in {Map}, so trajectory.tum has no pose. {Why}", map.Name, map.Options.IsPaper
                ? "It was made with method: paper, whose loops are unverified"
                : log.Localization!.Exists(scan => scan.State == LocalizationState.UnknownMount) ? "Set or correct 'mount'"
                : "Is it the map of this place?");
            return [];
        }
        Datum? datum = map.ReadDatums().TryGetValue(MapPart.Of(map.ReadPoses())[0].Frame, out Datum found) ? found : null;
        return posed.Select(scan => new Placed(new KeyframeId(scan.Session, 0, scan.StampNs), scan.Estimate!.Value.Pose, datum));
    }

    private IEnumerable<Placed> Optimised() =>
        from scan in log.Scans
        let carrier = log.Carrier(scan)
        select new Placed(
            scan.Anchor.Id with { StampNs = scan.StampNs }, solved.PoseOf(carrier.Id) * carrier.Pose, solved.DatumOf(carrier.Id));

    /// <summary>A scan, named by its session and its own stamp.</summary>
    private readonly record struct Placed(KeyframeId Id, Pose2 Pose, Datum? Datum);
}
