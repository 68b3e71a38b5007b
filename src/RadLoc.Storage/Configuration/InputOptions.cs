using RadLoc.Options;
using RadLoc.Storage.Sensors;

namespace RadLoc.Storage.Configuration;

/// <summary>How to read scans and odometry.</summary>
internal sealed record InputOptions
{
    /// <summary>A driver that leaves out the nearest bins needs far more than a calibration does.</summary>
    public const double MaxRangeOffset = 100;

    [Option("sensor", "A preset for the settings that describe a radar.")]
    public string Sensor { get; init; } = "";

    [Option("range_resolution",
        "The length of a range bin. 0 takes it from the sensor or the driver.", Unit = "m", Min = 0, Max = 50)]
    public double RangeResolution { get; init; }

    [Option("range_offset", "Added to every range.", Unit = "m", Min = -10, Max = MaxRangeOffset)]
    public double RangeOffset { get; init; }

    [Option("spokes_in", "Whether an image has a spoke in each row or in each column. 'auto' goes by its shape.")]
    public SpokeAxis SpokesIn { get; init; }

    [Option("row_header", "Whether each spoke starts with 11 bytes of time, encoder count and flag.")]
    public HeaderPresence RowHeader { get; init; }

    [Option("flag_byte", "What the row header's flag means. 'auto' goes by its pattern.")]
    public FlagMeaning FlagByte { get; init; }

    [Option("encoder_size",
        "Encoder counts in one turn. 0 ignores the encoder and spreads the spokes evenly.", Min = 0, Max = 65536)]
    public int EncoderSize { get; init; } = 5600;

    [Option("clockwise", "Whether the sweep runs clockwise seen from above. False for a Navtech mounted upside down.")]
    public bool Clockwise { get; init; } = true;

    [Option("z_down", "Whether the odometry's child frame has y right and z down.")]
    public bool ZDown { get; init; }

    [Option("bag_scan_topic", "Which topic of a bag has the scans. Empty finds it by its type.")]
    public string BagScanTopic { get; init; } = "";

    [Option("bag_odometry_topic", "Which topic of a bag has the odometry. Empty finds it by its type.")]
    public string BagOdometryTopic { get; init; } = "";

    [Option("use_gnss", "Whether fixes on the topic 'fix', or in a bag, are used.")]
    public bool UseGnss { get; init; } = true;

    [Option("bag_gnss_topic", "Which topic of a bag has the GNSS fixes. Empty finds it by its type.")]
    public string BagGnssTopic { get; init; } = "";

    [Option("use_imu", "Whether a gyro on the topic 'imu', or in a bag, is used.")]
    public bool UseImu { get; init; } = true;

    [Option("bag_imu_topic", "Which topic of a bag has the gyro. Empty finds it by its type.")]
    public string BagImuTopic { get; init; } = "";

    /// <summary>The preset that the resolution came from, if it did. It is right only for images of that sensor's size.</summary>
    public Sensor? ResolutionFrom { get; init; }

    /// <summary>Whether the user set <c>stamp_at</c>, which then holds whatever the spokes' times say.</summary>
    public bool StampAtIsGiven { get; init; }
}
