using RadLoc.Ros.Cyclone;
using RadLoc.Ros.Rcl;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Configuration;

namespace RadLoc.Ros.Hosting;

/// <summary>The transport that the parameter <c>transport</c> and the environment lead to.</summary>
/// <param name="Transport">Open, and the caller's to dispose of.</param>
/// <param name="Reason">Why it is this one, to follow "because".</param>
/// <param name="Warnings">What was tried in vain, and what the transport cannot honour.</param>
internal sealed record Connection(ITransport Transport, string Reason, IReadOnlyList<string> Warnings)
{
    public static Connection Open(RosArguments arguments, Func<string, string?> variable)
    {
        NodeName node = arguments.Names.Node;
        Settings settings = arguments.Settings.Resolve();
        var ros = RosInstallation.FromEnvironment(variable);
        string? ros2Dotnet = ros?.Find(RclNode.Ros2DotnetAssembly);
        string asked = $"transport is {Parameter.Named("transport").TextIn(settings)}";
        List<string> warnings = [];

        Connection OnCyclone(string reason)
        {
            var network = DdsNetwork.FromEnvironment(variable);
            return new(new CycloneTransport(node, network), reason, [.. warnings, .. network.Unhonoured]);
        }

        Connection OnRos(string? assembly, string reason)
        {
            var middleware = new Middleware(RosInstallation.Load(), ros!.Release);
            RclNode started = assembly is null
                ? RclNode.Start(node, arguments.Enclave)
                : RclNode.StartThroughRos2Dotnet(assembly, node, arguments.Enclave);
            if (middleware.Caveat is { } caveat) warnings.Add(caveat);
            return new(new RclTransport(started, middleware), reason, warnings);
        }

        Connection OnFirstThatWorks(string sourced)
        {
            try
            {
                if (ros2Dotnet is not null) return OnRos(ros2Dotnet, sourced);
            }
            catch (BadInputException error)
            {
                warnings.Add(error.Message);
            }
            try
            {
                return OnRos(null, sourced);
            }
            catch (BadInputException error)
            {
                if (!warnings.Contains(error.Message)) warnings.Add(error.Message);
            }
            try
            {
                return OnCyclone("the sourced ROS 2 could not be used");
            }
            catch (BadInputException error)
            {
                throw new BadInputException($"{warnings[^1]}\nNor can the node do without ROS 2. {error.Message}", error);
            }
        }

        return settings.Node.Transport switch
        {
            TransportKind.Cyclone => OnCyclone(asked),
            TransportKind.Auto when ros is null => OnCyclone("no ROS 2 is sourced"),
            TransportKind.Auto => OnFirstThatWorks($"ROS 2 {ros.Release}".TrimEnd() + " is sourced"),
            TransportKind.Ros2Dotnet when ros2Dotnet is null => throw new BadInputException(
                $"{asked}, but no sourced workspace has ros2_dotnet. Source one, or set transport:=auto."),
            TransportKind.Ros2Dotnet => OnRos(ros2Dotnet, asked),
            _ when ros is null => throw new BadInputException(
                $"{asked}, but no ROS 2 is sourced. Source its setup.bash, or set transport:=auto."),
            _ => OnRos(null, asked),
        };
    }
}
