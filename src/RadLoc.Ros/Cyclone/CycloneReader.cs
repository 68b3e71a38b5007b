using RadLoc.Ros.Transport;
using static RadLoc.Ros.Cyclone.Ddsc;

namespace RadLoc.Ros.Cyclone;

/// <summary>A DDS reader of serialised samples.</summary>
internal sealed unsafe class CycloneReader(
    int handle, string ddsTopic, Action<CycloneReader, ReadOnlyMemory<byte>> receive, Action<CycloneReader> close)
    : IReader, ISubscription
{
    private Serdata* _next;
    private SampleInfo _info;
    private long _malformed;
    private byte[] _buffer = [];

    public int Handle => handle;

    public string DdsTopic => ddsTopic;

    /// <summary>Its type, if it wants every message that is published from now on, and none from before.</summary>
    public TopicType? Reliably { get; init; }

    /// <summary>For the waitset.</summary>
    public bool IsWatched { get; set; }

    public int Publishers => Math.Max(0, dds_get_matched_publications(handle, null, 0));

    public long Malformed => Interlocked.Read(ref _malformed);

    public long? NextSentNs => _next is null ? null : _info.SourceTimeNs;

    /// <summary>The participant that sent the sample being delivered. Null if it has left.</summary>
    public Guid? Sender
    {
        get
        {
            Endpoint* writer = dds_get_matched_publication_data(handle, _info.Publication);
            if (writer is null) return null;
            Guid participant = writer->Participant;
            dds_builtintopic_free_endpoint(writer);
            return participant;
        }
    }

    public bool TakeNext()
    {
        Serdata* data;
        SampleInfo info;
        while (_next is null && dds_takecdr(handle, &data, 1, &info, AnyState) == 1)
        {
            if (info.ValidData == 0)
            {
                ddsi_serdata_unref(data);
                continue;
            }
            _next = data;
            _info = info;
            return true;
        }
        return false;
    }

    public void Deliver()
    {
        int size = (int)ddsi_serdata_size(_next);
        if (_buffer.Length < size) _buffer = GC.AllocateUninitializedArray<byte>(size + size / 8);
        ddsi_serdata_to_ser(_next, 0, (nuint)size, _buffer);
        Release();
        receive(this, _buffer.AsMemory(0, size));
    }

    /// <summary>
    /// Cyclone tells of a sample that does not fit its type only in its log. Returns whether this line does, of this topic.
    /// </summary>
    public bool CountIfMalformed(string logLine)
    {
        if (!logLine.Contains($"deserialization {ddsTopic}/", StringComparison.Ordinal)) return false;
        Interlocked.Increment(ref _malformed);
        return true;
    }

    public void Close()
    {
        Release();
        _ = dds_delete(handle);
    }

    public void Dispose() => close(this);

    private void Release()
    {
        if (_next is not null) ddsi_serdata_unref(_next);
        _next = null;
    }
}
