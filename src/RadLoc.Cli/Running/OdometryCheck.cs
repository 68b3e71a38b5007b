using MathNet.Numerics.Statistics;
using RadLoc.Places;
using RadLoc.Registration;

namespace RadLoc.Cli.Running;

/// <summary>
/// Registers a few successive keyframes and compares them with the odometry between them. A mirrored frame, a turned
/// mount or a wrong resolution otherwise shows only as loops that are missing or wrong.
/// </summary>
internal sealed class OdometryCheck
{
    private const int PairsOfEachKind = 12, FewestPairs = 4, KeyframesBetweenStraights = 8;
    private const double TurnRadians = 0.04, MaxSkewDegrees = 8, MaxStretch = 1.1;

    private readonly List<(Place From, Place To)> _turns = [], _straights = [];
    private Place? _last;

    public void Add(Detection detection)
    {
        if (detection is not { Place: { Keyframe: var keyframe, Peaks.Length: > 0 } place, Pose.FromBuiltInOdometry: false })
            return;
        if (_last is not null && keyframe.Id.Index > 0)
        {
            bool isTurn = Math.Abs(keyframe.FromPrevious.Yaw) > TurnRadians;
            List<(Place, Place)> pairs = isTurn ? _turns : _straights;
            if (pairs.Count < PairsOfEachKind && (isTurn || keyframe.Id.Index % KeyframesBetweenStraights == 0))
                pairs.Add((_last, place));
        }
        _last = place;
    }

    /// <summary>What three pairs in four agree is wrong, or null.</summary>
    public string? Fault()
    {
        using Registrar registrar = new(Additions.All);
        var turns = Measured(registrar, _turns);
        if (Most(turns, step => step.Scans.Yaw / step.Odometry.Yaw, ratio => ratio < -0.5) is not null)
        {
            return "The odometry turns left where the scans turn right, so the results are wrong. " +
                "Check z_down (the odometry has y right and z down) and clockwise (the radar is upside down)";
        }

        List<Step> steps = [.. turns, .. Measured(registrar, _straights)];
        steps.RemoveAll(step => step.Scans.Length < 0.2 || step.Odometry.Length < 0.5);
        if (Most(steps, step => Math.Abs(double.RadiansToDegrees(step.Skew)), skew => skew > MaxSkewDegrees) is not null)
        {
            double skew = Math.Atan2(steps.Sum(step => Math.Sin(step.Skew)), steps.Sum(step => Math.Cos(step.Skew)));
            return "The scans move at an angle to the odometry, so the results are wrong. " +
                $"Add about {skew:F2} rad, anticlockwise, to the yaw of mount";
        }

        // A walled road can hide motion from a lone pair, but not in most pairs of a drive.
        double? scale = Most(steps, step => step.Stretch, ratio => ratio is > MaxStretch or < 1 / MaxStretch);
        return scale is null
            ? null
            : $"The scans move {scale:F2} times as far as the odometry. " +
                "Check range_resolution, and that the odometry is in metres";
    }

    /// <summary>The median of a figure, if it is faulty in most steps.</summary>
    private static double? Most(List<Step> steps, Func<Step, double> figure, Func<double, bool> isFaulty) =>
        steps.Count >= FewestPairs && 4 * steps.Select(figure).Count(isFaulty) >= 3 * steps.Count
            ? steps.Select(figure).Median()
            : null;

    private static List<Step> Measured(Registrar registrar, List<(Place From, Place To)> pairs) => [.. pairs.Select(pair =>
    {
        (Place from, Place to) = pair;
        registrar.SetQuery(to.Peaks);
        Pose2 radars = registrar.Refine(from.Peaks, registrar.Search(from.Peaks, from.Rings, to.Rings).Pose).Estimate.Pose;
        return new Step(from.Mount * radars * to.Mount.Inverse(), to.Keyframe.FromPrevious);
    })];

    private readonly record struct Step(Pose2 Scans, Pose2 Odometry)
    {
        public double Skew => Pose2.Wrap(Math.Atan2(Odometry.Y, Odometry.X) - Math.Atan2(Scans.Y, Scans.X));

        public double Stretch => Scans.Length / Odometry.Length;
    }
}
