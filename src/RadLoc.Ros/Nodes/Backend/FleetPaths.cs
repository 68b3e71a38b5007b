using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;

namespace RadLoc.Ros.Nodes.Backend;

/// <summary>Shows the paths of the robots linked to this one: a line for each session, a colour for each robot.</summary>
internal sealed class FleetPaths(RosNode node)
{
    private static readonly ColorRgba Own = new(0.1f, 1, 0, 1);

    private readonly Publisher<MarkerArray> _publisher = node.Advertise<MarkerArray>("~/paths", Qos.Latched(1));
    private readonly Dictionary<Guid, string> _robots = [];
    private readonly Dictionary<string, ColorRgba> _colours = [];

    public void Add(Guid session, string robot)
    {
        _robots[session] = robot;

        // Turning by the golden angle keeps any number of hues apart.
        float Channel(int third) => 0.55f + 0.45f * MathF.Cos(2.4f * _colours.Count - MathF.Tau * (third + 1.5f) / 3);
        _colours.TryAdd(robot, new ColorRgba(Channel(0), Channel(1), Channel(2), 1));
    }

    public bool IsPeer(Guid session) => _robots.ContainsKey(session);

    public void Publish(IEnumerable<(Keyframe Keyframe, Pose2 Pose)> poses, RosFrames frames)
    {
        if (_robots.Count == 0) return;
        var header = Header.At(0, node.Settings.Map.Frame);
        IEnumerable<Marker> lines = poses
            .GroupBy(at => at.Keyframe.Id.Session, at => RosPose.From(frames.Axes.FromZUp(at.Pose)).Position)
            .Where(points => points.Count() > 1)
            .Select((points, id) => _robots.TryGetValue(points.Key, out string? robot)
                ? Marker.Of(header, robot, id, Marker.LineStrip, 0.8, _colours[robot], [.. points])
                : Marker.Of(header, "this robot", id, Marker.LineStrip, 0.8, Own, [.. points]));
        _publisher.Publish(new MarkerArray([Marker.Clear(header), .. lines]));
    }
}
