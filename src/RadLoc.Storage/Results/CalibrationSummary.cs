using RadLoc.Calibration;
using RadLoc.Storage.Configuration;
using static RadLoc.Calibration.RadarCalibration;

namespace RadLoc.Storage.Results;

/// <summary>What a drive's motion says of the calibration, in the user's own axes, each value with one sigma.</summary>
internal sealed record CalibrationSummary(
    double[] Mount, double[] MountSigma, double TimeOffset, double TimeOffsetSigma, double DopplerBeta, double DopplerBetaSigma)
{
    /// <summary>Each value's name, and the sigma above which it is too unsure to set.</summary>
    private static readonly (string Name, double Sigma)[] Limits =
        [("mount x", 0.2), ("mount y", 0.2), ("mount yaw", 0.01), ("time_offset", 0.02), ("doppler_beta", 0.01)];

    /// <summary>The parameters that were used as they were set, whatever the estimate.</summary>
    public required IReadOnlyList<string> Given { get; init; }

    /// <summary>The values that this motion does not tell.</summary>
    public required IReadOnlyList<string> Undetermined { get; init; }

    public static CalibrationSummary Of(Calibrator calibrator, Settings settings)
    {
        var (found, options) = (calibrator.Estimate, settings.Detector);
        Pose2 mount = settings.Input.ZDown ? found.Mount.Mirrored() : found.Mount;
        (string Name, bool Is)[] given =
            [("mount", options.GivesMount), ("time_offset", options.GivesTimeOffset), ("doppler_beta", options.GivesDopplerBeta)];

        // Adding zero turns -0 into 0.
        static double Rounded(double value, int digits = 4) => Math.Round(value, digits) + 0.0;
        return new CalibrationSummary(
            [Rounded(mount.X, 3), Rounded(mount.Y, 3), Rounded(mount.Yaw)],
            [Rounded(found.Sigma(X), 3), Rounded(found.Sigma(Y), 3), Rounded(found.Sigma(Yaw))],
            Rounded(found.TimeOffset), Rounded(found.Sigma(Time)), Rounded(found.DopplerBeta), Rounded(found.Sigma(Doppler)))
        {
            Given = [.. given.Where(parameter => parameter.Is).Select(parameter => parameter.Name)],
            Undetermined = [.. Limits.Where((limit, index) => found.Sigma(index) > limit.Sigma).Select(limit => limit.Name)],
        };
    }

    /// <summary>Each parameter as a parameter file spells it.</summary>
    public (string Name, string Value, string Sigma, bool IsDetermined)[] Parameters()
    {
        static string Text(double value) => FormattableString.Invariant($"{value:0.0###}");
        static string List(double[] values) => $"[{string.Join(", ", values.Select(Text))}]";
        (string, string, string, bool) Row(string name, string value, string sigma) =>
            (name, value, sigma, !Undetermined.Any(unknown => unknown.StartsWith(name, StringComparison.Ordinal)));
        return
        [
            Row("mount", List(Mount), $"{List(MountSigma)} m, m, rad"),
            Row("time_offset", Text(TimeOffset), $"{Text(TimeOffsetSigma)} s"),
            Row("doppler_beta", Text(DopplerBeta), $"{Text(DopplerBetaSigma)} s"),
        ];
    }

    /// <summary>One line on what was not given. Empty if there is nothing to say.</summary>
    /// <param name="hasOdometry">If not, the mount and the offset are no unknowns.</param>
    public string Describe(bool hasOdometry)
    {
        bool IsSought(string name) => !Given.Contains(name.Split(' ')[0]) && (hasOdometry || name == "doppler_beta");
        string known = string.Join(
            ", ", Parameters().Where(row => row.IsDetermined && IsSought(row.Name)).Select(row => $"{row.Name} {row.Value}"));
        string unknown = string.Join(", ", Undetermined.Where(IsSought));
        return known + (unknown == "" ? "" : $"{(known == "" ? "" : "; ")}this drive cannot determine {unknown}");
    }
}
