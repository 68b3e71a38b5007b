using MathNet.Numerics.Distributions;
using RadLoc.Calibration;
using RadLoc.Places;
using RadLoc.Registration;
using RadLoc.Scans;

namespace RadLoc.Fitting;

/// <summary>
/// Makes a course's keyframes at their true poses, with the noise of good odometry. So a fit needs no scan matching, and does not
/// depend on it.
/// </summary>
internal static class Survey
{
    /// <summary>Of the odometry, for each root of a metre.</summary>
    private const double SigmaMetres = 0.01, SigmaRadians = 0.0007;

    private const double TurnRadians = 15 * Math.PI / 180;

    public static IEnumerable<Place> PlacesOf(Course course)
    {
        var noise = new Normal(new Random(1));
        using var registrar = new Registrar();
        var calibration = new RadarCalibration(default, 0, course.Options.DopplerBeta);
        foreach (TrueSweep[] day in course.Days)
        {
            var (describer, session) = (new SpectrumDescriber(course.Options, registrar), Guid.NewGuid());
            (Keyframe Keyframe, Pose2 Truth)? last = null;
            foreach (var (index, (stampNs, truth, _, scan)) in day.Index())
            {
                Pose2 step = last?.Truth.To(truth) ?? default;
                if (last is not null && step.Length < 0.9 * course.Options.KeyframeDistance && Math.Abs(step.Yaw) < TurnRadians)
                    continue;

                double root = last is null ? 0 : Math.Sqrt(step.Length + 10 * Math.Abs(step.Yaw));
                step = step.Plus(
                    new Pose2(SigmaMetres * noise.Sample(), SigmaMetres * noise.Sample(), SigmaRadians * noise.Sample()), root);
                var keyframe = new Keyframe
                {
                    Id = new KeyframeId(session, last?.Keyframe.Id.Index + 1 ?? 0, stampNs),
                    ScanStampNs = stampNs,
                    Pose = (last?.Keyframe.Pose ?? default) * step,
                    FromPrevious = step,
                    FromPreviousCovariance = Covariance3.FromSigmas(2 * SigmaMetres * root, 2 * SigmaRadians * root),
                };
                last = (keyframe, truth);
                var (before, after) = (day[Math.Max(index - 1, 0)], day[Math.Min(index + 1, day.Length - 1)]);
                var motion = new SweepMotion(Twist2.Of(before.Truth.To(after.Truth), (after.StampNs - before.StampNs) * 1e-9));
                yield return describer.Describe(describer.Reduce(scan(), []), motion, keyframe, calibration);
            }
        }
    }
}
