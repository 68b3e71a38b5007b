using System.Text;
using static RadLoc.Ros.Cyclone.Ddsc;

namespace RadLoc.Ros.Cyclone;

/// <summary>Another participant's writer, under its DDS names.</summary>
internal sealed record RemoteWriter(Guid Id, string Topic, string Type, bool Reliable, bool TransientLocal)
{
    public bool IsCyclone => Participant.IsCyclone(Id);
}

/// <summary>Who else is on the network.</summary>
/// <param name="Writers">Of topics and of service calls.</param>
/// <param name="HasCycloneNodes">Whether a participant that is not RadLoc's runs on Cyclone.</param>
/// <param name="HasOtherVendors">Whether a participant runs on another DDS.</param>
internal sealed record Neighbours(IReadOnlyList<RemoteWriter> Writers, bool HasCycloneNodes, bool HasOtherVendors)
{
    public static Neighbours None { get; } = new([], false, false);
}

/// <summary>A thread that follows who is on the network.</summary>
internal sealed unsafe class Discovery : IDisposable
{
    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(250);

    private readonly Dictionary<Guid, RemoteWriter> _writers = [];
    private readonly HashSet<Guid> _participants = [];
    private readonly CycloneWaitSet _waitSet;
    private readonly Action<Neighbours> _report;
    private readonly Thread _thread;
    private readonly int _publicationReader, _participantReader;
    private readonly Guid _self;
    private volatile bool _stopping;

    /// <param name="participant">Ours.</param>
    /// <param name="report">Called at each change with a new value, and a few times a second with the last.</param>
    public Discovery(Participant participant, Action<Neighbours> report)
    {
        (_self, _report, _waitSet) = (Participant.GuidOf(participant.Handle), report, new CycloneWaitSet(participant));
        _publicationReader = Check(dds_create_reader(participant.Handle, PublicationsTopic, 0, 0), "watch for publishers");
        _participantReader = Check(dds_create_reader(participant.Handle, ParticipantsTopic, 0, 0), "watch for participants");
        _waitSet.Watch(_publicationReader);
        _waitSet.Watch(_participantReader);
        _thread = new Thread(Run) { Name = "radloc discovery", IsBackground = true };
        _thread.Start();
    }

    public void Dispose()
    {
        _stopping = true;
        _waitSet.Wake();
        _thread.Join();
        _waitSet.Dispose();
    }

    private static bool TakeAll(int reader, Action<nint, SampleInfo> note)
    {
        bool took = false;
        SampleInfo info;
        for (void* sample = null; dds_take(reader, &sample, &info, 1, 1) == 1; sample = null, took = true)
        {
            note((nint)sample, info);
            _ = dds_return_loan(reader, &sample, 1);
        }
        return took;
    }

    private static string UserDataOf(nint qos)
    {
        if (dds_qget_userdata(qos, out byte* data, out nuint size) == 0 || data is null) return "";
        string text = Encoding.ASCII.GetString(data, (int)size);
        dds_free(data);
        return text;
    }

    private void Run()
    {
        for (Neighbours neighbours = Neighbours.None; !_stopping; _waitSet.Wait(Nanoseconds(Period)))
        {
            if (TakeAll(_participantReader, NoteParticipant) | TakeAll(_publicationReader, NoteWriter))
            {
                neighbours = new Neighbours(
                    [.. _writers.Values], _participants.Any(Participant.IsCyclone), !_participants.All(Participant.IsCyclone));
            }
            _report(neighbours);
        }
    }

    private void NoteParticipant(nint sample, SampleInfo info)
    {
        var other = (RemoteParticipant*)sample;
        if (info.InstanceState != Alive)
            _participants.Remove(other->Key);
        else if (info.ValidData != 0 && !UserDataOf(other->Qos).Contains(Participant.Mark, StringComparison.Ordinal))
            _participants.Add(other->Key);
    }

    private void NoteWriter(nint sample, SampleInfo info)
    {
        var writer = (Endpoint*)sample;
        if (info.InstanceState != Alive)
        {
            _writers.Remove(writer->Key);
        }
        else if (info.ValidData != 0 && writer->Participant != _self)
        {
            int reliability = 1, durability = 0;
            _ = dds_qget_reliability(writer->Qos, &reliability, null);
            _ = dds_qget_durability(writer->Qos, &durability);
            _writers[writer->Key] = new RemoteWriter(
                writer->Key, TextOf(writer->TopicName), TextOf(writer->TypeName), reliability == 1, durability >= 1);
        }
    }
}
