namespace RadLoc.Localization;

/// <summary>A user's hint of where the vehicle is. Odometry carries it along until the scans bear it out, or it lapses.</summary>
internal sealed class InitialPose(UncertainPose given)
{
    /// <summary>A click on a map is no surer than this, whatever covariance comes with it.</summary>
    public const double LeastSigma = 1.2, LeastYawSigma = 0.15;

    /// <summary>Correlation reaches four times as far.</summary>
    private const double CloseSigma = 8;

    private const int MostMisses = 40;
    private const double MostMetres = 200;

    private double _metres;
    private bool _hasWarned;

    public static Warning Dropped { get; } =
        new("initial_pose", "Nothing near the initial pose fits the scans, so it is dropped.");

    public UncertainPose Pose { get; private set; } = Widened(given, LeastYawSigma);

    /// <summary>Whether it can be searched around. Otherwise it only rules places out.</summary>
    public bool IsClose => Pose.Covariance.WorstSigma <= CloseSigma;

    /// <summary>How many scans were sought near it in vain.</summary>
    public int Misses { get; private set; }

    public bool HasLapsed => Misses >= MostMisses || _metres > MostMetres;

    public static bool IsValid(Pose2 pose, Covariance3 covariance) =>
        pose is { IsFinite: true, Length: < 1e9 } && covariance.Plus(Covariance3.FromSigmas(0.1, 0.01)).IsPositiveDefinite;

    public static UncertainPose Widened(UncertainPose pose, double yawSigma) =>
        pose with { Covariance = pose.Covariance.Plus(Covariance3.FromSigmas(LeastSigma, yawSigma)) };

    public void Carry(UncertainPose step) => (Pose, _metres) = (Pose * step, _metres + step.Pose.Length);

    /// <summary>Records a scan that was not found near it. Off mapped ground none can be.</summary>
    public Warning? Miss(bool isOnMap)
    {
        Misses += isOnMap ? 1 : 0;
        if (HasLapsed) return Dropped;
        if (isOnMap || _hasWarned) return null;
        _hasWarned = true;
        return new Warning("initial_pose", "The initial pose is far from any mapped road. Drive on to one.");
    }
}
