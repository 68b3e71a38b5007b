using RadLoc.Ros.Bags;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;

namespace RadLoc.Ros.Nodes.Inputs;

/// <summary>
/// Finds the radar's mount on /tf_static, between the odometry's child frame and the scans' frame. For the worker only.
/// </summary>
internal sealed class StaticMount
{
    /// <summary>Long enough for a latched transform to have been discovered.</summary>
    private const int ScansOfPatience = 20;

    private readonly RosNode _node;
    private readonly StaticTransforms _tree = new();
    private (string Child, string Radar)? _lookedUp;
    private string? _found;
    private int _scansUnlinked;

    public StaticMount(RosNode node)
    {
        _node = node;
        node.Subscribe<TfMessage>("/tf_static", Qos.Latched(100), message =>
        {
            _tree.Add(message);
            _lookedUp = null;
        });
    }

    /// <summary>Call it for each scan while there is odometry. It warns once if the mount stays unknown.</summary>
    public void CheckLink(string childFrame, string radarFrame)
    {
        if (_found is not null || StaticTransforms.AreOneFrame(radarFrame, childFrame) || _node.Arguments.Settings.Sets("mount"))
            return;
        if (++_scansUnlinked == ScansOfPatience)
            _node.Log.Warning("{Unlinked}.", StaticTransforms.Unlinked(radarFrame, childFrame));
    }

    /// <summary>The parameter that the transforms imply, the first time that they do and whenever it changes.</summary>
    public Dictionary<string, string>? NewlyImplied(string childFrame, string radarFrame)
    {
        if (childFrame == radarFrame || _lookedUp == (childFrame, radarFrame)) return null;
        _lookedUp = (childFrame, radarFrame);
        if (_tree.PoseOf(radarFrame, childFrame) is not { Planar: { Length: <= 100 } mount } pose) return null;
        string text = StaticTransforms.MountText(mount);
        if (text == _found) return null;
        _found = text;

        if (!_node.Arguments.Settings.Sets("mount"))
        {
            _node.Log.Information("The mount is {Mount}, from /tf_static: {Radar} in {Child}.", text, radarFrame, childFrame);
            if (pose.IsUpsideDown && !_node.Settings.Input.ZDown && !_node.Arguments.Settings.Sets("clockwise"))
                _node.Log.Warning(
                    "The frame {Radar} is upside down. Set clockwise:=false if the radar itself is, or clockwise:=true if not.",
                    radarFrame);
            return new() { ["mount"] = text };
        }

        Pose2 given = _node.Settings.Detector.Mount, difference = mount.To(_node.Settings.Input.ZDown ? given.Mirrored() : given);
        if (difference.Length > 0.05 || Math.Abs(difference.Yaw) > 0.005)
            _node.Log.Warning(
                "The parameter 'mount' is used, but /tf_static puts the radar at {Mount}. Leave the parameter out to use that.",
                text);
        return null;
    }
}
