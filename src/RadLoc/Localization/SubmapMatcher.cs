using RadLoc.Graph;
using RadLoc.Places;
using RadLoc.Registration;
using RadLoc.Verification;

namespace RadLoc.Localization;

/// <summary>A registration of one scan to a map.</summary>
/// <param name="Vehicle">In the map. Null in a part that is not in the map's frame.</param>
/// <param name="Score">The height of the correlation's peak, in standard deviations.</param>
/// <param name="Belief">What the loop model makes of it.</param>
internal readonly record struct Match(UncertainPose? Vehicle, float Score, Belief Belief);

/// <summary>Registers one scan at a time to the submaps of a fixed map.</summary>
internal sealed class SubmapMatcher(Additions additions) : IDisposable
{
    private readonly Registrar _registrar = new(additions);
    private readonly SubmapBuilder _builder = new();
    private readonly Refiner _refiner = new();
    private readonly Explainer _explainer = new();
    private readonly SurfaceGrid _scanGrid = new(), _mapGrid = new();
    private Verifier? _verifier;
    private Submap? _inMapGrid;
    private Submap _scan = null!;

    /// <summary>The radar's pose in the vehicle's frame at the middle of the sweep.</summary>
    private Pose2 _mount;

    public Place Place { get; private set; } = null!;

    private Verifier Verifier => _verifier ??= new Verifier(_registrar, additions);

    /// <param name="place">The scan.</param>
    /// <param name="middle">The vehicle at the middle of the sweep, in its frame at the instant of the place.</param>
    public void SetScan(Place place, Pose2 middle)
    {
        (Place, _mount, _scan) = (place, middle.To(place.Mount), _builder.Build([new View(place, default)]));
        _scanGrid.Build(place.Peaks);
    }

    /// <summary>From a guess within about a metre and two degrees. The share is of what the two explain of each other.</summary>
    public (UncertainPose Vehicle, double Share) Refine(PlacedSubmap map, Pose2 vehicle)
    {
        if (!ReferenceEquals(map.Submap, _inMapGrid)) _mapGrid.Build((_inMapGrid = map.Submap).Peaks);
        Pose2 frame = map.Pose!.Value;
        UncertainPose radar = _refiner.Refine([new Reference(_mapGrid, default)], _scanGrid, frame.To(vehicle * _mount));
        Explained ofScan = _explainer.Explain(_scan, map.Submap, radar.Pose);
        Explained ofMap = _explainer.Explain(map.Submap, _scan, radar.Pose.Inverse());
        return (frame * radar * _mount.Inverse(), (ofScan.Near + ofScan.Far + ofMap.Near + ofMap.Far) / 4);
    }

    /// <summary>From no guess.</summary>
    public Match Search(PlacedSubmap map) => Judged(map.Pose, Verifier.Register(map.Submap, _scan, yaw: null));

    /// <summary>Only where the vehicle is expected, so that a place which repeats further away is no longer ambiguous.</summary>
    public Match SearchNear(PlacedSubmap map, UncertainPose vehicle)
    {
        UncertainPose radar = vehicle * _mount;
        Pose2 shift = radar.Pose.To(map.Pose!.Value);
        Submap centred = _builder.Build([.. map.Submap.Views.Select(view => view with { Pose = shift * view.Pose })]);
        double sigmas = Math.Sqrt(Agreement.Gate);
        return Judged(radar.Pose, Verifier.RegisterNear(
            centred, _scan, sigmas * radar.Covariance.WorstSigma, sigmas * Math.Sqrt(radar.Covariance.YawYaw)));
    }

    public void Dispose()
    {
        _registrar.Dispose();
        _verifier?.Dispose();
    }

    private Match Judged(Pose2? frame, Alignment found) => new(
        frame is { } inMap ? inMap * found.Pose * _mount.Inverse() : null,
        found.Score,
        LoopModel.Fitted.Judge(found.Evidence!.Value));
}
