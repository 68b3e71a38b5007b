using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;

namespace RadLoc.Ros.Nodes.Outputs;

/// <summary>
/// Publishes for the back ends that the parameters switch on. None of them knows sessions, and would take another
/// session's stamp or index for one of its own nodes. So they get only the loops within a session. Nor can any
/// take a loop back, so a withdrawal is a warning, and a loop that is accepted again is not sent twice.
/// </summary>
internal sealed class DialectOutput(RosNode node) : IOutput
{
    private readonly Publisher<PoseGraphMessage>? _hydra = Advertise<PoseGraphMessage>(
        node, node.Settings.Map.PublishHydra, "external_loop_closures");
    private readonly Publisher<TransformStamped>? _drPogo = Advertise<TransformStamped>(
        node, node.Settings.Map.PublishDrPogo, "registration_relative_pose");
    private Publisher<PoseGraphMessage>? _kimera = Advertise<PoseGraphMessage>(
        node, node.Settings.Map.PublishKimera, "pose_graph_incremental");
    private Guid? _firstSession;

    public void Add(Detection detection, RosFrames frames)
    {
        if (detection.Keyframe is not { } keyframe) return;
        int robot = node.Settings.Map.RobotId;
        var changes = detection.Changes.Where(change => change.Loop.Match.Session == change.Loop.Query.Session).ToList();
        List<LoopConstraint> loops = [.. changes.Where(c => c is { IsAccepted: true, Revision: 0 }).Select(c => c.Loop)];
        WarnOfWithdrawn(changes.Count(change => !change.IsAccepted));
        foreach (LoopConstraint loop in loops)
        {
            _hydra?.Publish(Dialects.Hydra(loop, frames, robot));
            _drPogo?.Publish(Dialects.DrPogo(loop, frames));
        }

        if (_kimera is not null && keyframe.Id.Session != (_firstSession ??= keyframe.Id.Session))
        {
            node.Log.Warning(
                "A new session began, and Kimera-PGMO takes one unbroken chain of odometry. {Topic} ends here: " +
                "restart both nodes.", _kimera.Topic);
            _kimera = null;
        }
        _kimera?.Publish(Dialects.Kimera(keyframe, loops, frames, robot));
    }

    private void WarnOfWithdrawn(int count)
    {
        string[] topics = [.. new[] { _hydra?.Topic, _kimera?.Topic, _drPogo?.Topic }.OfType<string>()];
        if (count == 0 || topics.Length == 0) return;
        node.Log.Warning(
            "{Count} loops were withdrawn, but the back ends on {Topics} cannot take a loop back, so their maps may be bent. " +
            "Use 'radloc backend', or rebuild theirs from 'radloc map export'.", count, string.Join(", ", topics));
    }

    private static Publisher<T>? Advertise<T>(RosNode node, bool wanted, string topic)
        where T : notnull => wanted ? node.Advertise<T>(topic, Qos.Latched(GraphOutput.Depth)) : null;
}
