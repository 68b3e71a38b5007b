using System.Text;
using RadLoc.Ros.Cdr;
using RadLoc.Ros.Transport;
using static RadLoc.Ros.Cyclone.Ddsc;

namespace RadLoc.Ros.Cyclone;

/// <summary>
/// A DDS participant with sockets of its own, and the making of its endpoints as ROS 2 names and configures them.
/// </summary>
internal sealed unsafe class Participant : IDisposable
{
    /// <summary>In the user data of our participants, and of our endpoints that have nothing else to say.</summary>
    public const string Mark = "radloc=1;";

    private const long MaxBlockingNs = 200_000_000;
    private static int s_spareDomainId = 1000;

    private readonly Dictionary<string, nint> _sertypes = [];
    private readonly int _domain;

    public Participant(DdsNetwork network)
    {
        uint id = (uint)network.Domain;
        _domain = dds_create_domain(id, network.ToConfig());
        if (_domain == PreconditionNotMet)
        {
            // This process is in the domain already. Under another local id, this participant meets the first over the network.
            id = (uint)Interlocked.Increment(ref s_spareDomainId);
            _domain = dds_create_domain(
                id, $"<Discovery><ExternalDomainId>{network.Domain}</ExternalDomainId></Discovery>,{network.ToConfig()}");
        }
        if (_domain < 0)
        {
            throw new BadInputException($"Cyclone DDS could not join domain {network.Domain}, for the reason logged above. "
                + (network.UserConfig == "" ? "Check the network, or set ROS_LOCALHOST_ONLY=1." : "Check CYCLONEDDS_URI."));
        }
        Handle = WithQos($"enclave=/;{Mark}", qos => Check(dds_create_participant(id, qos, 0), "create a participant"));
    }

    public int Handle { get; }

    /// <summary>The id of a participant or an endpoint starts with its vendor's.</summary>
    public static bool IsCyclone(Guid id) => id.ToByteArray() is [0x01, 0x10, ..];

    public static Guid GuidOf(int entity)
    {
        Guid guid;
        Check(dds_get_guid(entity, &guid), "name an entity");
        return guid;
    }

    // A full reader that keeps all stalls every topic of the process, and Cyclone hangs on deleting it.
    public int CreateReader(string ddsTopic, TopicType type, Qos qos, uint[] ops, string userData = "") =>
        CreateEndpoint(CreateTopic(ddsTopic, type.Name, ops), type, qos with { KeepAll = false }, userData, dds_create_reader);

    public CycloneWriter CreateWriter(string ddsTopic, TopicType type, Qos qos, string userData = "") =>
        new(
            CreateEndpoint(CreateTopic(ddsTopic, type.Name, TypeOps.Opaque), type, qos, userData, dds_create_writer),
            SertypeOf(type.Name));

    public void Dispose() => _ = dds_delete(_domain);

    private int CreateEndpoint(int topic, TopicType type, Qos wanted, string userData, Func<int, int, nint, nint, int> create) =>
        WithQos(userData + (type.Layout is null ? Mark : $"typehash={TypeHash.Of(type.Layout)};"), qos =>
        {
            dds_qset_reliability(qos, wanted.Reliable ? 1 : 0, MaxBlockingNs);
            dds_qset_durability(qos, wanted.TransientLocal ? 1 : 0);
            dds_qset_history(qos, wanted.KeepAll ? 1 : 0, wanted.Depth);
            dds_qset_writer_data_lifecycle(qos, 0);
            dds_qset_data_representation(qos, 1, [0]); // XCDR1, as in ROS 2.
            if (wanted.KeepAll) dds_qset_resource_limits(qos, wanted.Depth, -1, -1);
            if (wanted.TransientLocal) dds_qset_durability_service(qos, 0, 0, wanted.Depth, -1, -1, -1);
            if (wanted.Lifespan is { } lifespan) dds_qset_lifespan(qos, Nanoseconds(lifespan));
            return Check(create(Handle, topic, qos, 0), $"create an endpoint of {type.Name}");
        });

    private static int WithQos(string userData, Func<nint, int> create)
    {
        nint qos = dds_create_qos();
        try
        {
            dds_qset_userdata(qos, Encoding.ASCII.GetBytes(userData), (nuint)userData.Length);
            return create(qos);
        }
        finally
        {
            dds_delete_qos(qos);
        }
    }

    private int CreateTopic(string ddsTopic, string rosType, uint[] ops)
    {
        fixed (byte* name = Encoding.UTF8.GetBytes(DdsNames.TypeOf(rosType) + '\0'), meta = "\0"u8)
        fixed (uint* first = ops)
        {
            var descriptor = new TopicDescriptor { Size = 1, Alignment = 1, TypeName = name, Ops = first, Meta = meta };
            descriptor.OpCount = (uint)ops.Length;
            return Check(dds_create_topic(Handle, &descriptor, ddsTopic, 0, 0), $"create the topic {ddsTopic}");
        }
    }

    /// <summary>
    /// Writing raw bytes needs Cyclone's object for the type. A sample sent to ourselves, on a topic of no one else's, points
    /// to it.
    /// </summary>
    private nint SertypeOf(string rosType)
    {
        lock (_sertypes)
        {
            if (_sertypes.TryGetValue(rosType, out nint known)) return known;

            int topic = CreateTopic($"radloc_probe_{Guid.NewGuid():N}", rosType, TypeOps.Opaque);
            int reader = CreateEndpoint(topic, new TopicType(rosType), Qos.Default, "", dds_create_reader);
            int writer = CreateEndpoint(topic, new TopicType(rosType), Qos.Default, "", dds_create_writer);
            long sample = 0;
            Serdata* data;
            SampleInfo info;
            Check(dds_write(writer, &sample), "write a sample");
            if (dds_takecdr(reader, &data, 1, &info, AnyState) != 1)
                throw new InvalidOperationException("Cyclone DDS lost a local sample.");
            _sertypes[rosType] = data->Sertype;
            ddsi_serdata_unref(data);
            _ = dds_delete(reader);
            _ = dds_delete(writer);
            return _sertypes[rosType];
        }
    }
}
