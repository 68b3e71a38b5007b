using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RadLoc.Ros.Rcl;

/// <summary>
/// The calls into ROS 2's C libraries, all found through librcl, which links to the others. They, and the layouts below, are
/// the same in Humble and Jazzy on 64-bit Linux. Most return 0 for success.
/// </summary>
internal static unsafe partial class Librcl
{
    public const string Library = "librcl.so";
    public const int Timeout = 2, SubscriptionEmpty = 401, ServiceEmpty = 601;

    /// <summary>More than any struct of rcl's takes. Releases add fields at the end of those whose start we read.</summary>
    public const int RoomyBytes = 1024;

    public static void Check(int result, string doing)
    {
        if (result != 0) throw new BadInputException($"ROS 2 could not {doing}: {TakeError()}");
    }

    /// <summary>Why this thread's last call failed. An error that is not taken makes ROS complain at the next.</summary>
    public static string TakeError()
    {
        Roomy error = rcutils_get_error_string();
        rcutils_reset_error();
        return TextOf((nint)(&error));
    }

    /// <summary>Whether a call succeeded, where its error is of no interest.</summary>
    public static bool Succeeded(int result)
    {
        if (result != 0) rcutils_reset_error();
        return result == 0;
    }

    public static string TextOf(nint text) => Marshal.PtrToStringUTF8(text) ?? "";

    /// <summary>Room for a struct of rcl's. All zero is what its <c>get_zero_initialized</c> calls give.</summary>
    public static nint Allocate() => (nint)NativeMemory.AllocZeroed(RoomyBytes);

    public static void Free(nint address) => NativeMemory.Free((void*)address);

    [LibraryImport(Library)] public static partial Allocator rcutils_get_default_allocator();
    [LibraryImport(Library)]
    public static partial int rcutils_uint8_array_init(Bytes* bytes, nint capacity, in Allocator allocator);
    [LibraryImport(Library)] public static partial int rcutils_uint8_array_fini(Bytes* bytes);
    [LibraryImport(Library)] public static partial nint rmw_get_implementation_identifier();
    [LibraryImport(Library)] public static partial int rmw_serialize(nint message, nint type, Bytes* serialized);
    [LibraryImport(Library)] public static partial int rmw_deserialize(Bytes* serialized, nint type, nint message);

    [LibraryImport(Library)] public static partial int rcl_init_options_init(ref nint options, Allocator allocator);
    [LibraryImport(Library)] public static partial int rcl_init_options_fini(ref nint options);
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int rcl_init(int count, string[] arguments, ref nint options, nint context);
    [LibraryImport(Library)] public static partial int rcl_shutdown(nint context);
    [LibraryImport(Library)] public static partial int rcl_context_fini(nint context);
    [LibraryImport(Library)] public static partial int rcl_context_get_domain_id(nint context, out nint domain);

    [LibraryImport(Library)] public static partial EntityOptions rcl_node_get_default_options();
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int rcl_node_init(nint node, string name, string space, nint context, in EntityOptions options);
    [LibraryImport(Library)] public static partial int rcl_node_fini(nint node);

    [LibraryImport(Library)] public static partial EntityOptions rcl_publisher_get_default_options();
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int rcl_publisher_init(nint publisher, nint node, nint type, string topic, in EntityOptions options);
    [LibraryImport(Library)] public static partial int rcl_publisher_fini(nint publisher, nint node);
    [LibraryImport(Library)]
    public static partial int rcl_publish_serialized_message(SafeHandle publisher, Bytes* message, nint allocation);
    [LibraryImport(Library)] public static partial int rcl_publisher_get_subscription_count(SafeHandle publisher, out nint count);
    [LibraryImport(Library)] public static partial int rcl_publisher_wait_for_all_acked(SafeHandle publisher, long timeoutNs);

    [LibraryImport(Library)] public static partial EntityOptions rcl_subscription_get_default_options();
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int rcl_subscription_init(
        nint subscription, nint node, nint type, string topic, in EntityOptions options);
    [LibraryImport(Library)] public static partial int rcl_subscription_fini(nint subscription, nint node);
    [LibraryImport(Library)]
    public static partial int rcl_take_serialized_message(nint subscription, Bytes* message, Origin* origin, nint allocation);
    [LibraryImport(Library)] public static partial int rcl_subscription_get_publisher_count(nint subscription, out nint count);

    [LibraryImport(Library)] public static partial EntityOptions rcl_service_get_default_options();
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int rcl_service_init(nint service, nint node, nint type, string name, in EntityOptions options);
    [LibraryImport(Library)] public static partial int rcl_service_fini(nint service, nint node);
    [LibraryImport(Library)] public static partial int rcl_take_request_with_info(nint service, Origin* origin, nint request);
    [LibraryImport(Library)] public static partial int rcl_send_response(nint service, byte* requestId, nint response);

    [LibraryImport(Library)] public static partial int rcl_guard_condition_init(nint guard, nint context, Allocator options);
    [LibraryImport(Library)] public static partial int rcl_guard_condition_fini(nint guard);
    [LibraryImport(Library)] public static partial int rcl_trigger_guard_condition(nint guard);
    [LibraryImport(Library)]
    public static partial int rcl_wait_set_init(
        nint set, nint subscriptions, nint guards, nint timers, nint clients, nint services, nint events, nint context,
        Allocator allocator);
    [LibraryImport(Library)]
    public static partial int rcl_wait_set_resize(
        nint set, nint subscriptions, nint guards, nint timers, nint clients, nint services, nint events);
    [LibraryImport(Library)] public static partial int rcl_wait_set_fini(nint set);
    [LibraryImport(Library)] public static partial int rcl_wait_set_clear(nint set);
    [LibraryImport(Library)] public static partial int rcl_wait_set_add_guard_condition(nint set, nint guard, nint index);
    [LibraryImport(Library)] public static partial int rcl_wait_set_add_subscription(nint set, nint subscription, nint index);
    [LibraryImport(Library)] public static partial int rcl_wait_set_add_service(nint set, nint service, nint index);
    [LibraryImport(Library)] public static partial int rcl_wait(nint set, long timeoutNs);

    [LibraryImport(Library)]
    public static partial int rcl_get_topic_names_and_types(
        nint node, in Allocator allocator, byte noDemangle, ref Topics topics);
    [LibraryImport(Library)] public static partial int rcl_names_and_types_fini(ref Topics topics);
    [LibraryImport(Library)]
    public static partial int rcl_get_publishers_info_by_topic(
        nint node, in Allocator allocator, nint topic, byte noMangle, ref Endpoints endpoints);
    [LibraryImport(Library)]
    public static partial int rmw_topic_endpoint_info_array_fini(ref Endpoints endpoints, in Allocator allocator);
    [LibraryImport(Library)]
    public static partial int rmw_topic_endpoint_info_set_qos_profile(Span<byte> endpoint, ReadOnlySpan<byte> qos);

    [LibraryImport(Library)] private static partial Roomy rcutils_get_error_string();
    [LibraryImport(Library)] private static partial void rcutils_reset_error();

    [InlineArray(RoomyBytes)]
    public struct Roomy
    {
        private byte _first;
    }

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

    /// <summary>rmw_qos_profile_t.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 88)]
    public struct Profile
    {
        public const int KeepLast = 1, KeepAll = 2, Reliable = 1, BestEffort = 2, TransientLocal = 1, Volatile = 2;

        [FieldOffset(0)] public int History;
        [FieldOffset(8)] public long Depth;
        [FieldOffset(16)] public int Reliability;
        [FieldOffset(20)] public int Durability;
        [FieldOffset(40)] public long LifespanSeconds;
        [FieldOffset(48)] public long LifespanNanoseconds;
    }

    /// <summary>The options of a node, or of an endpoint, whose options start with its QoS.</summary>
    [StructLayout(LayoutKind.Explicit)]
    public struct EntityOptions
    {
        [FieldOffset(0)] public Profile Qos;
        [FieldOffset(0)] private Roomy _all;
    }

    /// <summary>rmw_message_info_t, or rmw_service_info_t.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 256)]
    public struct Origin
    {
        [FieldOffset(0)] public long SentNs;
        [FieldOffset(16)] public byte RequestId;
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
