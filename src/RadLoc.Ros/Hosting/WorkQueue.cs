namespace RadLoc.Ros.Hosting;

/// <summary>
/// Hands messages from the receiving thread to the worker, in order of arrival. Each source has a lane that is bounded in
/// bytes and drops its own oldest message when full, so a flood on one topic costs no other topic a message.
/// </summary>
internal sealed class WorkQueue
{
    private readonly object _gate = new();
    private readonly List<Lane> _lanes = [];
    private long _arrivals;
    private bool _closed;

    /// <param name="budgetBytes">The newest message is kept even if it is larger.</param>
    /// <param name="handle">Called by the worker. The bytes are valid until it returns.</param>
    public Lane AddLane(long budgetBytes, Action<ReadOnlyMemory<byte>> handle)
    {
        var lane = new Lane(this, budgetBytes, handle);
        lock (_gate) _lanes.Add(lane);
        return lane;
    }

    /// <summary>Refuses further messages. <see cref="Run"/> returns when it has handled those that wait.</summary>
    public void Close()
    {
        lock (_gate)
        {
            _closed = true;
            Monitor.PulseAll(_gate);
        }
    }

    /// <summary>Makes the calling thread the worker.</summary>
    public void Run()
    {
        while (Take() is var (lane, entry)) lane.Handle(entry);
    }

    private (Lane, Entry)? Take()
    {
        lock (_gate)
        {
            while (true)
            {
                Lane? first = null;
                foreach (Lane lane in _lanes)
                    if (lane.NextNumber < (first?.NextNumber ?? long.MaxValue)) first = lane;
                if (first is not null) return (first, first.Dequeue());
                if (_closed) return null;
                _lanes.RemoveAll(lane => lane.IsRetired);
                Monitor.Wait(_gate);
            }
        }
    }

    internal readonly record struct Entry(long Number, byte[] Buffer, int Length);

    /// <summary>Every message received is in the end handled or dropped.</summary>
    internal readonly record struct Counts(long Received, long Dropped, int Waiting);

    internal sealed class Lane(WorkQueue queue, long budgetBytes, Action<ReadOnlyMemory<byte>> handle)
    {
        // What an entry costs beside its bytes. It also bounds a flood of empty messages.
        private const int Overhead = 64;

        private readonly Queue<Entry> _entries = [];
        private readonly Stack<byte[]> _spare = [];
        private long _bytes, _received, _dropped;
        private bool _isDiscarded;

        public Counts Counts
        {
            get
            {
                lock (queue._gate) return new Counts(_received, _dropped, _entries.Count);
            }
        }

        public long BudgetBytes { get; set; } = budgetBytes;

        /// <summary>Set when its source has ended. The queue lets go of it and its buffers once it is empty.</summary>
        public bool IsRetired { get; set; }

        internal long NextNumber => _entries.TryPeek(out Entry next) ? next.Number : long.MaxValue;

        /// <summary>Copies the message. It never waits for the worker.</summary>
        public void Add(ReadOnlyMemory<byte> message)
        {
            lock (queue._gate)
            {
                if (queue._closed || _isDiscarded) return;
                for (; _entries.Count > 0 && _bytes + message.Length + Overhead > BudgetBytes; _dropped++)
                    _spare.Push(Dequeue().Buffer);
                byte[] buffer = BufferFor(message.Length);
                message.CopyTo(buffer);
                _entries.Enqueue(new Entry(queue._arrivals++, buffer, message.Length));
                _bytes += buffer.Length + Overhead;
                _received++;
                Monitor.Pulse(queue._gate);
            }
        }

        /// <summary>Lets go of what waits, and takes no more.</summary>
        public void Discard()
        {
            lock (queue._gate)
            {
                _entries.Clear();
                _isDiscarded = IsRetired = true;
            }
        }

        internal Entry Dequeue()
        {
            Entry entry = _entries.Dequeue();
            _bytes -= entry.Buffer.Length + Overhead;
            return entry;
        }

        internal void Handle(Entry entry)
        {
            handle(entry.Buffer.AsMemory(0, entry.Length));
            lock (queue._gate) _spare.Push(entry.Buffer);
        }

        // Spares of the wrong size are let go, so a change of image size does not add to the memory held.
        private byte[] BufferFor(int length)
        {
            while (_spare.TryPop(out byte[]? spare))
                if (spare.Length >= length && spare.Length <= 2L * length) return spare;

            // The margin lets compressed images, whose size varies, share buffers.
            return GC.AllocateUninitializedArray<byte>(length + length / 16);
        }
    }
}
