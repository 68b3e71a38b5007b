using RadLoc.Options;

namespace RadLoc;

/// <summary>The settings of a loop detector. The defaults suit a road vehicle with a 4 Hz Navtech radar.</summary>
public sealed record DetectorOptions
{
    // Unless they are set, these follow the method.
    private readonly BandCfar? _cfar;
    private readonly BandWeighting? _bandWeighting;
    private readonly BandDistance? _bandDistance;

    private readonly Pose2? _initialPose;

    // Unless they are set, these are estimated.
    private readonly double? _timeOffset, _dopplerBeta;
    private readonly Pose2? _mount;

    /// <summary>Which pipeline finds the loops.</summary>
    [Option("method",
        "Which pipeline finds the loops. 'paper' reports its best candidate unverified, and defaults to the paper's variants.",
        ShapesMap = true)]
    public LoopMethod Method { get; init; }

    /// <summary>Where the vehicle's motion comes from.</summary>
    [Option("odometry", "Where motion comes from. 'auto' registers successive scans unless odometry arrives.")]
    public OdometrySource Odometry { get; init; }

    /// <summary>Which instant of the sweep a scan's stamp marks.</summary>
    [Option("stamp_at", "Which instant of the sweep a scan's stamp marks.")]
    public SweepInstant StampAt { get; init; } = SweepInstant.Middle;

    /// <summary>Seconds added to a scan's stamp to put it on the odometry's clock. Estimated unless it is set.</summary>
    [Option("time_offset", "Added to a scan's stamp to put it on the odometry's clock. Estimated if unset.",
        Unit = "s", Min = -4e9, Max = 4e9)]
    public double TimeOffset { get => _timeOffset ?? 0; init => _timeOffset = value; }

    /// <summary>Seconds that the radar takes for one turn.</summary>
    [Option("sweep_period", "The time that the radar takes for one turn.", Unit = "s", Min = 0.02, Max = 5)]
    public double SweepPeriod { get; init; } = 0.25;

    /// <summary>The radar's pose in the odometry's child frame. Estimated unless it is set.</summary>
    [Option("mount", "The radar's pose [x, y, yaw] in the odometry's child frame. Estimated if unset.",
        Unit = "m, m, rad", Min = -100, Max = 100)]
    public Pose2 Mount { get => _mount ?? default; init => _mount = value; }

    /// <summary>The GNSS antenna's place in the odometry's child frame. Its yaw is unused.</summary>
    [Option("gnss_antenna", "The GNSS antenna's place [x, y, 0] in that frame.", Unit = "m", Min = -100, Max = 100)]
    public Pose2 GnssAntenna { get; init; }

    /// <summary>
    /// Metres by which a target appears nearer for each metre a second of closing speed. Estimated unless it is set.
    /// </summary>
    [Option("doppler_beta", "How much nearer a target appears for each m/s of closing speed. Estimated if unset.",
        Unit = "s", Min = -0.5, Max = 0.5)]
    public double DopplerBeta { get => _dopplerBeta ?? 0; init => _dopplerBeta = value; }

    [Option(
        "initial_pose", "With localize: roughly where the vehicle starts in the map, as [x, y, yaw]. Sought anywhere if unset.",
        Unit = "m, m, rad", Min = -1e8, Max = 1e8)]
    internal Pose2 InitialPose { get => _initialPose ?? default; init => _initialPose = value; }

    /// <summary>Metres of travel between keyframes.</summary>
    [Option("keyframe_distance", "Travel between keyframes.", Unit = "m", Min = 0.1, Max = 20, IsLive = true)]
    public double KeyframeDistance { get; init; } = 2;

    /// <summary>Metres of the most recent travel in which no loop is sought.</summary>
    [Option("exclusion_distance",
        "The most recent travel in which no loop is sought.", Unit = "m", Min = 0, Max = 1e6, IsLive = true)]
    public double ExclusionDistance { get; init; } = 50;

    /// <summary>
    /// The most threads that the detector uses. OpenCV has one such limit for the whole process, which this sets.
    /// </summary>
    [Option("threads", "The most threads used for processing, OpenCV's included.", Min = 1, Max = 256)]
    public int Threads { get; init; } = 1;

    [Option("odometry_timeout",
        "How far the scans' stamps may run ahead while a scan waits for its odometry.", Unit = "s", Min = 0, Max = 60)]
    internal double OdometryTimeout { get; init; } = 5;

    [Option("odometry_drift",
        "The odometry's worst error for each metre travelled. Loops that need more are rejected. 0 goes by its measured noise.",
        Min = 0, Max = 1)]
    internal double OdometryDrift { get; init; }

    [Option("max_loop_offset", "The furthest apart that the two ends of a loop may be.", Unit = "m", Min = 1, Max = 30)]
    internal double MaxLoopOffset { get; init; } = 15;

    [Option("cfar",
        "The filter ahead of the range bands: 'range' as in the paper, 'azimuth' as in its authors' code.", ShapesMap = true)]
    internal BandCfar Cfar
    {
        get => _cfar ?? (IsPaper ? BandCfar.Range : BandCfar.Azimuth);
        init => _cfar = value;
    }

    [Option("band_width", "The depth of one range band.", Unit = "m", Min = 2, Max = 20, ShapesMap = true)]
    internal double BandWidth { get; init; } = 5;

    [Option("near_bands", "The paper's K: how many bands make the coarse key.", Min = 1, Max = 64)]
    internal int NearBands { get; init; } = 20;

    [Option("band_weighting",
        "The weight of band k in the coarse key: 'sqrt' as in the paper, 'linear' as in its authors' code.")]
    internal BandWeighting BandWeighting
    {
        get => _bandWeighting ?? (IsPaper ? BandWeighting.Sqrt : BandWeighting.Linear);
        init => _bandWeighting = value;
    }

    [Option("band_distance", "The fine distance: 'l2' as in the paper, 'mean_absolute' as in its authors' code.")]
    internal BandDistance BandDistance
    {
        get => _bandDistance ?? (IsPaper ? BandDistance.L2 : BandDistance.MeanAbsolute);
        init => _bandDistance = value;
    }

    [Option("candidates", "How many places each search shortlists.", Min = 1, Max = 100)]
    internal int Candidates { get; init; } = 10;

    [Option("paper_rotation",
        "What method 'paper' finds the rotation from: 'image' as in the paper, 'spectrum' as in its authors' code.")]
    internal PaperRotation PaperRotation { get; init; }

    [Option("paper_image",
        "What method 'paper' registers: 'scan' as in the paper, 'peaks' as in its authors' code.", ShapesMap = true)]
    internal PaperImage PaperImage { get; init; }

    internal bool GivesTimeOffset => _timeOffset is not null;

    internal bool GivesInitialPose => _initialPose is not null;

    internal bool GivesMount => _mount is not null;

    internal bool GivesDopplerBeta => _dopplerBeta is not null;

    internal bool IsPaper => Method == LoopMethod.Paper;

    /// <summary>The middle of the sweep with this stamp, on the odometry's clock as far as these settings tell that.</summary>
    internal long MiddleOf(long stampNs)
    {
        double sweeps = StampAt switch { SweepInstant.Start => 0.5, SweepInstant.End => -0.5, _ => 0 };
        return stampNs + (long)Math.Round((decimal)TimeOffset * 1_000_000_000) + (long)Math.Round(sweeps * SweepPeriod * 1e9);
    }
}
