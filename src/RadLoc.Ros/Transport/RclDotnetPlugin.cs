using System.Reflection;

namespace RadLoc.Ros.Transport;

/// <summary>
/// Loads the ros2_dotnet transport. It cannot be referenced, because it builds only where ros2_dotnet is installed.
/// </summary>
internal static class RclDotnetPlugin
{
    private const string Name = "RadLoc.Ros.RclDotnet";

    public static ITransport Open(NodeName node)
    {
        string path = Path.Combine(AppContext.BaseDirectory, $"{Name}.dll");
        if (!File.Exists(path))
        {
            throw new BadInputException(
                "transport is ros2_dotnet, but this RadLoc was built without it. " +
                "Source a workspace that has ros2_dotnet and run " +
                "'colcon build --cmake-force-configure', or set transport:=cyclone.");
        }
        ConstructorInfo constructor = Assembly.LoadFrom(path)
            .GetType($"{Name}.RclDotnetTransport", throwOnError: true)!
            .GetConstructors()
            .Single();
        return (ITransport)constructor.Invoke(BindingFlags.DoNotWrapExceptions, null, [node], null);
    }
}
