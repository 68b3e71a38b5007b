using System.CommandLine;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Nodes.Backend;

namespace RadLoc.Cli;

/// <summary><c>radloc backend</c>.</summary>
internal static class BackendCommand
{
    public static Command Create()
    {
        Command command = new(
            "backend", "Runs the pose-graph node, which optimises the keyframes and loops that 'radloc node' publishes.");
        var ros = new RosOption(command);
        RosOption.RefuseOthers(command);
        command.SetAction(parsed => NodeProcess.Run(
            () => ros.Read(parsed, BackendNode.DefaultName),
            (node, stop) => Lifecycle.Run(node, () => new BackendNode(node), stop)));
        return command;
    }
}
