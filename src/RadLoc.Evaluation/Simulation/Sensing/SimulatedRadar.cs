using RadLoc.Storage.Configuration;
using RadLoc.Storage.Sensors;

namespace RadLoc.Evaluation.Simulation;

/// <summary>A spinning radar and how it is fitted. The defaults are those of RADIATE, the cheapest to render.</summary>
internal sealed record SimulatedRadar
{
    /// <summary>The preset that it was made from, if any.</summary>
    public string Sensor { get; private init; } = "";

    public int Spokes { get; init; } = 400;

    public int Bins { get; init; } = 576;

    public double MetresPerBin { get; init; } = 0.173611;

    public double RangeOffset { get; init; }

    /// <summary>Radians clockwise from the radar's x axis to its first spoke.</summary>
    public double FirstAzimuth { get; init; }

    public double SweepPeriod { get; init; } = 0.25;

    public SweepInstant StampAt { get; init; } = SweepInstant.Middle;

    /// <summary>The radar's pose on the vehicle, whose frame is that of the route and the odometry.</summary>
    public Pose2 Mount { get; init; }

    /// <summary>Seconds by which its stamps are behind the clock of the route and the odometry.</summary>
    public double TimeOffset { get; init; }

    public Vehicle Vehicle { get; init; } = new();

    /// <summary>Apparent range is true range less this times the closing speed.</summary>
    public double DopplerBeta { get; init; }

    /// <summary>Whether every odd spoke is a down-chirp, with the opposite Doppler shift.</summary>
    public bool AlternatesChirp { get; init; }

    /// <summary>The grey level of the mean noise power. One level is half a decibel.</summary>
    public double NoiseGrey { get; init; } = 23;

    public double MaxRange => Bins * MetresPerBin + RangeOffset;

    /// <summary>From the middle of a sweep to its stamp.</summary>
    public long StampAfterMiddleNs =>
        (long)(SweepPeriod * 0.5e9) * StampAt switch { SweepInstant.Start => -1, SweepInstant.End => 1, _ => 0 }
        - (long)(TimeOffset * 1e6) * 1000;

    /// <summary>The options that describe this radar to a detector.</summary>
    public DetectorOptions Options =>
        new() { StampAt = StampAt, SweepPeriod = SweepPeriod, Mount = Mount, TimeOffset = TimeOffset, DopplerBeta = DopplerBeta };

    public double AzimuthOf(int spoke) => FirstAzimuth + Math.Tau * spoke / Spokes;

    /// <summary>When the scan with this stamp is complete, and so can first be delivered.</summary>
    public long SweepEndOf(long stampNs) => stampNs - StampAfterMiddleNs + (long)(SweepPeriod * 0.5e9);

    public static SimulatedRadar Of(Sensor sensor)
    {
        Settings preset = new UserSettings().With("sensor", sensor.Name).Resolve();
        return new SimulatedRadar
        {
            Sensor = sensor.Name,
            FirstAzimuth = sensor.FirstAzimuth,
            Bins = sensor.Bins[0],
            MetresPerBin = preset.Input.RangeResolution,
            RangeOffset = preset.Input.RangeOffset,
            SweepPeriod = preset.Detector.SweepPeriod,
            StampAt = preset.Detector.StampAt,
            DopplerBeta = preset.Detector.DopplerBeta,
            AlternatesChirp = preset.Input.FlagByte == FlagMeaning.Chirp,
            NoiseGrey = sensor.Name switch { "radiate" => 23, "boreas-hires" => 35, _ => 9 },
        };
    }
}
