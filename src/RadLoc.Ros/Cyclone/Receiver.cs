using static RadLoc.Ros.Cyclone.Ddsc;

namespace RadLoc.Ros.Cyclone;

/// <summary>A thread that delivers the samples of several readers, in the order in which they were sent.</summary>
internal sealed class Receiver : IDisposable
{
    private readonly Lock _delivering = new();
    private readonly Thread _thread;
    private readonly int _waitset;
    private volatile CycloneReader[] _readers = [];
    private volatile bool _stopping;
    private byte[] _buffer = [];

    public Receiver(Participant participant, string threadName)
    {
        _waitset = Check(dds_create_waitset(participant.Handle), "create a waitset");
        Check(dds_waitset_attach(_waitset, _waitset, 0), "attach a waitset");
        _thread = new Thread(Run) { Name = threadName, IsBackground = true };
        _thread.Start();
    }

    public IReadOnlyList<CycloneReader> Readers => _readers;

    public void Add(CycloneReader reader)
    {
        lock (_delivering) _readers = [.. _readers, reader];
        Check(
            dds_waitset_attach(_waitset, Check(dds_create_readcondition(reader.Handle, AnyState), "watch a reader"), 0),
            "watch a reader");
    }

    /// <summary>Delivers what the reader has already acknowledged, and deletes it.</summary>
    public void Remove(CycloneReader reader)
    {
        // The limit is for a publisher that sends as fast as we deliver.
        const int MostKept = 1000;
        lock (_delivering)
        {
            if (!_readers.Contains(reader)) return;
            for (int i = 0; i < MostKept && (reader.NextSentNs is not null || reader.TakeNext()); i++) DeliverOldest();
            reader.Release();
            _readers = [.. _readers.Where(other => other != reader)];
            _ = dds_delete(reader.Handle);
        }
    }

    public void Dispose()
    {
        _stopping = true;
        _ = dds_waitset_set_trigger(_waitset, 1);
        _thread.Join();
        lock (_delivering)
        {
            foreach (CycloneReader reader in _readers) reader.Release();
            _readers = [];
        }
    }

    private unsafe void Run()
    {
        while (!_stopping)
        {
            if (!DeliverOldest()) Check(dds_waitset_wait(_waitset, null, 0, Forever), "wait for samples");
        }
    }

    private bool DeliverOldest()
    {
        lock (_delivering)
        {
            // Once a whole round takes nothing, no sample that came before the held ones can still be in a reader.
            for (bool took = true; took;)
            {
                took = false;
                foreach (CycloneReader reader in _readers) took |= reader.TakeNext();
            }

            CycloneReader? oldest = null;
            foreach (CycloneReader reader in _readers)
                if (reader.NextSentNs is { } sent && !(oldest?.NextSentNs <= sent)) oldest = reader;
            oldest?.Deliver(ref _buffer);
            return oldest is not null;
        }
    }
}
