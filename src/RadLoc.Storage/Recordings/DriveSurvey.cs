using RadLoc.Odometry;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Datasets;
using RadLoc.Storage.Images;
using RadLoc.Storage.Sensors;
using RadLoc.Storage.Trajectories;

namespace RadLoc.Storage.Recordings;

/// <summary>Looks through a drive without processing it: its stamps, its odometry, and one scan as a sample.</summary>
internal sealed class DriveSurvey
{
    private const long PathSpanNs = 20 * Stamps.Second;

    private readonly Drive _drive;
    private readonly List<long> _stamps = [];
    private readonly Trajectory? _odometry;
    private readonly PolarScan _sample;

    /// <param name="drive">It may lack a resolution, as the user may be asking in order to find out.</param>
    /// <param name="sampleIndex">Which scan, from 0.</param>
    public DriveSurvey(Drive drive, int sampleIndex)
    {
        _drive = drive;
        Settings settings = HasResolution
            ? drive.Settings
            : drive.Settings with { Input = drive.Settings.Input with { RangeResolution = 1 } };
        List<StampedPose> odometry = [];
        PolarScan? sample = null;
        if (drive.Recording is DatasetFolder { Files: [{ StampNs: not null }, ..] } dataset)
        {
            _stamps.AddRange(dataset.Files.Select(file => file.StampNs!.Value));
            if (sampleIndex < _stamps.Count) sample = dataset.Read(settings, from: sampleIndex).Select(Copy).First();
        }
        else
        {
            OdometryFrames? frames = null;
            foreach (Reading reading in drive.Recording.Read(settings))
            {
                if (reading is OdometryReading { Pose.IsValid: true } pose)
                    odometry.Add(
                        new(pose.StampNs, (frames ??= OdometryFrames.Of(pose.Pose, settings.Input.ZDown)).ToZUp(pose.Pose)));
                if (reading is not ScanReading scan) continue;
                if (_stamps.Count == sampleIndex) sample = Copy(scan);
                _stamps.Add(scan.Scan.StampNs);
            }
        }
        _sample = sample ?? throw new BadInputException(
            $"{drive.Path} has {_stamps.Count} scans, counted from 0, so there is no scan {sampleIndex}.");
        string source = $"{odometry.Count} poses in the recording";
        _odometry = drive.Odometry?.Trajectory
            ?? (odometry.Count == 0 ? null : new Trajectory(odometry.OrderBy(pose => pose.StampNs)) { Description = source });
    }

    private bool HasResolution => _drive.Settings.Input.RangeResolution > 0;

    private string AskForResolution => "An image does not say how long a range bin is. " + ScanShape.Advice(_sample.Bins);

    public IEnumerable<(string Name, string Value)> Facts()
    {
        long[] steps = [.. _stamps.Zip(_stamps.Skip(1)).Where(pair => pair is ( > 0, > 0))
            .Select(pair => pair.Second - pair.First)];
        long usual = steps.Where(step => step > 0).Order().ToArray() is { Length: > 0 } forwards
            ? forwards[forwards.Length / 2]
            : 0;
        long[] gaps = [.. steps.Where(step => step > 1.5 * usual)];

        yield return ("layout", (_drive.IsSimulated ? "simulated, " : "") + _drive.Recording.Description);
        yield return ("sensor", HasResolution ? _drive.Settings.DescribeRadar() : "unknown. " + AskForResolution);
        yield return ("scans", $"{_stamps.Count}" +
            (_drive.Recording.SkippedScans is > 0 and int skipped ? $", {skipped} unreadable" : ""));
        yield return ("image",
            (_drive.Recording.Form is { Spokes: > 0 } form ? $"{form}" : $"{_sample.Spokes} spokes of {_sample.Bins} bins")
            + (HasResolution ? $", out to {_sample.Bins * _sample.MetresPerBin + _sample.RangeOffset:F1} m" : ""));
        yield return ("time",
            $"{Stamps.Format(_stamps[0])} to {Stamps.Format(_stamps[^1])}, {Seconds(_stamps[^1] - _stamps[0]):F1} s");
        yield return ("rate", usual > 0 ? $"{1 / Seconds(usual):F2} Hz" : "unknown");
        yield return ("gaps", gaps.Length == 0 ? "none" : $"{gaps.Length}, the longest {Seconds(gaps.Max()):F2} s");
        (int zero, int repeated, int backwards) =
            (_stamps.Count(stamp => stamp == 0), steps.Count(step => step == 0), steps.Count(step => step < 0));
        if (zero + repeated + backwards > 0)
            yield return ("bad stamps", $"{zero} zero, {repeated} repeated, {backwards} running backwards");
        foreach (string topic in _drive.Recording.Topics) yield return ("topic", topic);
        yield return ("odometry", Coverage(_odometry) ?? "none, so motion will come from the scans");
        yield return ("truth", Coverage(_drive.Truth) ?? "none");
        if (_drive.Gyro is [var first, ..] gyro)
            yield return ("gyro", $"{gyro.Count} rates, {Coverage(first.StampNs, gyro[^1].StampNs)}");
        if ((_drive.Recording as DatasetFolder)?.Layout.GnssPath is { } gnss) yield return ("gnss", DescribeFixes(gnss));
    }

    /// <summary>The sample from above as a PNG, with the paths that the odometry and the truth take through it.</summary>
    public byte[] Picture()
    {
        if (!HasResolution) throw new BadInputException($"{_drive.Path} cannot be drawn to scale. {AskForResolution}");
        long now = _drive.MiddleOf(_sample.StampNs);
        Pose2 mount = _drive.Settings.Detector.Mount;
        (string Name, Trajectory? Path)[] known = [("odometry", _odometry), ("truth", _drive.Truth)];
        return ScanPicture.Draw(_sample,
            from source in known
            let here = source.Path?.At(now)
            where here is not null
            let near = source.Path.Poses.Where(pose => Math.Abs(pose.StampNs - now) <= PathSpanNs)
            select (source.Name, near.Select(pose => (here.Value * mount).To(pose.Pose * mount)).ToArray()));
    }

    /// <summary>A dataset's truth is often made of its fixes, so a run uses them only when asked to.</summary>
    private string DescribeFixes(string path)
    {
        try
        {
            List<GnssFix> fixes = GnssFile.Read(path);
            return $"{path} ({fixes.Count} fixes), {Coverage(fixes[0].StampNs, fixes[^1].StampNs)}. To use it, give it as --gnss";
        }
        catch (BadInputException error)
        {
            return error.Message;
        }
    }

    private string Coverage(long fromNs, long toNs) =>
        $"covering {_stamps.Select(_drive.MiddleOf).Count(stamp => stamp >= fromNs && stamp <= toNs)} of the scans";

    private string? Coverage(Trajectory? trajectory) => trajectory is null
        ? null
        : $"{trajectory.Description}, covering {_stamps.Count(stamp => trajectory.At(_drive.MiddleOf(stamp)) is not null)} " +
            "of the scans";

    private static double Seconds(long nanoseconds) => (double)nanoseconds / Stamps.Second;

    private static PolarScan Copy(ScanReading reading)
    {
        PolarScan scan = reading.Scan;
        return new PolarScan(scan.StampNs, scan.Power.ToArray(), scan.Spokes, scan.Bins, scan.MetresPerBin, scan.Stride)
        {
            RangeOffset = scan.RangeOffset,
            Azimuths = scan.Azimuths.ToArray(),
        };
    }
}
