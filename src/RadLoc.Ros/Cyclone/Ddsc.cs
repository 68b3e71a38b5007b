using System.Runtime.InteropServices;

namespace RadLoc.Ros.Cyclone;

/// <summary>
/// The calls into libddsc. They, and the layouts below, are the same in Cyclone DDS 0.10 and 11 on 64-bit Linux.
/// </summary>
internal static unsafe partial class Ddsc
{
    public const string Library = "ddsc";
    public const int PreconditionNotMet = -4, Timeout = -10;
    public const int ParticipantsTopic = 0x7fff0001, PublicationsTopic = 0x7fff0003;
    public const uint AnyState = 0x7F;
    public const int Alive = 16;
    public const long Forever = long.MaxValue;

    /// <summary>Passes on a handle or a count, and throws on an error code.</summary>
    public static int Check(int result, string doing) =>
        result >= 0
            ? result
            : throw new InvalidOperationException($"Cyclone DDS failed to {doing}: {TextOf(dds_strretcode(result))}.");

    public static string TextOf(byte* text) => Marshal.PtrToStringUTF8((nint)text) ?? "";

    public static long Nanoseconds(TimeSpan time) => time.Ticks * TimeSpan.NanosecondsPerTick;

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int dds_create_domain(uint domain, string config);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int dds_create_topic(
        int participant, TopicDescriptor* descriptor, string name, nint qos, nint listener);

    [LibraryImport(Library)] public static partial byte* dds_strretcode(int code);
    [LibraryImport(Library)]
    public static partial void dds_set_log_sink(delegate* unmanaged<nint, LogData*, void> sink, nint state);
    [LibraryImport(Library)] public static partial int dds_create_participant(uint domain, nint qos, nint listener);
    [LibraryImport(Library)] public static partial int dds_create_reader(int participant, int topic, nint qos, nint listener);
    [LibraryImport(Library)] public static partial int dds_create_writer(int participant, int topic, nint qos, nint listener);
    [LibraryImport(Library)] public static partial int dds_delete(int entity);
    [LibraryImport(Library)] public static partial int dds_get_guid(int entity, Guid* guid);

    [LibraryImport(Library)] public static partial nint dds_create_qos();
    [LibraryImport(Library)] public static partial void dds_delete_qos(nint qos);
    [LibraryImport(Library)] public static partial void dds_qset_userdata(nint qos, ReadOnlySpan<byte> data, nuint size);
    [LibraryImport(Library)] public static partial void dds_qset_reliability(nint qos, int kind, long maxBlockingNs);
    [LibraryImport(Library)] public static partial void dds_qset_durability(nint qos, int kind);
    [LibraryImport(Library)] public static partial void dds_qset_history(nint qos, int kind, int depth);
    [LibraryImport(Library)] public static partial void dds_qset_lifespan(nint qos, long ns);
    [LibraryImport(Library)]
    public static partial void dds_qset_resource_limits(nint qos, int samples, int instances, int samplesEach);
    [LibraryImport(Library)] public static partial void dds_qset_writer_data_lifecycle(nint qos, byte autoDispose);
    [LibraryImport(Library)]
    public static partial void dds_qset_data_representation(nint qos, uint count, ReadOnlySpan<short> values);
    [LibraryImport(Library)] public static partial byte dds_qget_reliability(nint qos, int* kind, long* maxBlockingNs);
    [LibraryImport(Library)] public static partial byte dds_qget_userdata(nint qos, out byte* data, out nuint size);
    [LibraryImport(Library)] public static partial void dds_free(void* memory);
    [LibraryImport(Library)] public static partial byte dds_qget_durability(nint qos, int* kind);

    [LibraryImport(Library)]
    public static partial void dds_qset_durability_service(
        nint qos, long delayNs, int kind, int depth, int samples, int instances, int samplesEach);

    [LibraryImport(Library)] public static partial int dds_create_waitset(int participant);
    [LibraryImport(Library)] public static partial int dds_create_readcondition(int reader, uint mask);
    [LibraryImport(Library)] public static partial int dds_waitset_attach(int waitset, int entity, nint tag);
    [LibraryImport(Library)] public static partial int dds_waitset_wait(int waitset, nint* tags, nuint count, long timeoutNs);
    [LibraryImport(Library)] public static partial int dds_waitset_set_trigger(int waitset, byte trigger);

    [LibraryImport(Library)] public static partial int dds_write(int writer, void* sample);
    [LibraryImport(Library)] public static partial int dds_writecdr(int writer, Serdata* data);
    [LibraryImport(Library)] public static partial int dds_wait_for_acks(int writer, long timeoutNs);
    [LibraryImport(Library)]
    public static partial int dds_take(int reader, void** samples, SampleInfo* info, nuint size, uint most);
    [LibraryImport(Library)] public static partial int dds_return_loan(int reader, void** samples, int count);
    [LibraryImport(Library)]
    public static partial int dds_takecdr(int reader, Serdata** data, uint most, SampleInfo* info, uint mask);

    [LibraryImport(Library)] public static partial int dds_get_matched_subscriptions(int writer, ulong* handles, nuint most);
    [LibraryImport(Library)] public static partial int dds_get_matched_publications(int reader, ulong* handles, nuint most);
    [LibraryImport(Library)] public static partial Endpoint* dds_get_matched_subscription_data(int writer, ulong handle);
    [LibraryImport(Library)] public static partial Endpoint* dds_get_matched_publication_data(int reader, ulong handle);
    [LibraryImport(Library)] public static partial void dds_builtintopic_free_endpoint(Endpoint* endpoint);

    [LibraryImport(Library)] public static partial uint ddsi_serdata_size(Serdata* data);
    [LibraryImport(Library)]
    public static partial void ddsi_serdata_to_ser(Serdata* data, nuint offset, nuint size, Span<byte> target);
    [LibraryImport(Library)] public static partial void ddsi_serdata_unref(Serdata* data);
    [LibraryImport(Library)]
    public static partial Serdata* ddsi_serdata_from_ser_iov(nint sertype, int kind, nuint count, IoVector* parts, nuint size);

    [StructLayout(LayoutKind.Explicit, Size = 128)]
    public struct TopicDescriptor
    {
        [FieldOffset(0)] public uint Size;
        [FieldOffset(4)] public uint Alignment;
        [FieldOffset(16)] public byte* TypeName;
        [FieldOffset(32)] public uint OpCount;
        [FieldOffset(40)] public uint* Ops;
        [FieldOffset(48)] public byte* Meta;
    }

    [StructLayout(LayoutKind.Explicit, Size = 64)]
    public struct SampleInfo
    {
        [FieldOffset(8)] public int InstanceState;
        [FieldOffset(12)] public byte ValidData;
        [FieldOffset(16)] public long SourceTimeNs;
        [FieldOffset(32)] public ulong Publication;
    }

    /// <summary>A serialised sample. Its type is the one private field that we read: 0.10 has no call that gives it.</summary>
    [StructLayout(LayoutKind.Explicit)]
    public struct Serdata
    {
        [FieldOffset(24)] public nint Sertype;
    }

    [StructLayout(LayoutKind.Explicit)]
    public struct Endpoint
    {
        [FieldOffset(0)] public Guid Key;
        [FieldOffset(16)] public Guid Participant;
        [FieldOffset(40)] public byte* TopicName;
        [FieldOffset(48)] public byte* TypeName;
        [FieldOffset(56)] public nint Qos;
    }

    [StructLayout(LayoutKind.Explicit)]
    public struct RemoteParticipant
    {
        [FieldOffset(0)] public Guid Key;
        [FieldOffset(16)] public nint Qos;
    }

    [StructLayout(LayoutKind.Explicit)]
    public struct LogData
    {
        [FieldOffset(32)] public byte* Message;
    }

    [StructLayout(LayoutKind.Sequential)]
    public struct IoVector
    {
        public byte* Start;
        public nuint Length;
    }
}
