using RadLoc.Calibration;
using static RadLoc.Calibration.Variables;

namespace RadLoc.Odometry;

/// <summary>Warns of settings that the motion contradicts, and of the sources' steady errors. Each is named once.</summary>
internal sealed class CalibrationCheck(DetectorOptions options, Calibrator calibrator)
{
    /// <summary>A value is wrong if it is this many sigmas off, and also by enough to matter.</summary>
    private const double Sigmas = Calibrator.ContradictingSigmas;

    private const double Metres = 0.25, Radians = 0.015, Seconds = 0.03, DopplerSeconds = 0.02, WidestMetres = 4;

    // Ordinary odometry has up to half of these.
    private const double ScaleError = 0.018, TurnScaleError = 0.1, RadiansPerSecond = 0.006;

    /// <summary>Odometry from scan matching veers for some seconds now and then. That is no bias.</summary>
    private const int SteadySweeps = 30;

    private const string Advice = "The given value is still used. Leave it out, or see 'radloc calibrate'.";

    private readonly HashSet<string> _named = [];
    private double _meanSpeed;
    private int _count, _biased;

    /// <param name="stampNs">Of the latest scan.</param>
    /// <param name="speed">The vehicle's.</param>
    /// <param name="isEstablished">Whether the odometry has shown that it follows this vehicle.</param>
    /// <param name="warnings">Takes any.</param>
    public void Check(long stampNs, double speed, bool isEstablished, List<Warning> warnings)
    {
        Gaussian found = calibrator.Free;
        speed = _meanSpeed += (speed - _meanSpeed) / ++_count;
        void Warn(string cause, string text)
        {
            if (_named.Add(cause)) warnings.Add(new Warning(cause, $"By {Warning.Time(stampNs)}, {text}"));
        }

        // The better value in a warning must be worth copying, so it is well known too.
        static bool IsOff(double by, double sigma, double matters) =>
            Math.Abs(by) > Math.Max(Sigmas * sigma, matters) && sigma < Math.Max(matters / 3, Math.Abs(by) / Sigmas / 2);
        bool Has(string cause, int variable, double matters) =>
            !_named.Contains(cause) && IsOff(found[variable] - calibrator.Given[variable], found.Sigma(variable), matters);

        if (options.GivesDopplerBeta && Has("wrong_doppler_beta", Doppler, DopplerSeconds))
            Warn("wrong_doppler_beta", $"the scans contradict doppler_beta, and give {found[Doppler]:F3}. {Advice}");
        if (Has("gyro_scale", GyroScale, TurnScaleError))
            Warn("gyro_scale", $"the scans turn {1 + found[GyroScale]:F2} times as far as the gyro, which is corrected to fit.");
        if (!isEstablished) return;

        if (options.GivesMount && Has("wrong_mount_yaw", MountYaw, Radians))
        {
            Warn("wrong_mount_yaw", "the scans move at an angle to the odometry, so the loops are wrong. Add about " +
                $"{Pose2.Wrap(found[MountYaw] - options.Mount.Yaw):F3} rad, anticlockwise, to the yaw of mount. {Advice}");
        }
        if (options.GivesMount && (Has("wrong_mount", MountX, Metres) || Has("wrong_mount", MountY, Metres)))
        {
            Warn("wrong_mount", "the turns contradict mount, so the loops are wrong. With y to the left, they put the radar at " +
                $"[{found[MountX]:F2}, {found[MountY]:F2}, {Pose2.Wrap(found[MountYaw]):F3}]. {Advice}");
        }
        if (options.GivesTimeOffset && Has("wrong_time_offset", Delay, Seconds))
            Warn("wrong_time_offset",
                $"the motion contradicts time_offset, and gives {options.TimeOffset + found[Delay]:F3}. {Advice}");

        // On one long bend a wrong scale looks just like a radar that is far out to the side.
        double aside = found[MountY] - options.Mount.Y;
        double scale = found[Scale] - (Math.Abs(aside) > WidestMetres ? aside * found[Scale, MountY] / found[MountY, MountY] : 0);
        if (scale != found[Scale] || Has("odometry_scale", Scale, ScaleError))
        {
            Warn("odometry_scale", $"the scans move {1 + scale:F3} times as far as the odometry, and the map has their scale. " +
                "Either range_resolution is off, or the odometry's scale, as with a wrong size of the wheels.");
        }
        if (Has("odometry_turn_scale", TurnScale, TurnScaleError))
        {
            Warn("odometry_turn_scale", $"the scans turn {1 + found[TurnScale]:F2} times as far as the odometry, " +
                "whose turns are corrected to fit. Check the track width, or the gyro's scale.");
        }

        double rate = -found[TurnPerSecond] - speed * found[TurnPerMetre];
        double variance = found[TurnPerSecond, TurnPerSecond]
            + speed * (2 * found[TurnPerSecond, TurnPerMetre] + speed * found[TurnPerMetre, TurnPerMetre]);
        _biased = Math.Abs(rate) > Math.Max(Sigmas * Math.Sqrt(variance), RadiansPerSecond) ? _biased + 1 : 0;
        if (_biased == SteadySweeps)
        {
            Warn("odometry_bias", $"the odometry has a bias: it turns {double.RadiansToDegrees(Math.Abs(rate)):F2}° a second " +
                $"too far {(rate > 0 ? "left" : "right")}. The radar corrects that. Check the gyro's bias, and the wheels' " +
                "sizes.");
        }
    }
}
