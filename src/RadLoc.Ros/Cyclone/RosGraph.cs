using RadLoc.Ros.Cdr;
using RadLoc.Ros.Transport;
using static RadLoc.Ros.Cyclone.Ddsc;

namespace RadLoc.Ros.Cyclone;

/// <summary>Tells ROS 2 which endpoints make up our node, and keeps track of the publishers of others.</summary>
internal sealed class RosGraph(Participant participant, NodeName node, int gidBytes)
{
    private const string InfoType = "rmw_dds_common/msg/ParticipantEntitiesInfo";

    // It has no hash: its layout differs between releases.
    private readonly CycloneWriter _info = participant.CreateWriter(
        "ros_discovery_info", new TopicType(InfoType), Qos.Latched(1));
    private readonly int _publications = Check(
        dds_create_reader(participant.Handle, PublicationsTopic, 0, 0), "watch for publishers");
    private readonly Guid _self = Participant.GuidOf(participant.Handle);
    private readonly Dictionary<int, Guid> _readers = [], _writers = [];
    private readonly Dictionary<Guid, RemotePublisher> _publishers = [];
    private readonly Lock _lock = new();
    private RemotePublisher[]? _listed;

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

    public void RemoveReader(int handle) => Change(() => _readers.Remove(handle));

    public unsafe IReadOnlyList<RemotePublisher> Publishers()
    {
        lock (_lock)
        {
            SampleInfo info;
            for (void* sample = null; dds_take(_publications, &sample, &info, 1, 1) == 1; sample = null)
            {
                Note((Endpoint*)sample, info);
                _ = dds_return_loan(_publications, &sample, 1);
                _listed = null;
            }
            return _listed ??= [.. _publishers.Values];
        }
    }

    private unsafe void Note(Endpoint* writer, SampleInfo info)
    {
        if (info.InstanceState != Alive)
        {
            _publishers.Remove(writer->Key);
        }
        else if (info.ValidData != 0 && writer->Participant != _self
            && DdsNames.RosTopicOf(TextOf(writer->TopicName)) is { } topic)
        {
            int reliability = 1, durability = 0;
            _ = dds_qget_reliability(writer->Qos, &reliability, null);
            _ = dds_qget_durability(writer->Qos, &durability);
            _publishers[writer->Key] = new RemotePublisher(
                topic, DdsNames.RosTypeOf(TextOf(writer->TypeName)), reliability == 1, durability >= 1);
        }
    }

    private void Change(Action change)
    {
        lock (_lock)
        {
            change();
            _info.Publish(Encode(_self, node, _readers.Values, _writers.Values, gidBytes));
        }
    }
}
