using RadLoc.Hypotheses;
using RadLoc.Places;
using RadLoc.Registration;
using RadLoc.Verification;

namespace RadLoc.Localization;

/// <summary>A registration of one scan to a map.</summary>
/// <param name="Radar">In the map, at the middle of the sweep. Null in a part that is not in the map's frame.</param>
/// <param name="Score">The height of the correlation's peak, in standard deviations.</param>
/// <param name="Belief">What the loop model makes of it.</param>
internal readonly record struct Match(UncertainPose? Radar, float Score, Belief Belief);

/// <summary>A scan that was laid on a submap.</summary>
/// <param name="Submap">In the map's frame.</param>
/// <param name="Radar">In the map, at the middle of the sweep.</param>
/// <param name="Share">Of what the two explain of each other.</param>
internal readonly record struct Fit(PlacedSubmap Submap, UncertainPose Radar, double Share);

/// <summary>Registers one scan at a time to the submaps of a fixed map.</summary>
internal sealed class SubmapMatcher : IDisposable
{
    private readonly Registrar _registrar = new();
    private readonly SubmapBuilder _builder = new();
    private readonly Refiner _refiner = new();
    private readonly Explainer _explainer = new();
    private readonly SurfaceGrid _scanGrid = new(), _mapGrid = new();
    private Verifier? _verifier;
    private Submap? _inMapGrid;

    /// <summary>The radar at the instant of the place, in its frame at the middle of the sweep.</summary>
    private Pose2 _toPlace;

    public Place Place { get; private set; } = null!;

    public Submap Scan { get; private set; } = null!;

    private Verifier Verifier => _verifier ??= new Verifier(_registrar);

    /// <param name="place">The scan.</param>
    /// <param name="middle">The vehicle at the middle of the sweep, in its frame at the instant of the place.</param>
    public void SetScan(Place place, Pose2 middle)
    {
        (Place, _toPlace, Scan) = (place, (middle * place.Mount).To(place.Mount), _builder.Build([new View(place, default)]));
        _scanGrid.Build(place.Peaks);
    }

    /// <summary>From a guess within about a metre and two degrees.</summary>
    public Fit Refine(PlacedSubmap map, Pose2 guess)
    {
        if (!ReferenceEquals(map.Submap, _inMapGrid)) _mapGrid.Build((_inMapGrid = map.Submap).Peaks);
        Pose2 frame = map.Pose!.Value;
        UncertainPose radar = _refiner.Refine([new Reference(_mapGrid, default)], _scanGrid, frame.To(guess * _toPlace));
        return new Fit(map, frame * radar * _toPlace.Inverse(), ShareWith(map.Submap, radar.Pose));
    }

    /// <summary>From no guess.</summary>
    public Match Search(PlacedSubmap map) => Judged(map.Pose, Verifier.Register(map.Submap, Scan, yaw: null));

    /// <summary>
    /// Searches only where the radar is expected, so that a place which repeats further away is no longer ambiguous. Null unless
    /// it is found beyond doubt.
    /// </summary>
    public UncertainPose? FindNear(PlacedSubmap map, UncertainPose expected, double mappedMetres)
    {
        UncertainPose radar = expected * _toPlace;
        Pose2 shift = radar.Pose.To(map.Pose!.Value);
        Submap centred =
            _builder.Build([.. map.Submap.Views.Select(view => view with { Pose = shift * view.Pose })], Scan.Scale);
        double sigmas = Math.Sqrt(Agreement.Gate);
        Match match = Judged(radar.Pose, Verifier.RegisterNear(
            centred, Scan, sigmas * radar.Covariance.WorstSigma, sigmas * Math.Sqrt(radar.Covariance.YawYaw)));
        double logOdds = match.Belief.LogOdds + Prior.Of(expected, match.Radar!.Value, mappedMetres, Scan.Scale).LogOdds;
        return logOdds >= HypothesisTracker.AcceptLogOdds ? match.Radar : null;
    }

    /// <summary>
    /// What the scan and a submap explain of each other. Far returns count most, where both have enough: kerbs and walls are
    /// alike in every street, and what is near changes most.
    /// </summary>
    public double ShareWith(Submap other, Pose2 otherFromScan)
    {
        const double FarWeight = 0.75, FarReturnsForHalf = 30;
        Explained own = _explainer.Explain(Scan, other, otherFromScan);
        Explained its = _explainer.Explain(other, Scan, otherFromScan.Inverse());
        double seen = Math.Pow(Math.Min(own.FarReturns, its.FarReturns) / FarReturnsForHalf, 2);
        return double.Lerp(own.Near + its.Near, own.Far + its.Far, FarWeight * seen / (1 + seen)) / 2;
    }

    public void Dispose()
    {
        _registrar.Dispose();
        _verifier?.Dispose();
    }

    private Match Judged(Pose2? frame, Alignment found) => new(
        frame is { } inMap ? inMap * found.Pose * _toPlace.Inverse() : null,
        found.Score,
        LoopModel.Fitted.Judge(found.Evidence!.Value));
}
