using RadLoc.Ros.Frames;
using RadLoc.Ros.Hosting;

namespace RadLoc.Ros.Nodes.Inputs;

/// <summary>Follows the radar's mount on /tf_static, between the vehicle's frame and the scans'. For the worker only.</summary>
internal sealed class StaticMount
{
    /// <summary>Long enough for a latched transform to have been discovered.</summary>
    private const int ScansOfPatience = 20;

    private readonly RosNode _node;
    private readonly LiveTf _tf;
    private (string Vehicle, string Radar)? _lookedUp;
    private int _scansUnlinked;

    public StaticMount(RosNode node, LiveTf tf)
    {
        (_node, _tf) = (node, tf);
        tf.FixedLinksChanged += () => _lookedUp = null;
    }

    /// <summary>The parameter that the transforms imply, if they do.</summary>
    public string? Text { get; private set; }

    /// <summary>Call it for each scan while there is odometry. It warns if the mount stays unknown.</summary>
    public void CheckLink(string vehicle, string radar)
    {
        if (Text is not null || TransformTree.AreOneFrame(radar, vehicle) || _node.Arguments.Settings.Sets("mount")) return;
        if (++_scansUnlinked == ScansOfPatience) _node.Log.Warning("{Unlinked}", RadarMount.Unlinked(radar, vehicle));
    }

    /// <summary>Returns whether <see cref="Text"/> has changed.</summary>
    public bool Follow(string vehicle, string radar)
    {
        if (_lookedUp == (vehicle, radar)) return false;
        _lookedUp = (vehicle, radar);
        var mount = RadarMount.Find(_tf.Tree, radar, vehicle);
        if (mount?.Text == Text) return false;

        Text = mount?.Text;
        if (mount is not null && !_node.Arguments.Settings.Sets("mount"))
            _node.Log.Information("The mount is {Mount}, from /tf_static: {Radar} in {Vehicle}.", Text, radar, vehicle);
        if (mount?.WarningFor(_node.Arguments.Settings) is { } warning) _node.Log.Warning("{Warning}", warning);
        return true;
    }
}
