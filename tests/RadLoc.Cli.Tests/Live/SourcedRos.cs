using System.Diagnostics;

namespace RadLoc.Cli.Tests.Live;

/// <summary>Runs programs in the ROS 2 whose setup.bash RADLOC_ROS names, on localhost and in a domain of their own.</summary>
internal sealed class SourcedRos : IDisposable
{
    private readonly string _setup = Environment.GetEnvironmentVariable("RADLOC_ROS") ?? "";
    private readonly int _domain = Random.Shared.Next(215, 233);
    private readonly List<Child> _started = [];
    private readonly string _middleware;

    public SourcedRos(string middleware)
    {
        if (_setup == "") Assert.Ignore("This needs ROS 2. Set RADLOC_ROS to its setup.bash.");
        _middleware = middleware;
    }

    public bool HasRos2Dotnet => Ros2("pkg", "list").Split('\n').Contains("rcldotnet");

    public Child Start(params string[] command)
    {
        _started.Add(new Child(StartInfo(command)));
        return _started[^1];
    }

    /// <summary>Returns when the node listens.</summary>
    public Child StartNode(params string[] rosArguments)
    {
        Child node = Start([Radloc.StartInfo().FileName, "node", "--ros-args", .. rosArguments]);
        Eventually.True(() => node.Errors.Contains("Listening for scans"), () => node.Errors);
        return node;
    }

    /// <summary>Runs an rclpy program that has a <c>node</c> named "peer".</summary>
    public Child StartPeer(string program) =>
        Start("/usr/bin/python3", "-uc", $"import rclpy\nrclpy.init()\nnode = rclpy.create_node('peer')\n{program}");

    /// <summary>Returns what <c>ros2</c> printed. A command that hangs fails the test.</summary>
    public string Ros2(params string[] arguments)
    {
        Radloc.Outcome outcome = Radloc.Run(StartInfo(["timeout", "--kill-after=5", "280", "ros2", .. arguments]));
        Assert.That(outcome.ExitCode, Is.Zero, $"ros2 {string.Join(' ', arguments)}\n{outcome.Output}{outcome.Errors}");
        return outcome.Output + (outcome.Output == "" ? outcome.Errors : "");
    }

    /// <summary>The same for a command that looks at the graph, which would otherwise leave a daemon behind.</summary>
    public string Ask(string line) => Ros2([.. line.Split(' '), "--no-daemon", "--spin-time", "3"]);

    public void Dispose() => _started.ForEach(child => child.Dispose());

    private ProcessStartInfo StartInfo(string[] command) =>
        new("bash", ["-c", "source \"$0\" && exec \"$@\"", _setup, .. command])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment =
            {
                ["ROS_LOCALHOST_ONLY"] = "1", ["ROS_DOMAIN_ID"] = $"{_domain}", ["RMW_IMPLEMENTATION"] = _middleware,
            },
        };
}
