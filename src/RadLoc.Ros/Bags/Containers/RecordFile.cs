using Microsoft.Win32.SafeHandles;

namespace RadLoc.Ros.Bags.Containers;

/// <summary>What MCAP and ROS 1 bags share: a run of records, some of which are compressed chunks of further records.</summary>
internal abstract class RecordFile : BagFile
{
    private readonly long _firstRecordOffset;

    protected RecordFile(string path, int firstRecordOffset, Action<string> warn) : base(warn)
    {
        Handle = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
        (Length, _firstRecordOffset) = (RandomAccess.GetLength(Handle), firstRecordOffset);
    }

    protected SafeFileHandle Handle { get; }

    protected long Length { get; }

    public override void Dispose() => Handle.Dispose();

    /// <summary>Reads the record at the pass's offset, moves the offset on, and adds the wanted messages to the pass.</summary>
    /// <exception cref="InvalidDataException">
    /// The record is damaged. If the offset has not moved, nothing more can be read.
    /// </exception>
    protected abstract void ReadRecord(Pass pass);

    protected override IEnumerable<BagMessage> Walk(BagIndex index, Func<BagTopic, bool> wanted, bool withData = true)
    {
        using Pass pass = new(index, wanted, withData) { Offset = _firstRecordOffset };
        while (!pass.HasEnded)
        {
            long start = pass.Offset;
            pass.Messages.Clear();
            try
            {
                ReadRecord(pass);
            }
            catch (InvalidDataException damage)
            {
                pass.Messages.Clear();
                pass.HasEnded |= pass.Offset == start;
                Warn($"is damaged at byte {start}: {damage.Message}. {(pass.HasEnded ? "The rest" : "That record")} is skipped");
            }
            foreach (BagMessage message in pass.Messages) yield return message;
        }
    }

    protected void EndAtCut(Pass pass)
    {
        pass.HasEnded = true;
        WarnOfCut();
    }

    /// <summary>The state of one walk through the file. Several can be under way at once.</summary>
    protected sealed class Pass(BagIndex index, Func<BagTopic, bool> wanted, bool withData) : IDisposable
    {
        public BagIndex Index => index;

        public bool WithData => withData;

        public long Offset { get; set; }

        public bool HasEnded { get; set; }

        public List<BagMessage> Messages { get; } = [];

        public ReusedBuffer Head { get; } = new();

        public ReusedBuffer Body { get; } = new();

        public Unpacker Unpacker { get; } = new();

        public bool WantsChunkAt(long offset) => index.ChunkMayHold(offset, wanted);

        public BagTopic? WantedTopic(long channel) =>
            index.Channels.GetValueOrDefault(channel) is { } topic && wanted(topic) ? topic : null;

        public void Dispose() => Unpacker.Dispose();
    }
}
