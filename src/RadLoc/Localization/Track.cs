using RadLoc.Hypotheses;
using RadLoc.Verification;

namespace RadLoc.Localization;

/// <summary>
/// The radar's pose in the map since it was last found: a Kalman filter of the motion and of each scan's registration. It is
/// made anew each time, so nothing of an earlier place lasts.
/// </summary>
/// <param name="radar">Where a search, a loop or a hint puts it. The next scan must bear that out.</param>
/// <param name="foundNs">When.</param>
internal sealed class Track(UncertainPose radar, long foundNs)
{
    /// <summary>A scan and the right place explain more than this of each other, also in snow.</summary>
    private const double LeastShare = 0.15;

    /// <summary>
    /// A street changes little from one scan to the next. So a scan that explains less than this of what the last ones did was
    /// taken elsewhere, even if the two places look alike.
    /// </summary>
    private const double LeastOfUsual = 0.6, Smoothing = 0.2;

    /// <summary>Heights that differ by more are of two decks.</summary>
    private const double DeckMetres = 2;

    /// <summary>Slow enough that a ramp is not taken for the drift of the odometry's height.</summary>
    private const double LiftSmoothing = 0.02;

    private const double StandingMetres = 0.2;
    private const int MostVisitsTried = 3;

    /// <summary>The map's height less the odometry's, in the session of <see cref="Submap"/>.</summary>
    private double? _lift;
    private double _usualShare, _lastLikeness;

    /// <summary>The last scan that fitted.</summary>
    private (Submap Scan, Pose2 Radar)? _last;

    /// <summary>From there to the next scan. Later steps do not count, as scans that do not fit may feign them.</summary>
    private Pose2 _moved;

    public UncertainPose Radar { get; private set; } = radar;

    public long FoundNs => foundNs;

    /// <summary>The last one that a scan fitted.</summary>
    public PlacedSubmap? Submap { get; private set; }

    /// <summary>How many scans in a row have not fitted.</summary>
    public int Misfits { get; private set; }

    public bool FollowsHint { get; init; }

    /// <summary>The last loop that bore it out.</summary>
    public LoopConstraint? Loop { get; set; }

    public void Predict(UncertainPose step) => (Radar, _moved) = (Radar * step, Misfits == 0 ? _moved * step.Pose : _moved);

    /// <summary>Fuses the matcher's scan if it fits, and returns whether it did.</summary>
    public bool Update(FixedMap map, SubmapMatcher matcher)
    {
        double? height = matcher.Place.Keyframe.Height;
        double? likeness = null;
        bool IsGood(Fit fit)
        {
            // A vehicle is carried while it stands. Its own last view then tells a look-alike far better than the map does.
            if (_last is var (scan, from) && _moved.Length < StandingMetres * map.Scale)
                likeness = matcher.ShareWith(scan, from.To(fit.Radar.Pose));
            return fit.Share >= Math.Max(LeastShare, LeastOfUsual * _usualShare) && !(likeness < LeastOfUsual * _lastLikeness);
        }

        Fit? fit = BestFit(map, matcher, height);
        if (fit is { } near && IsGood(near) && Agreement.Holds(Radar, near.Radar))
        {
            Radar = Fused(Radar, near.Radar);
        }
        else if (fit is { Submap: var tried } && Submap is not null
            && matcher.FindNear(tried, InitialPose.Widened(Radar, yawSigma: 0.03), map.MappedMetres) is { } found
            && (fit = matcher.Refine(tried, found.Pose)) is { } moved && IsGood(moved))
        {
            // The odometry has slipped.
            Radar = moved.Radar;
        }
        else
        {
            Misfits++;
            return false;
        }

        var (submap, _, share) = fit.Value;
        double? lift = submap.Height - height;
        _lift = submap.Centre.Session == Submap?.Centre.Session ? _lift + LiftSmoothing * (lift - _lift) ?? lift : lift;
        _usualShare = Submap is null ? share : double.Lerp(_usualShare, share, Smoothing);
        (Submap, Misfits, _lastLikeness) = (submap, 0, likeness ?? share);
        (_last, _moved) = ((matcher.Scan, Radar.Pose), default);
        return true;
    }

    /// <summary>
    /// Among the visits to this place the scan decides, since they may be of other decks, seasons or buildings.
    /// </summary>
    private Fit? BestFit(FixedMap map, SubmapMatcher matcher, double? height)
    {
        if (Misfits == 0 && Submap is not null && map.Serves(Submap, Radar.Pose))
            return matcher.Refine(Submap, Radar.Pose);
        bool IsOtherDeck(Node visit) =>
            visit.Session == Submap?.Centre.Session && Math.Abs(map.HeightOf(visit) - height - _lift ?? 0) > DeckMetres;
        return map.Visits(Radar.Pose).OrderBy(IsOtherDeck).Take(MostVisitsTried)
            .Select(visit => (Fit?)matcher.Refine(map.Around(visit), Radar.Pose))
            .MaxBy(fit => fit!.Value.Share * (IsOtherDeck(fit.Value.Submap.Centre) ? LeastOfUsual : 1));
    }

    private static UncertainPose Fused(UncertainPose predicted, UncertainPose measured)
    {
        Covariance3 information = measured.Covariance.Inverse();
        Covariance3 covariance = information.Plus(predicted.Covariance.Inverse()).Inverse();
        Pose2 pose = predicted.Pose.Plus(covariance.Times(information.Times(measured.Pose.Minus(predicted.Pose))));
        return new UncertainPose(pose with { Yaw = Pose2.Wrap(pose.Yaw) }, covariance);
    }
}
