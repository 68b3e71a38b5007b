using RadLoc.Places;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;
using RadLoc.Scans;
using RadLoc.Storage.Maps;

namespace RadLoc.Ros.Nodes.Outputs;

/// <summary>
/// Draws the peaks of the last loop's two scans over each other, while someone subscribes: the match in magenta, the query
/// in green, and white where they agree. The match's radar is in the middle and looks up.
/// </summary>
internal sealed class LoopImageOutput : IOutput
{
    private const int Side = 400;
    private const double MetresPerPixel = 0.5;
    private const int Red = 0, Green = 1, Blue = 2;

    private readonly Publisher<ImageMessage> _publisher;
    private readonly MapFile _map;
    private byte[]? _pixels;
    private Undrawn? _undrawn;

    public LoopImageOutput(RosNode node, MapFile map)
    {
        _map = map;
        _publisher = node.Advertise<ImageMessage>("~/loop_image", Qos.Latched(1));
        Action draw = node.OnWorker(Draw);
        node.Every(TimeSpan.FromMilliseconds(500), () =>
        {
            if (_undrawn is not null && _publisher.Subscribers > 0) draw();
        });
    }

    public void Add(Detection detection, RosFrames frames)
    {
        // When localising, only the newest query's scan is at hand.
        foreach (LoopConstraint loop in detection.Loops)
        {
            if (loop.Query == detection.Keyframe?.Id) _undrawn = new Undrawn(loop, detection.Place!, frames.ChildFrameId);
        }
    }

    private void Draw()
    {
        if (_undrawn is not var (loop, query, frameId)) return;
        _undrawn = null;
        if (!_map.Has(loop.Match)) return;

        Place match = _map.Read(_map.RowOf(loop.Match));
        _pixels ??= new byte[Side * Side * 3];
        Array.Clear(_pixels);
        Plot(_pixels, match.Peaks, default, [Red, Blue]);
        Plot(_pixels, query.Peaks, match.Mount.Inverse() * loop.Pose * query.Mount, [Green]);
        _publisher.Publish(new ImageMessage(Header.At(loop.Query.StampNs, frameId), Side, Side, "rgb8", 0, Side * 3, _pixels));
    }

    private static void Plot(byte[] pixels, byte[] peaks, Pose2 imageFromRadar, ReadOnlySpan<int> channels)
    {
        for (int i = 0; i < Peak.CountIn(peaks); i++)
        {
            var peak = Peak.Unpack(peaks, i);
            Pose2 at = imageFromRadar * new Pose2(peak.X, peak.Y, 0);
            double row = Side / 2.0 - at.X / MetresPerPixel, column = Side / 2.0 - at.Y / MetresPerPixel;
            if (row is not (>= 0 and < Side) || column is not (>= 0 and < Side)) continue;
            foreach (int channel in channels) pixels[((int)row * Side + (int)column) * 3 + channel] = byte.MaxValue;
        }
    }

    private sealed record Undrawn(LoopConstraint Loop, Place Query, string FrameId);
}
