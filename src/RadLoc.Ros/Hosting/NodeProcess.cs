using Serilog;

namespace RadLoc.Ros.Hosting;

/// <summary>Runs one node as the whole process.</summary>
internal static class NodeProcess
{
    /// <summary>
    /// While <paramref name="body"/> runs, the whole process logs through the node, and signals cancel the token.
    /// </summary>
    public static void Run(Func<RosArguments> parse, Action<RosNode, CancellationToken> body)
    {
        using var signal = new StopSignal();
        RosArguments arguments = parse();
        var connection = Connection.Open(arguments, Environment.GetEnvironmentVariable);
        using var node = new RosNode(arguments, connection.Transport);
        ILogger console = Log.Logger;
        Log.Logger = node.Log;
        try
        {
            Log.Information(
                "{Node} is on {Transport}, because {Reason}.", node.Name.FullName, node.Transport.Description, connection.Reason);
            foreach (string warning in connection.Warnings.Concat(arguments.Settings.Warnings)) Log.Warning("{Warning}", warning);
            body(node, signal.Token);
        }
        finally
        {
            Log.Logger = console;
        }
    }
}
