using System.Reflection;
using System.Runtime.InteropServices;

namespace RadLoc.Ros.RclDotnet;

/// <summary>The calls of ROS 2's C libraries that rcldotnet does not offer. Each returns 0 for success.</summary>
internal static unsafe partial class Rcl
{
    /// <summary>The C object behind a node, a publisher or a subscription, which rcldotnet keeps to itself.</summary>
    public static SafeHandle HandleOf(object entity) =>
        (SafeHandle)entity.GetType().GetProperty("Handle", BindingFlags.Instance | BindingFlags.NonPublic)!.GetValue(entity)!;

    public static void Check(int result, string action)
    {
        if (result == 0) return;
        byte* cause = stackalloc byte[1024];
        native_rcl_get_error_string(cause, 1024);
        native_rcl_reset_error();
        throw new BadInputException($"ROS 2 could not {action}: {Marshal.PtrToStringUTF8((nint)cause)}");
    }

    [LibraryImport("rcldotnet_native", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int native_rcl_init(int count, string[]? arguments);

    [LibraryImport("rcutils")]
    public static partial Allocator rcutils_get_default_allocator();

    [LibraryImport("rmw_implementation")]
    public static partial int rmw_serialize(nint message, nint typeSupport, ref Bytes serialized);

    [LibraryImport("rmw_implementation")]
    public static partial int rmw_deserialize(in Bytes serialized, nint typeSupport, nint message);

    [LibraryImport("rcl")]
    public static partial int rcl_publisher_get_subscription_count(SafeHandle publisher, out nint count);

    [LibraryImport("rcl")]
    public static partial int rcl_publisher_wait_for_all_acked(SafeHandle publisher, long timeoutNs);

    [LibraryImport("rcl")]
    public static partial int rcl_subscription_get_publisher_count(SafeHandle subscription, out nint count);

    [LibraryImport("rcl")]
    public static partial int rcl_get_topic_names_and_types(
        SafeHandle node, in Allocator allocator, byte noDemangle, ref Topics topics);

    [LibraryImport("rcl")]
    public static partial int rcl_names_and_types_fini(ref Topics topics);

    [LibraryImport("rcl")]
    public static partial int rcl_get_publishers_info_by_topic(
        SafeHandle node, in Allocator allocator, nint topic, byte noMangle, ref Endpoints endpoints);

    [LibraryImport("rmw")]
    public static partial int rmw_topic_endpoint_info_array_fini(ref Endpoints endpoints, in Allocator allocator);

    [LibraryImport("rmw")]
    public static partial int rmw_topic_endpoint_info_set_qos_profile(Span<byte> endpoint, ReadOnlySpan<byte> qos);

    [LibraryImport("rcldotnet_native")]
    private static partial void native_rcl_get_error_string(byte* text, int capacity);

    [LibraryImport("rcldotnet_native")]
    private static partial void native_rcl_reset_error();

    /// <summary>rcutils_allocator_t.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Allocator
    {
        public nint Allocate, Deallocate, Reallocate, ZeroAllocate, State;
    }

    /// <summary>rmw_serialized_message_t.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Bytes
    {
        public byte* Start;
        public nint Length, Capacity;
        public Allocator Allocator;
    }

    /// <summary>rmw_names_and_types_t.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Topics
    {
        public nint Count;
        public nint* Names;
        public Allocator Allocator;
        public nint Types;
    }

    /// <summary>rmw_topic_endpoint_info_array_t.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Endpoints
    {
        public nint Count;
        public byte* First;
    }
}
