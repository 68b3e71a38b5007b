using RadLoc.Ros.Transport;
using static RadLoc.Ros.Cyclone.Ddsc;

namespace RadLoc.Ros.Cyclone;

/// <summary>A DDS waitset. A reader that is deleted leaves it by itself.</summary>
internal sealed class CycloneWaitSet : IWaitSet<CycloneReader>
{
    private readonly int _handle;

    public CycloneWaitSet(Participant participant)
    {
        _handle = Check(dds_create_waitset(participant.Handle), "create a waitset");
        Check(dds_waitset_attach(_handle, _handle, 0), "attach a waitset");
    }

    public void Watch(int reader)
    {
        int condition = Check(dds_create_readcondition(reader, AnyState), "watch a reader");
        Check(dds_waitset_attach(_handle, condition, 0), "watch a reader");
    }

    public void Wait(IReadOnlyList<CycloneReader> readers)
    {
        for (int i = 0; i < readers.Count; i++)
        {
            if (!readers[i].IsWatched) Watch(readers[i].Handle);
            readers[i].IsWatched = true;
        }
        Wait(Forever);
    }

    public unsafe void Wait(long timeoutNs)
    {
        Check(dds_waitset_wait(_handle, null, 0, timeoutNs), "wait for samples");
        _ = dds_waitset_set_trigger(_handle, 0);
    }

    public void Wake() => _ = dds_waitset_set_trigger(_handle, 1);

    public void Dispose() => _ = dds_delete(_handle);
}
