using RadLoc.Ros.Hosting;
using RadLoc.Ros.Rcl;

namespace RadLoc.Ros.Tests.Hosting;

/// <summary>The choice of a transport where ROS 2 is absent or broken. RealRosTests has the cases where it works.</summary>
internal sealed class ConnectionTests
{
    private readonly Dictionary<string, string> _environment = [];

    [SetUp]
    public void StayAlone()
    {
        Assume.That(Environment.GetEnvironmentVariable("AMENT_PREFIX_PATH"), Is.Null, "This needs a shell without ROS 2.");
        _environment.Clear();
        (_environment["ROS_AUTOMATIC_DISCOVERY_RANGE"], _environment["ROS_DOMAIN_ID"]) =
            ("OFF", $"{Random.Shared.Next(20, 100)}");
    }

    [TestCase("auto", null, "no ROS 2 is sourced")]
    [TestCase("cyclone", "/no/such/ros", "transport is cyclone")]
    public void Cyclone_is_used_and_the_reason_given(string transport, string? prefix, string reason)
    {
        if (prefix is not null) _environment["AMENT_PREFIX_PATH"] = prefix;

        Connection connection = Open(transport);

        Assert.That((connection.Reason, connection.Warnings.Count), Is.EqualTo((reason, 0)));
        Assert.That(connection.Transport.Description, Does.StartWith("Cyclone DDS"));
    }

    [TestCase(false)]
    [TestCase(true)]
    public void Ros_that_does_not_load_is_named_and_cyclone_takes_over(bool hasRos2Dotnet)
    {
        using var prefix = new TemporaryFolder();
        if (hasRos2Dotnet)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(prefix.At(RclNode.Ros2DotnetAssembly))!);
            File.WriteAllText(prefix.At(RclNode.Ros2DotnetAssembly), "");
        }
        (_environment["AMENT_PREFIX_PATH"], _environment["RMW_IMPLEMENTATION"]) = (prefix.Root, "rmw_zenoh_cpp");

        Connection connection = Open("auto");

        Assert.That(connection.Transport.Description, Does.StartWith("Cyclone DDS"));
        Assert.That(connection.Warnings, Has.Count.EqualTo(2).And.One.Contains("librcl.so").And.One.Contains("rmw_zenoh_cpp"));
    }

    [Test]
    public void Enforced_security_does_not_fall_back_to_an_open_network()
    {
        _environment["AMENT_PREFIX_PATH"] = "/no/such/ros";
        (_environment["ROS_SECURITY_ENABLE"], _environment["ROS_SECURITY_STRATEGY"]) = ("true", "Enforce");

        Assert.That(
            () => Open("auto"),
            Throws.TypeOf<BadInputException>().With.Message.Contains("librcl.so").And.Message.Contains("Enforce"));
    }

    [TestCase("rcl", null, "no ROS 2 is sourced")]
    [TestCase("rcl", "/no/such/ros", "librcl.so could not be loaded")]
    [TestCase("ros2_dotnet", "/no/such/ros", "no sourced workspace has ros2_dotnet")]
    public void Transport_that_is_asked_for_by_name_has_no_fallback(string transport, string? prefix, string cause)
    {
        if (prefix is not null) _environment["AMENT_PREFIX_PATH"] = prefix;

        Assert.That(() => Open(transport), Throws.TypeOf<BadInputException>().With.Message.Contains(cause));
    }

    private Connection Open(string transport)
    {
        var connection = Connection.Open(
            RosArguments.Parse("radloc", ["-p", $"transport:={transport}"]), _environment.GetValueOrDefault);
        connection.Transport.Dispose();
        return connection;
    }
}
