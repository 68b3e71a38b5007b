using RadLoc.Odometry;
using RadLoc.Storage.Health;
using Serilog;

namespace RadLoc.Storage.Recordings;

/// <summary>Feeds a drive to a detector, and counts the scans that it had to leave out.</summary>
internal sealed class Replay(Drive drive, LoopDetector detector)
{
    private OdometryFrames? _frames = drive.Odometry?.Frames;
    private long? _firstScanNs, _firstOdometryNs;
    private long _lastScanNs, _lastOdometryNs;
    private int _byBuiltInOdometry;

    /// <summary>Converts results back to the odometry's own frames. Known once odometry has been read.</summary>
    public OdometryFrames Frames => _frames ?? new OdometryFrames(drive.Settings.Input.ZDown, drive.Settings.Input.ZDown);

    /// <summary>Where the motion came from. The scans stand in for odometry that does not reach them.</summary>
    public string OdometryDescription =>
        _byBuiltInOdometry > 0 && _byBuiltInOdometry + ScansWithBadStamps + ScansWithoutOdometry == Scans
            ? "from the scans"
            : drive.OdometryDescription;

    /// <summary>Sees each scan before the detector does, while its memory is valid.</summary>
    public Action<PolarScan>? OnScan { get; init; }

    /// <summary>Sees each odometry sample as the detector gets it.</summary>
    public Action<OdometrySample>? OnOdometry { get; init; }

    public int Scans { get; private set; }

    public int ScansWithBadStamps { get; private set; }

    public int ScansWithoutOdometry { get; private set; }

    /// <summary>One for each scan, in order. If stopped, it ends after the scans that were already read.</summary>
    public IEnumerable<Detection> Detections(CancellationToken stop = default)
    {
        foreach (Reading reading in drive.Read().TakeWhile(_ => !stop.IsCancellationRequested))
        {
            if (reading is FixReading { Fix: var fix }) detector.Add(fix);
            IReadOnlyList<Detection> detections = reading switch
            {
                ScanReading scan => Add(scan.Scan),
                OdometryReading odometry => Add(odometry),
                GyroReading gyro => detector.Add(gyro.Sample),
                _ => [],
            };
            foreach (Detection detection in detections) yield return Noted(detection);
        }
        foreach (Detection detection in detector.Flush()) yield return Noted(detection);
        if (!stop.IsCancellationRequested) WarnOfMissingOdometry();
    }

    private IReadOnlyList<Detection> Add(PolarScan scan)
    {
        OnScan?.Invoke(scan);
        return detector.Add(scan);
    }

    private IReadOnlyList<Detection> Add(OdometryReading reading)
    {
        OdometryFrames frames = _frames ??= OdometryFrames.Of(reading.Pose, drive.Settings.Input.ZDown);
        (_firstOdometryNs, _lastOdometryNs) = (_firstOdometryNs ?? reading.StampNs, reading.StampNs);
        OdometrySample sample = reading.ToSample(frames);
        OnOdometry?.Invoke(sample);
        return detector.Add(sample);
    }

    private Detection Noted(Detection detection)
    {
        long stampNs = detection.ScanStampNs;
        foreach (Warning warning in detection.Warnings) WarningLog.OfProcess.Report(warning, Log.Logger);
        if (detection.Outcome == ScanOutcome.BadStamp) ScansWithBadStamps++;
        else (_firstScanNs, _lastScanNs) = (_firstScanNs ?? stampNs, stampNs);
        if (detection.Outcome == ScanOutcome.NoOdometry) ScansWithoutOdometry++;
        if (detection.Pose is { FromBuiltInOdometry: true }) _byBuiltInOdometry++;
        Scans++;
        return detection;
    }

    private void WarnOfMissingOdometry()
    {
        bool expected = drive.HasOdometry && drive.Settings.Detector.Odometry != OdometrySource.Internal;
        int missed = ScansWithoutOdometry + (expected ? _byBuiltInOdometry : 0);

        // Until the offset is known, a scan or two at either end may fall outside the odometry.
        if (missed <= (expected && missed < Scans / 10 ? 2 : 0)) return;
        if (!expected)
        {
            Log.Warning("{Missed} of {Scans} scans show too little to find the motion from, and were skipped. " +
                "See one with 'radloc info --picture'", missed, Scans);
            return;
        }

        (long from, long to) = drive.Odometry?.Trajectory.Poses is [var first, ..] poses
            ? (first.StampNs, poses[^1].StampNs)
            : (_firstOdometryNs ?? 0, _lastOdometryNs);
        string advice = missed < Scans - ScansWithBadStamps ? "" : " If the two are on different clocks, set time_offset " +
            $"({Stamps.Format(from - _firstScanNs ?? 0)} would start them together), or set odometry:=internal.";
        Log.Warning("The odometry does not cover {Missed} of {Scans} scans, so {Consequence}. " +
            "It runs from {From} to {To}, the scans from {First} to {Last}.{Advice}",
            missed, Scans, _byBuiltInOdometry > 0 ? "motion came from the scans" : "they were skipped",
            Stamps.Format(from), Stamps.Format(to), Stamps.Format(_firstScanNs ?? 0), Stamps.Format(_lastScanNs), advice);
    }
}
