using System.Diagnostics;
using RadLoc.Ros.Transport;
using static RadLoc.Ros.Rcl.Librcl;

namespace RadLoc.Ros.Rcl;

/// <summary>Lists the publishers of other nodes.</summary>
internal sealed unsafe class RclGraph(RclNode node)
{
    // A query takes longer the more topics a robot has, so its answer is kept for this many times what it took.
    private const int KeptPerTaken = 100;

    private static readonly int QosOffset = FindQosOffset();

    private readonly Lock _querying = new();
    private Dictionary<string, byte[]> _hashes = [];
    private IReadOnlyList<RemotePublisher> _publishers = [];
    private long _staleAt;

    public IReadOnlyList<RemotePublisher> Publishers()
    {
        lock (_querying)
        {
            long start = Stopwatch.GetTimestamp();
            if (start < _staleAt) return _publishers;
            _publishers = node.Use(Query);
            _staleAt = start + Math.Min(KeptPerTaken * (Stopwatch.GetTimestamp() - start), Stopwatch.Frequency / 2);
            return _publishers;
        }
    }

    /// <summary>The hash under which a listed publisher announced this type.</summary>
    public byte[]? HashOf(string type)
    {
        lock (_querying) return _hashes.GetValueOrDefault(type);
    }

    /// <summary>An endpoint's description ends with its QoS, but the fields ahead of that differ between ROS releases.</summary>
    private static int FindQosOffset()
    {
        Span<byte> endpoint = stackalloc byte[RoomyBytes], qos = stackalloc byte[sizeof(Profile)];
        qos.Fill(1);
        Check(rmw_topic_endpoint_info_set_qos_profile(endpoint, qos), "describe an endpoint");
        return endpoint.IndexOf((byte)1);
    }

    private List<RemotePublisher> Query(nint handle)
    {
        List<RemotePublisher> publishers = [];
        Allocator allocator = rcutils_get_default_allocator();
        Topics topics = default;
        Check(rcl_get_topic_names_and_types(handle, allocator, 0, ref topics), "list the topics");
        _hashes = [];
        for (int topic = 0; topic < topics.Count; topic++)
        {
            Endpoints endpoints = default;
            if (!Succeeded(rcl_get_publishers_info_by_topic(handle, allocator, topics.Names[topic], 0, ref endpoints))) continue;
            for (int i = 0; i < endpoints.Count; i++)
            {
                // It starts with the node's name, its namespace, the type's name and, since Iron, the type's hash.
                var endpoint = (nint*)(endpoints.First + i * (QosOffset + sizeof(Profile)));
                if (new NodeName(TextOf(endpoint[1]), TextOf(endpoint[0])) == node.Name) continue;
                Profile qos = *(Profile*)((byte*)endpoint + QosOffset);
                string type = TextOf(endpoint[2]);
                if (StandInType.HasHashes) _hashes[type] = new Span<byte>(endpoint + 3, StandInType.HashBytes).ToArray();
                publishers.Add(new RemotePublisher(
                    TextOf(topics.Names[topic]), type, qos.Reliability != Profile.BestEffort,
                    qos.Durability == Profile.TransientLocal));
            }
            Succeeded(rmw_topic_endpoint_info_array_fini(ref endpoints, allocator));
        }
        Succeeded(rcl_names_and_types_fini(ref topics));
        return publishers;
    }
}
