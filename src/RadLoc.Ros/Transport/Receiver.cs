using System.Collections.Concurrent;

namespace RadLoc.Ros.Transport;

/// <summary>A subscription or a service that holds its next message, so that a receiver can choose among several.</summary>
internal interface IReader
{
    /// <summary>When the held message was sent, by its sender's clock. Null if none is held.</summary>
    long? NextSentNs { get; }

    /// <summary>Returns whether it took a message. It takes none while it holds one.</summary>
    bool TakeNext();

    /// <summary>Passes on the held message.</summary>
    void Deliver();

    /// <summary>Lets go of the held message, and leaves the network.</summary>
    void Close();
}

/// <summary>A middleware's way of sleeping until a reader has a message.</summary>
internal interface IWaitSet<in TReader> : IDisposable
{
    void Wait(IReadOnlyList<TReader> readers);

    /// <summary>Ends the wait, or else the next one. For any thread.</summary>
    void Wake();
}

/// <summary>A thread that delivers the messages of several readers, in the order in which they were sent.</summary>
internal sealed class Receiver<TReader> : IDisposable where TReader : class, IReader
{
    private readonly IWaitSet<TReader> _waitSet;
    private readonly Thread _thread;
    private readonly ConcurrentQueue<Action> _chores = [];
    private readonly Lock _changing = new();
    private volatile TReader[] _readers = [];
    private volatile bool _stopping;

    /// <summary>The receiver owns the wait set.</summary>
    public Receiver(IWaitSet<TReader> waitSet, string threadName)
    {
        _waitSet = waitSet;
        _thread = new Thread(Run) { Name = threadName, IsBackground = true };
        _thread.Start();
    }

    public IReadOnlyList<TReader> Readers => _readers;

    /// <summary>It does not wait for a delivery that is under way.</summary>
    public void Add(TReader reader)
    {
        lock (_changing)
        {
            _readers = [.. _readers, reader];
            if (!_stopping) _waitSet.Wake();
        }
    }

    /// <summary>Delivers what the reader has already acknowledged, and closes it.</summary>
    public void Remove(TReader reader)
    {
        var removal = new Task(() => Retire(reader));
        if (Thread.CurrentThread == _thread) removal.RunSynchronously();
        else if (!Post(removal.RunSynchronously)) return;
        removal.GetAwaiter().GetResult();
    }

    /// <summary>Has the thread run a chore between two messages. False if the receiver has stopped.</summary>
    public bool Post(Action chore)
    {
        lock (_changing)
        {
            if (_stopping) return false;
            _chores.Enqueue(chore);
            _waitSet.Wake();
            return true;
        }
    }

    public void Dispose()
    {
        lock (_changing)
        {
            if (_stopping) return;
            _stopping = true;
            _waitSet.Wake();
        }
        _thread.Join();
        _waitSet.Dispose();
        foreach (TReader reader in _readers) reader.Close();
        _readers = [];
    }

    private void Run()
    {
        while (!_stopping)
        {
            DoChores();
            if (!DeliverOldest()) _waitSet.Wait(_readers);
        }
        DoChores();
    }

    private void DoChores()
    {
        while (_chores.TryDequeue(out Action? chore)) chore();
    }

    private void Retire(TReader reader)
    {
        // The limit is for a publisher that sends as fast as we deliver.
        const int MostKept = 1000;
        if (!_readers.Contains(reader)) return;
        for (int i = 0; i < MostKept && (reader.NextSentNs is not null || reader.TakeNext()); i++) DeliverOldest();
        lock (_changing) _readers = [.. _readers.Where(other => other != reader)];
        reader.Close();
    }

    private bool DeliverOldest()
    {
        // Once a whole round takes nothing, no message that came before the held ones can still be in a reader.
        TReader[] readers = _readers;
        for (bool took = true; took;)
        {
            took = false;
            foreach (TReader reader in readers) took |= reader.TakeNext();
        }

        TReader? oldest = null;
        foreach (TReader reader in readers)
            if (reader.NextSentNs is { } sent && !(oldest?.NextSentNs <= sent)) oldest = reader;
        oldest?.Deliver();
        return oldest is not null;
    }
}
