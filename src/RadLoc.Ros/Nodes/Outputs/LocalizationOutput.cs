using RadLoc.Gnss;
using RadLoc.Ros.Frames;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Maps;

namespace RadLoc.Ros.Nodes.Outputs;

/// <summary>Publishes the vehicle's pose in a read-only map and on the earth for each scan, and whether it has one.</summary>
internal sealed class LocalizationOutput : IOutput
{
    private readonly RosNode _node;
    private readonly MapTransform _transform;
    private readonly Publisher<PoseWithCovarianceStamped> _pose;
    private readonly Publisher<BoolMessage> _localized;
    private readonly Publisher<NavSatFix> _fix;
    private readonly Datum? _datum;
    private bool _isLocalized;

    public LocalizationOutput(RosNode node, LiveTf tf, MapFile map)
    {
        if (map.Options.Method == LoopMethod.Paper)
            throw new BadInputException(
                $"{map.Name} was made with method: paper, whose loops are unverified. Localise in a map of the default method.");
        MapPose[] poses = map.ReadPoses();
        if (MapPart.Of(poses) is not [var main, ..])
            throw new BadInputException($"{map.Name} has no keyframes. Localise in a map that has some.");
        if (main.Rows.Length < poses.Length)
        {
            node.Log.Warning(
                "{Count} of the map's {Total} keyframes are not linked to the part that holds its frame, " +
                "so the node will be lost among them. See 'radloc map info'.",
                poses.Length - main.Rows.Length, poses.Length);
        }

        _node = node;
        _transform = new MapTransform(node, tf);
        _pose = node.Advertise<PoseWithCovarianceStamped>("~/pose", new Qos(100));
        _fix = node.Advertise<NavSatFix>("~/fix", new Qos(100));
        _datum = map.ReadDatums().TryGetValue(main.Frame, out Datum datum) ? datum : null;
        _localized = node.Advertise<BoolMessage>("~/localized", Qos.Latched(1));
        _localized.Publish(new BoolMessage(false));
        node.Log.Information("Localising. Lost until the scans match one place in the map.");
    }

    public void Add(Detection detection, RosFrames frames)
    {
        if (detection.Outcome == ScanOutcome.BadStamp) return;

        // The transform outlasts a scan or two that do not fit, or navigation would stall whenever a lorry passes.
        if (detection.Retraction is not null
            || (detection.PoseInMap is null && detection.Localization != LocalizationState.NoFit))
            _transform.Clear();
        if (detection.PoseInMap is { } found && detection.Pose is { } scan)
        {
            Covariance3 covariance = frames.Axes.ParentZDown ? found.Covariance.Mirrored() : found.Covariance;
            if (!_isLocalized || detection.Retraction is not null) _node.Log.Information("Localised.");
            SetLocalized(true);
            _transform.Set(scan.StampNs, found.Pose, scan.Pose, frames, _datum);
            if (_datum is { } datum) _fix.Publish(NavSatFix.From(Header.At(scan.StampNs, frames.ChildFrameId), found, datum));
            _pose.Publish(new PoseWithCovarianceStamped(
                Header.At(scan.StampNs, _node.Settings.Map.Frame),
                PoseWithCovariance.From(frames.Axes.FromZUp(found.Pose), covariance)));
            return;
        }
        SetLocalized(false);
    }

    // With every scan, since a subscriber that does not ask for the latched message would hear nothing while lost.
    private void SetLocalized(bool isLocalized) => _localized.Publish(new BoolMessage(_isLocalized = isLocalized));
}
