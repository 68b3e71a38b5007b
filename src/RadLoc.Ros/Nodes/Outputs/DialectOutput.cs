using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;

namespace RadLoc.Ros.Nodes.Outputs;

/// <summary>
/// Publishes for the back ends that the parameters switch on. None of them knows sessions, and would take another
/// session's stamp or index for one of its own nodes. So they get only the loops within a session.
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
        List<LoopConstraint> loops = [.. detection.Loops.Where(loop => loop.Match.Session == loop.Query.Session)];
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

    private static Publisher<T>? Advertise<T>(RosNode node, bool wanted, string topic)
        where T : notnull => wanted ? node.Advertise<T>(topic, Qos.Latched(GraphOutput.Depth)) : null;
}
