using System.Diagnostics;
using System.Runtime.InteropServices;
using RadLoc.Ros.Transport;
using ROS2;

namespace RadLoc.Ros.RclDotnet;

/// <summary>Lists the publishers of other nodes.</summary>
internal sealed unsafe class RclGraph(Node node, NodeName self)
{
    private const int QosBytes = 88, ReliabilityOffset = 16, DurabilityOffset = 20;

    // A query takes longer the more topics a robot has, so its answer is kept for this many times what it took.
    private const int KeptPerTaken = 100;

    private static readonly int QosOffset = FindQosOffset();

    private readonly Lock _querying = new();
    private readonly SafeHandle _node = Rcl.HandleOf(node);
    private IReadOnlyList<RemotePublisher> _publishers = [];
    private long _staleAt;

    public IReadOnlyList<RemotePublisher> Publishers()
    {
        lock (_querying)
        {
            long start = Stopwatch.GetTimestamp();
            if (start < _staleAt) return _publishers;
            _publishers = Query();
            _staleAt = start + Math.Min(KeptPerTaken * (Stopwatch.GetTimestamp() - start), Stopwatch.Frequency / 2);
            return _publishers;
        }
    }

    /// <summary>An endpoint's description ends with its QoS, but the fields ahead of that differ between ROS releases.</summary>
    private static int FindQosOffset()
    {
        Span<byte> endpoint = stackalloc byte[1024], qos = stackalloc byte[QosBytes];
        qos.Fill(1);
        Rcl.Check(Rcl.rmw_topic_endpoint_info_set_qos_profile(endpoint, qos), "describe an endpoint");
        return endpoint.IndexOf((byte)1);
    }

    private static string Text(nint address) => Marshal.PtrToStringUTF8(address) ?? "";

    private List<RemotePublisher> Query()
    {
        List<RemotePublisher> publishers = [];
        Rcl.Allocator allocator = Rcl.rcutils_get_default_allocator();
        Rcl.Topics topics = default;
        Rcl.Check(Rcl.rcl_get_topic_names_and_types(_node, allocator, 0, ref topics), "list the topics");
        for (int topic = 0; topic < topics.Count; topic++)
        {
            Rcl.Endpoints endpoints = default;
            if (Rcl.rcl_get_publishers_info_by_topic(_node, allocator, topics.Names[topic], 0, ref endpoints) != 0) continue;
            for (int i = 0; i < endpoints.Count; i++)
            {
                byte* endpoint = endpoints.First + i * (QosOffset + QosBytes), qos = endpoint + QosOffset;
                var (name, space, type) = (Text(((nint*)endpoint)[0]), Text(((nint*)endpoint)[1]), Text(((nint*)endpoint)[2]));
                if (new NodeName(space, name) == self) continue;
                publishers.Add(new RemotePublisher(
                    Text(topics.Names[topic]), type,
                    *(QosReliabilityPolicy*)(qos + ReliabilityOffset) != QosReliabilityPolicy.BestEffort,
                    *(QosDurabilityPolicy*)(qos + DurabilityOffset) == QosDurabilityPolicy.TransientLocal));
            }
            _ = Rcl.rmw_topic_endpoint_info_array_fini(ref endpoints, allocator);
        }
        _ = Rcl.rcl_names_and_types_fini(ref topics);
        return publishers;
    }
}
