using RadLoc.Calibration;
using static RadLoc.Calibration.OdometryModel;

namespace RadLoc.Health;

/// <summary>Warns of settings that the motion contradicts, and of the odometry's steady errors. Each is named once.</summary>
internal sealed class CalibrationCheck(DetectorOptions options, Calibrator calibrator)
{
    /// <summary>A value is wrong if it is this many sigmas off, and also by enough to matter.</summary>
    private const double Sigmas = 4;

    private const double Metres = 0.25, Radians = 0.015, Seconds = 0.03, DopplerSeconds = 0.02;

    // Ordinary odometry has up to half of these.
    private const double ScaleError = 0.03, TurnScaleError = 0.1, RadiansPerMetre = 4e-4, RadiansPerSecond = 0.006;

    /// <summary>The better value in a warning must be worth copying.</summary>
    private const double SureMetres = 0.25, SureRadians = 0.005, SureSeconds = 0.015;

    private const double WidestMetres = 4;
    private const int FewestWindows = 7;

    private readonly HashSet<string> _named = [];
    private RadarCalibration? _checked;
    private int _turns, _mirroredTurns;

    /// <summary>If so, every turn looks like a fault, and there is no use in naming those.</summary>
    public bool IsMirrored => _mirroredTurns >= 2 && 4 * _mirroredTurns >= 3 * _turns;

    public void Add(MotionWindow window)
    {
        double radar = window.Radar(0).Pose.Yaw, odometry = window.Odometry(calibrator.Fitted.Values[Late]).Yaw;
        if (Math.Min(Math.Abs(radar), Math.Abs(odometry)) < 0.1) return;
        (_turns, _mirroredTurns, _checked) = (_turns + 1, _mirroredTurns + (radar * odometry < 0 ? 1 : 0), null);
    }

    public void Check(long stampNs, List<Warning> warnings)
    {
        if (ReferenceEquals(_checked, calibrator.Used)) return;
        _checked = calibrator.Used;
        foreach (Warning warning in Faults($"By {Warning.Time(stampNs)},"))
            if (_named.Add(warning.Cause)) warnings.Add(warning);
    }

    private static bool IsOff(double by, double sigma, double matters) => Math.Abs(by) > Math.Max(Sigmas * sigma, matters);

    private IEnumerable<Warning> Faults(string when)
    {
        if (IsMirrored)
        {
            yield return new("odometry_mirrored", "The odometry turns left where the scans turn right, so the results are " +
                "wrong. Check z_down (the odometry has y right and z down) and clockwise (the radar is upside down).");
            yield break;
        }
        foreach (Warning warning in WrongSettings(when, calibrator.Estimate)) yield return warning;
        if (!calibrator.IsAligned || calibrator.WindowCount < FewestWindows) yield break;

        OdometryModel model = calibrator.Fitted;
        double scale = model.Values[Scale], turnScale = model.Values[TurnScale];

        // On one long bend a wrong scale looks just like a radar that is far out to the side.
        bool isSure = model.Sigma(Scale) < ScaleError / 3;
        if (isSure
            ? IsOff(scale, model.Sigma(Scale), ScaleError)
            : Math.Abs(scale) > 0.25 || Math.Abs(model.Mount.Y) > WidestMetres)
        {
            double ratio = isSure ? 1 + scale : calibrator.DistanceRatio;
            yield return new("odometry_scale", $"{when} the scans move {ratio:F2} times as far as the odometry, which is " +
                "corrected to fit. Check the wheels' size and range_resolution, and that the odometry is in metres.");
        }
        if (IsOff(turnScale, model.Sigma(TurnScale), TurnScaleError))
        {
            yield return new("odometry_turn_scale", $"{when} the scans turn {1 + turnScale:F2} times as far as the odometry, " +
                "whose turns are corrected to fit. Check the track width, or the gyro's scale.");
        }

        Span<Pose2> second = new Pose2[Count];
        (second[TurnPerSecond], second[TurnPerMetre]) = (new Pose2(1, 0, 0), new Pose2(calibrator.MeanSpeed, 0, 0));
        double rate = -model.Values[TurnPerSecond] - model.Values[TurnPerMetre] * calibrator.MeanSpeed;
        double matters = Math.Clamp(RadiansPerMetre * calibrator.MeanSpeed, RadiansPerSecond / 2, RadiansPerSecond * 1.25);
        if (IsOff(rate, Math.Sqrt(model.Doubt(second).XX), matters))
        {
            yield return new("odometry_bias", $"{when} the odometry has a bias: it turns " +
                $"{double.RadiansToDegrees(Math.Abs(rate)):F2}° a second too far {(rate > 0 ? "left" : "right")}. " +
                "The radar corrects that. Check the gyro's bias, or that the wheels are of one size.");
        }
    }

    private IEnumerable<Warning> WrongSettings(string when, RadarCalibration found)
    {
        const string Advice = "The given value is still used. Leave it out, or see 'radloc calibrate'.";
        double turn = Pose2.Wrap(found.Mount.Yaw - options.Mount.Yaw), sigmaYaw = found.Sigma(RadarCalibration.Yaw);
        double sigmaX = found.Sigma(RadarCalibration.X), sigmaY = found.Sigma(RadarCalibration.Y);
        if (options.GivesMount && IsOff(turn, sigmaYaw, Radians) && (sigmaYaw < SureRadians || Math.Abs(turn) > 0.5))
        {
            yield return new("wrong_mount_yaw", $"{when} the scans move at an angle to the odometry, so the loops are wrong. " +
                $"Add about {turn:F3} rad, anticlockwise, to the yaw of mount. {Advice}");
        }
        if (options.GivesMount && Math.Max(sigmaX, sigmaY) < SureMetres
            && (IsOff(found.Mount.X - options.Mount.X, sigmaX, Metres) || IsOff(found.Mount.Y - options.Mount.Y, sigmaY, Metres)))
        {
            yield return new("wrong_mount", $"{when} the turns contradict mount, so the loops are wrong. With y to the left, " +
                $"they put the radar at [{found.Mount.X:F2}, {found.Mount.Y:F2}, {found.Mount.Yaw:F3}]. {Advice}");
        }

        double sigmaTime = found.Sigma(RadarCalibration.Time);
        if (options.GivesTimeOffset && sigmaTime < SureSeconds
            && IsOff(found.TimeOffset - options.TimeOffset, sigmaTime, Seconds))
        {
            yield return new("wrong_time_offset",
                $"{when} the motion contradicts time_offset, and gives {found.TimeOffset:F3}. {Advice}");
        }
        if (options.GivesDopplerBeta
            && IsOff(found.DopplerBeta - options.DopplerBeta, found.Sigma(RadarCalibration.Doppler), DopplerSeconds))
        {
            yield return new("wrong_doppler_beta",
                $"{when} the scans contradict doppler_beta, and give {found.DopplerBeta:F3}. {Advice}");
        }
    }
}
