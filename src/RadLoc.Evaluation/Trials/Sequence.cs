using RadLoc.Evaluation.Metrics;
using RadLoc.Storage;
using RadLoc.Storage.Datasets;
using RadLoc.Storage.Recordings;
using RadLoc.Storage.Trajectories;
using Serilog;

namespace RadLoc.Evaluation.Trials;

/// <summary>A drive that has a truth.</summary>
internal sealed class Sequence(Drive drive)
{
    private const long DayNs = 86_400_000_000_000;

    private long _firstScanNs;

    public Drive Drive => drive;

    public OutsideDescriptors? Descriptors { get; init; }

    public Trajectory Truth { get; } = drive.Truth ?? throw new BadInputException(
        $"{drive.Path} has no usable truth file, which an evaluation needs. "
        + "Give --truth FILE, or --database-truth for a database.");

    /// <summary>The full path of the whole drive, even if its scan folder was given.</summary>
    public string Folder { get; } = Path.TrimEndingDirectorySeparator(
        Path.GetFullPath(drive.Recording is DatasetFolder dataset ? dataset.Layout.Sequence : drive.Path));

    /// <summary>The folder's name, with its parent's if it is a bare number, as in Mountain/02.</summary>
    public string Name => Path.GetFileName(Folder) is var name && name.All(char.IsAsciiDigit)
        ? $"{Path.GetFileName(Path.GetDirectoryName(Folder))}/{name}"
        : name;

    /// <summary>Spares the user a whole run where the first scan already shows that the truth is not this drive's.</summary>
    public void RefuseTruthOfAnotherTime(long firstScanStampNs)
    {
        _firstScanNs = drive.MiddleOf(firstScanStampNs);
        if (_firstScanNs > 0 && (_firstScanNs < Truth.Poses[0].StampNs - DayNs || _firstScanNs - DayNs > Truth.Poses[^1].StampNs))
            throw NoOverlap();
    }

    /// <summary>The truth as it is once it has been held against the run.</summary>
    public Trajectory TruthFor(IReadOnlyList<ScanPose> run)
    {
        if (run.Count == 0) return Truth;
        var check = TruthCheck.Of(Truth, run);
        foreach (string correction in check.Corrections)
            Log.Warning("{Sequence}: the truth, {Truth}, {Correction}", Name, Truth.Description, correction);
        return check.Truth ?? throw (run.Any(scan => Truth.At(scan.StampNs) is not null)
            ? new BadInputException($"The truth, {Truth.Description}, {check.Refusal}.")
            : NoOverlap(check.Refusal));
    }

    public void CheckCoverage(int keyframes, int withTruth)
    {
        if (keyframes == 0)
        {
            throw new BadInputException($"{drive.Path} gave no keyframe, as no scan had a motion "
                + $"(odometry {drive.OdometryDescription}). "
                + "See whether the odometry is on the scans' clock, and set time_offset if not.");
        }
        if (withTruth == 0) throw NoOverlap();
        if (withTruth < keyframes)
            Log.Warning(
                "{Sequence}: only {WithTruth} of {Keyframes} keyframes have a truth and are scored", Name, withTruth, keyframes);
    }

    private BadInputException NoOverlap(string? finding = null) => new(
        $"The truth {Truth.Description} does not overlap the scans of {drive.Path} in time. "
        + $"It runs from {Stamps.Format(Truth.Poses[0].StampNs)} to {Stamps.Format(Truth.Poses[^1].StampNs)} s, "
        + $"and the scans start at {Stamps.Format(_firstScanNs)} s. "
        + (finding is null or TruthCheck.NoOverlap ? "Give this drive's truth, or set time_offset." : $"It {finding}."));
}
