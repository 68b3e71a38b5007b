using System.CommandLine;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Nodes;
using RadLoc.Ros.Nodes.Health;
using RadLoc.Ros.Transport;

namespace RadLoc.Cli;

/// <summary><c>radloc node</c>.</summary>
internal static class NodeCommand
{
    public static Command Create()
    {
        Command command = new("node", "Runs the loop-closure node. Example: radloc node --ros-args -p sensor:=radiate");
        var ros = new RosOption(command);
        RosOption.RefuseOthers(command);
        command.SetAction(parsed => NodeProcess.Run(() => ros.Read(parsed, LoopClosureNode.DefaultName), (node, stop) =>
        {
            if (ReceiveBuffers.GrantedBytes() is < ReceiveBuffers.WantedBytes and var granted)
            {
                node.Log.Warning(
                    "The system grants a receive buffer of only {Granted} KiB, so large scans may be late or lost. {Advice}",
                    granted >> 10, TopicCheck.BufferAdvice);
            }
            WarmUp.Run();
            Lifecycle.Run(node, () => new LoopClosureNode(node), stop);
        }));
        return command;
    }
}
