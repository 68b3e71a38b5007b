using RadLoc.Odometry;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Datasets;
using RadLoc.Storage.Trajectories;
using Serilog;

namespace RadLoc.Storage.Recordings;

/// <summary>A recording with its settings, its odometry and its truth: all that a command needs of its INPUT.</summary>
internal sealed class Drive : IDisposable
{
    private readonly Lazy<Trajectory?> _truth;

    /// <param name="path">Where the recording is.</param>
    /// <param name="recording">The drive owns it from here on.</param>
    /// <param name="user">The user's settings.</param>
    /// <param name="odometryPath">Replaces the recording's own odometry.</param>
    /// <param name="truthPath">Replaces the truth file that a dataset has.</param>
    /// <param name="alsoImplied">Settings that something beside the recording implies.</param>
    public Drive(
        string path, IRecording recording, UserSettings user, string? odometryPath = null, string? truthPath = null,
        IReadOnlyDictionary<string, string>? alsoImplied = null)
    {
        (Path, Recording) = (path, recording);

        // A replay has the machine to itself, unlike the node.
        string cores = $"{Math.Min(Environment.ProcessorCount, 256)}";
        Dictionary<string, string> implied = new(recording.ImpliedSettings) { ["threads"] = cores };
        foreach (var (name, value) in alsoImplied ?? new Dictionary<string, string>()) implied.TryAdd(name, value);
        Settings = user.Resolve(implied);
        if (odometryPath is not null) Odometry = ReadOdometry(odometryPath);
        if (Settings.Detector.Odometry == OdometrySource.External && !HasOdometry)
            throw new BadInputException(
                $"'odometry' is 'external', but {path} holds none. Give --odometry FILE, or leave it at 'auto'.");
        _truth = truthPath is null ? new(ReadOwnTruth) : new(TrajectoryFile.Read(truthPath, Settings, SweepMiddles).Trajectory);
    }

    public string Path { get; }

    public IRecording Recording { get; }

    public Settings Settings { get; }

    /// <summary>The file given for the odometry, if one was.</summary>
    public TrajectoryFile? Odometry { get; }

    public List<GnssFix> Fixes { get; private set; } = [];

    /// <summary>The readings of a file, which replace the recording's own gyro.</summary>
    public IReadOnlyList<GyroSample>? Gyro { get; set; }

    public bool HasOdometry => Odometry is not null || Recording.HasOdometry;

    /// <summary>The odometry's child frame with z up, on the keyframes' clock. Null if none was given or found.</summary>
    public Trajectory? Truth => _truth.Value;

    /// <summary>The simulator leaves its description beside whatever it writes.</summary>
    public bool IsSimulated => File.Exists(System.IO.Path.Combine(Folder, "simulation.yaml"));

    /// <summary>What was recognised, in one line.</summary>
    public string Description =>
        (IsSimulated ? "simulated, " : "") + Recording.Description +
            (Recording.ScanCount is { } count ? $", {count} scans" : "") +
        $"; {Settings.DescribeRadar()}; odometry {OdometryDescription}";

    public string OdometryDescription =>
        Settings.Detector.Odometry == OdometrySource.Internal || !HasOdometry ? "from the scans"
        : $"from {Odometry?.Trajectory.Description ?? "the recording"}";

    private string Folder => Recording is DatasetFolder dataset ? dataset.Layout.Sequence
        : Directory.Exists(Path) ? Path : System.IO.Path.GetDirectoryName(System.IO.Path.GetFullPath(Path))!;

    /// <summary>
    /// Scans, odometry in its own frames, rates of turn and fixes. Those of files are merged in by their stamps.
    /// </summary>
    public IEnumerable<Reading> Read()
    {
        IEnumerable<Reading> readings = Recording.Read(Settings);
        if (Odometry is not null)
        {
            readings = TimedMerge.Of(
                readings.Where(reading => reading is not OdometryReading), Odometry.Trajectory.Poses, pose => pose.StampNs,
                Odometry.ReadingOf, scanNs => scanNs + Stamps.FromSeconds(Settings.Detector.TimeOffset));
        }
        if (Gyro is not null)
        {
            readings = TimedMerge.Of(
                readings.Where(reading => reading is not GyroReading), Gyro, sample => sample.StampNs,
                sample => new GyroReading(sample),
                scanNs => MiddleOf(scanNs) + Stamps.FromSeconds(Settings.Detector.SweepPeriod));
        }

        // A receiver's delay is found from the fixes around the drive, and may be that of TAI.
        return TimedMerge.Of(readings, Fixes, fix => fix.StampNs, fix => new FixReading(fix), MiddleOf);
    }

    /// <summary>Adds the GNSS fixes of this file to the readings, or else those of the recording.</summary>
    public void UseGnss(string? path) => Fixes = path is not null ? GnssFile.Read(path, FirstScanNs)
        : Settings.Input.UseGnss ? [.. Recording.ReadFixes(Settings).OrderBy(fix => fix.StampNs)]
        : [];

    /// <summary>The instant of a sweep's middle, on the odometry's clock.</summary>
    public long MiddleOf(long scanStampNs) => Settings.Detector.MiddleOf(scanStampNs);

    public void Dispose() => Recording.Dispose();

    private long? FirstScanNs() => Recording.Read(Settings).OfType<ScanReading>().FirstOrDefault()?.Scan.StampNs;

    private TrajectoryFile ReadOdometry(string path)
    {
        TrajectoryFile file = TrajectoryFile.Read(path, Settings, SweepMiddles);
        if (ImpossibleSpeedOf(file.Trajectory.Poses) is { } speed)
        {
            throw new BadInputException($"{path} moves at {speed:F0} m/s, so it is probably in millimetres or centimetres. " +
                "Give it in metres, or name the unit in a header, as in 'timestamp x[mm] y[mm] z[mm] qx qy qz qw'.");
        }
        return file;
    }

    /// <summary>The upper quartile of the speed while it moves, if no vehicle reaches that.</summary>
    private static double? ImpossibleSpeedOf(IReadOnlyList<StampedPose> poses)
    {
        const int Span = 8;
        double Speed(int from, int to) =>
            poses[from].Pose.To(poses[to].Pose).Length * 1e9 / (poses[to].StampNs - poses[from].StampNs);
        double[] moving = [.. Enumerable.Range(0, Math.Max(0, poses.Count - Span - 1))
            .Select(i => Math.Min(Speed(i, i + Span), Speed(i, i + Span + 1))).Where(speed => speed > 0.5).Order()];
        return moving.Length >= Span && moving[moving.Length * 3 / 4] is > OdometryStream.ImpossibleSpeed and double usual
            ? usual
            : null;
    }

    /// <summary>The user did not ask for this file, so a fault in it must not stop the command.</summary>
    private Trajectory? ReadOwnTruth()
    {
        string? path = (Recording as DatasetFolder)?.Layout.TruthPath
            ?? (IsSimulated ? System.IO.Path.Combine(Folder, "truth.tum") : null);
        try
        {
            // It came with the scans, not from the user's odometry, so z_down does not describe it.
            Settings zUp = Settings with { Input = Settings.Input with { ZDown = false } };
            return File.Exists(path) ? TrajectoryFile.Read(path, zUp, SweepMiddles).Trajectory : null;
        }
        catch (BadInputException error)
        {
            Log.Warning("Going on without the truth: {Reason}", error.Message);
            return null;
        }
    }

    private IReadOnlyList<long> SweepMiddles() => Recording is DatasetFolder { Files: [{ StampNs: not null }, ..] } dataset
        ? [.. dataset.Files.Select(file => MiddleOf(file.StampNs!.Value))]
        : [.. Recording.Read(Settings).OfType<ScanReading>().Select(reading => MiddleOf(reading.Scan.StampNs))];
}
