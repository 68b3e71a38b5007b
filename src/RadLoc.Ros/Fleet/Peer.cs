using RadLoc.Ros.Cdr;

namespace RadLoc.Ros.Fleet;

/// <summary>What is known of one run of another robot's node. The <see cref="Inbox"/> makes one for each sender.</summary>
internal sealed class Peer(Guid id, string name)
{
    public const string Unnamed = "(unnamed)";

    public Guid Id => id;

    public string Name => name;

    /// <summary>When its last message was handled.</summary>
    public TimeSpan HeardAt { get; set; }

    /// <summary>Why it is ignored, or null.</summary>
    public string? Fault { get; set; }

    public TimeSpan IgnoredUntil { get; set; }

    public long BytesReceived { get; set; }

    /// <summary>Messages that came faster than they could be handled.</summary>
    public long Dropped { get; set; }

    public long Refused { get; set; }

    public long ScansFetched { get; set; }

    /// <summary>Reads the first two fields of a message, so that even one that is malformed further on has a name.</summary>
    public static (Guid Id, string Name) SenderOf(ReadOnlyMemory<byte> message)
    {
        try
        {
            var cdr = new CdrReader(message[..Math.Min(message.Length, 1024)]);
            return (new Guid(cdr.ReadArray<byte>(16), bigEndian: true), Printable(cdr.ReadString()));
        }
        catch (BadInputException)
        {
            return (Guid.Empty, Unnamed);
        }
    }

    /// <summary>A peer's text, fit for a log and a map.</summary>
    public static string Printable(string text) => text == ""
        ? Unnamed
        : string.Concat(text.Take(MessageCheck.LongestText).Select(letter => letter is >= ' ' and <= '~' ? letter : '?'));
}
