using System.Reflection;
using System.Runtime.InteropServices;
using RadLoc.Ros.Transport;
using static RadLoc.Ros.Rcl.Librcl;

namespace RadLoc.Ros.Rcl;

/// <summary>An rcl_node_t in a running context, made by librcl itself or by ros2_dotnet.</summary>
internal sealed unsafe class RclNode(nint handle, NodeName name, string maker, Action close) : IDisposable
{
    public const string Ros2DotnetAssembly = "lib/rcldotnet/dotnet/rcldotnet_assemblies.dll";

    private readonly Lock _lock = new();

    public NodeName Name => name;

    /// <summary>"rcl" or "ros2_dotnet".</summary>
    public string Maker => maker;

    /// <summary>A node's first field.</summary>
    public nint Context => *(nint*)handle;

    public static RclNode Start(NodeName name, string? enclave)
    {
        nint options = 0, context = Allocate(), node = Allocate();
        bool isRunning = false;
        void Stop()
        {
            if (isRunning)
            {
                Succeeded(rcl_node_fini(node));
                Succeeded(rcl_shutdown(context));
                Succeeded(rcl_context_fini(context));
            }
            Free(node);
            Free(context);
        }

        try
        {
            string[] arguments = ArgumentsFor(enclave);
            Check(rcl_init_options_init(ref options, rcutils_get_default_allocator()), "start");
            Check(rcl_init(arguments.Length, arguments, ref options, context), "start");
            isRunning = true;
            Check(rcl_node_init(node, name.Name, name.Namespace, context, rcl_node_get_default_options()), "create the node");
            return new RclNode(node, name, "rcl", Stop);
        }
        catch (BadInputException)
        {
            Stop();
            throw;
        }
        finally
        {
            if (options != 0) Succeeded(rcl_init_options_fini(ref options));
        }
    }

    /// <summary>
    /// Has ros2_dotnet start ROS and own the node. It cannot take serialised messages, and its classes copy an image byte by
    /// byte, so the endpoints are ours. It is bound by name, so installing it needs no new build of RadLoc.
    /// </summary>
    public static RclNode StartThroughRos2Dotnet(string assembly, NodeName name, string? enclave)
    {
        const BindingFlags Static = BindingFlags.InvokeMethod | BindingFlags.Static | BindingFlags.Public;
        const BindingFlags Hidden = BindingFlags.GetProperty | BindingFlags.Instance | BindingFlags.NonPublic;
        Action? shutDown = null;
        try
        {
            Type library = Assembly.LoadFrom(assembly).GetType("ROS2.RCLdotnet", throwOnError: true)!;
            object? Call(string method, params object[] values) => library.InvokeMember(method, Static, null, null, values, null);

            // RCLdotnet.Init would hand over the whole command line, and remapped names would be remapped again.
            string[] arguments = ArgumentsFor(enclave);
            Check(Ros2DotnetNative.native_rcl_init(arguments.Length, arguments), "start");
            shutDown = () => Call("Shutdown");
            object node = Call("CreateNode", name.Name, name.Namespace)!;
            var handle = (SafeHandle)node.GetType().InvokeMember("Handle", Hidden, null, node, null, null)!;

            // ros2_dotnet leaves a node to its finaliser, which does not run at exit.
            return new RclNode(handle.DangerousGetHandle(), name, "ros2_dotnet", handle.Dispose + shutDown);
        }
        catch (Exception error) when (error is TargetInvocationException or TypeLoadException or MissingMemberException
            or IOException or BadImageFormatException)
        {
            shutDown?.Invoke();
            string cause = error.GetBaseException().Message.Split('\n', StringSplitOptions.RemoveEmptyEntries)[^1];
            throw new BadInputException($"ros2_dotnet could not be used: {cause}", error);
        }
    }

    /// <summary>Makes a call on the node. rcl allows one at a time.</summary>
    public T Use<T>(Func<nint, T> call)
    {
        lock (_lock) return call(handle);
    }

    /// <summary>Makes an endpoint by a call that takes its struct and the node's.</summary>
    public nint Create(string doing, Func<nint, nint, int> initialize)
    {
        nint endpoint = Allocate();
        int result = Use(node => initialize(endpoint, node));
        if (result != 0) Free(endpoint);
        Check(result, doing);
        return endpoint;
    }

    public void Destroy(nint endpoint, Func<nint, nint, int> finalize)
    {
        Succeeded(Use(node => finalize(endpoint, node)));
        Free(endpoint);
    }

    public void Dispose() => close();

    // Names and parameters are already resolved, so only the security enclave is for rcl to read.
    private static string[] ArgumentsFor(string? enclave) => enclave is null ? ["radloc"] : ["--ros-args", "--enclave", enclave];
}

internal static partial class Ros2DotnetNative
{
    [LibraryImport("librcldotnet_native.so", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int native_rcl_init(int count, string[] arguments);
}
