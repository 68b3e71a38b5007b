using RadLoc.Ros.Cdr;
using RadLoc.Ros.Transport;

namespace RadLoc.Ros.Cyclone;

/// <summary>Tells ROS 2 which endpoints make up our node.</summary>
internal sealed class RosGraph(Participant participant, NodeName node, int gidBytes)
{
    private const string InfoType = "rmw_dds_common/msg/ParticipantEntitiesInfo";

    // It has no hash: its layout differs between releases.
    private readonly CycloneWriter _info = participant.CreateWriter(
        "ros_discovery_info", new TopicType(InfoType), Qos.Latched(1));
    private readonly Guid _self = Participant.GuidOf(participant.Handle);
    private readonly Dictionary<int, Guid> _readers = [], _writers = [];
    private readonly Lock _lock = new();

    public static byte[] Encode(
        Guid participant, NodeName node, IReadOnlyCollection<Guid> readers, IReadOnlyCollection<Guid> writers, int gidBytes)
    {
        var cdr = new CdrWriter();
        void WriteGid(Guid guid) => cdr.WriteArray<byte>([.. guid.ToByteArray(), .. new byte[gidBytes - 16]]);

        WriteGid(participant);
        cdr.Write(1);
        cdr.WriteString(node.Namespace);
        cdr.WriteString(node.Name);
        foreach (IReadOnlyCollection<Guid> endpoints in new[] { readers, writers })
        {
            cdr.Write(endpoints.Count);
            foreach (Guid guid in endpoints) WriteGid(guid);
        }
        return cdr.Written.ToArray();
    }

    public void AddReader(int handle) => Change(() => _readers[handle] = Participant.GuidOf(handle));

    public void AddWriter(int handle) => Change(() => _writers[handle] = Participant.GuidOf(handle));

    public void Remove(params int[] handles) => Change(() => Array.ForEach(handles, handle =>
    {
        _readers.Remove(handle);
        _writers.Remove(handle);
    }));

    private void Change(Action change)
    {
        lock (_lock)
        {
            change();
            _info.Publish(Encode(_self, node, _readers.Values, _writers.Values, gidBytes));
        }
    }
}
