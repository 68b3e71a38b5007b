using RadLoc.Calibration;
using RadLoc.Odometry;

namespace RadLoc.Scans;

/// <summary>What is kept of a scan while it waits for its odometry, so that the scan's own memory is free at once.</summary>
internal sealed class Sweep
{
    public long StampNs { get; private set; }

    /// <summary>The middle of the sweep, on the odometry's clock.</summary>
    public long MiddleNs { get; set; }

    public bool HasBadStamp { get; set; }

    public List<Echo> Echoes { get; } = [];

    /// <summary>Whether it shows too little to match.</summary>
    public bool IsEmpty => Echoes.Count < 100;

    /// <summary>As in <see cref="Places.Place.HiddenSectors"/>.</summary>
    public ulong HiddenSectors { get; set; }

    /// <summary>Whether the vehicle's own returns were first masked in this sweep. Those before still have them.</summary>
    public bool IsFirstWithoutBody { get; set; }

    /// <summary>If so, the Doppler shifts of its spokes cancel.</summary>
    public bool AlternatesChirp { get; set; }

    public float[] Bands { get; set; } = [];

    public byte[] Image { get; set; } = [];

    public StageTimes Times { get; set; }

    /// <summary>Equal for two copies of one scan.</summary>
    public int EchoHash => IsEmpty ? 0 : HashCode.Combine(Echoes.Count, Echoes[0], Echoes[Echoes.Count / 2], Echoes[^1]);

    /// <summary>Whether scan matching has seen it, and has set the three members below.</summary>
    public bool IsTracked { get; set; }

    public RadarFix? Fix { get; set; }

    /// <summary>The radar's step from the sweep before, going by the odometry.</summary>
    public Pose2? Expected { get; set; }

    public double DopplerBeta { get; set; }

    /// <summary>The one that gave <see cref="MiddleNs"/>.</summary>
    public RadarCalibration Calibration { get; set; } = new(default, 0, 0);

    /// <summary>What was found amiss while its motion was sought.</summary>
    public List<Warning> Warnings { get; } = [];

    public void Begin(long stampNs)
    {
        (StampNs, IsTracked, Fix) = (stampNs, false, null);
        Warnings.Clear();
    }
}
