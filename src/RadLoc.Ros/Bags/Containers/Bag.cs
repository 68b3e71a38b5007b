using System.Runtime.InteropServices;
using Serilog;

namespace RadLoc.Ros.Bags.Containers;

/// <summary>The serialised messages of a bag, whichever container holds them and however it is split or compressed.</summary>
internal sealed class Bag : IDisposable
{
    private readonly ILogger _log;
    private readonly List<string> _parts;
    private (string Path, BagFile? File) _open = ("", null);

    /// <param name="path">A bag's folder, its <c>metadata.yaml</c>, or one file.</param>
    /// <param name="log">Is told of damage, once for each place.</param>
    public Bag(string path, ILogger log)
    {
        (Path, _log) = (path, log);
        try
        {
            string? folder = FolderOf(path);
            BagMetadata? metadata = folder is null ? null : MetadataIn(folder);
            (_parts, bool areListed) = folder is null ? ([path], true) : BagParts.In(folder, metadata, Warn);
            BagFile first = _parts.Select(Open).FirstOrDefault(file => file is not null)
                ?? throw new BadInputException($"{path} has no part that can be read. Check that it was copied in full.");
            Format = first.Format + (_parts.Count > 1 ? $" in {_parts.Count} parts" : "");

            // Asking compressed parts would mean unpacking each twice, so the metadata does if the first part bears it out.
            bool useMetadata = areListed && _parts.Count > 1 && _parts.Any(BagPart.IsCompressed)
                && first.Index.Counts.All(topic => metadata!.Counts.GetValueOrDefault(topic.Key) >= topic.Value);
            List<(string Path, BagIndex Index)> indices = useMetadata
                ? []
                : [.. from part in _parts let file = Open(part) where file is not null select (part, file.Index)];
            if (!areListed) _parts = BagParts.InOrder(folder!, indices);
            Topics = (useMetadata ? metadata!.Counts : indices.SelectMany(part => part.Index.Counts))
                .Where(entry => entry.Value > 0)
                .GroupBy(entry => entry.Key, entry => Math.Min(entry.Value, int.MaxValue))
                .OrderBy(topic => topic.Key.Name, StringComparer.Ordinal)
                .ToDictionary(topic => topic.Key, topic => (int)Math.Min(topic.Sum(), int.MaxValue));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            Dispose();
            throw Unreadable(error);
        }
    }

    public string Path { get; }

    public string Format { get; }

    /// <summary>The topics that have messages, and how many each has.</summary>
    public IReadOnlyDictionary<BagTopic, int> Topics { get; }

    public static bool IsAt(string path) => FolderOf(path) is { } folder
        ? BagParts.Candidates(folder).Any() || BagMetadata.Read(System.IO.Path.Combine(folder, BagMetadata.FileName)) is not null
        : BagPart.IsOne(path);

    /// <summary>Streams the messages of some topics. Only one stream can be under way at a time.</summary>
    public IEnumerable<BagMessage> Read(params IEnumerable<BagTopic> topics)
    {
        using IEnumerator<BagMessage> messages = ReadParts([.. topics]).GetEnumerator();
        while (MoveNext(messages)) yield return messages.Current;
    }

    public void Dispose()
    {
        _open.File?.Dispose();
        _open = ("", null);
    }

    private static string? FolderOf(string path) =>
        Directory.Exists(path) ? path
        : File.Exists(path) && System.IO.Path.GetFileName(path) == BagMetadata.FileName ? new FileInfo(path).DirectoryName
        : null;

    private BagMetadata? MetadataIn(string folder)
    {
        string path = System.IO.Path.Combine(folder, BagMetadata.FileName);
        BagMetadata? metadata = BagMetadata.Read(path);
        if (metadata is null && File.Exists(path))
            Warn(path, "is damaged or is not rosbag2's. The folder's bag files are read, but a lost last part goes unnoticed");
        return metadata;
    }

    private bool MoveNext(IEnumerator<BagMessage> messages)
    {
        try
        {
            return messages.MoveNext();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Unreadable(error);
        }
    }

    private IEnumerable<BagMessage> ReadParts(HashSet<BagTopic> topics)
    {
        using Unpacker unpacker = new();
        foreach (string part in _parts)
        {
            foreach (BagMessage message in Open(part)?.Read(topics) ?? [])
                if (Unpacked(message, unpacker, part) is { } plain) yield return plain;
        }
    }

    /// <summary>
    /// Undoes rosbag2's compression mode "message". CDR starts with a zero byte, so the two cannot be confused.
    /// </summary>
    private BagMessage? Unpacked(BagMessage message, Unpacker unpacker, string part)
    {
        try
        {
            BagLimits.Check(message.Data.Length, BagLimits.MessageBytes, "a message");
            return !message.Topic.IsRos1 && Unpacker.IsZstd(message.Data.Span)
                && MemoryMarshal.TryGetArray(message.Data, out var packed)
                ? message with { Data = unpacker.Unpack("zstd", packed, BagLimits.MessageBytes) }
                : message;
        }
        catch (InvalidDataException damage)
        {
            Warn(part, $"has a message on {message.Topic.Name} at {message.RecordedNs} ns that is skipped: {damage.Message}");
            return null;
        }
    }

    /// <summary>
    /// Keeps one part open at a time, since a compressed one takes its full size on disk. Null for a lost part.
    /// </summary>
    private BagFile? Open(string part)
    {
        if (_open.Path == part) return _open.File;
        Dispose();
        try
        {
            _open = (part, BagPart.Open(part, problem => Warn(part, problem)));
        }
        catch (InvalidDataException damage)
        {
            if (_parts.Count == 1)
                throw new BadInputException(
                    $"{part} cannot be read as a bag: {damage.Message}. Check that it is one, and was copied in full.", damage);
            Warn(part, $"cannot be read, and is skipped: {damage.Message}");
        }
        return _open.File;
    }

    private void Warn(string path, string problem) => _log.Warning("{File} {Problem}.", path, problem);

    private BadInputException Unreadable(Exception error) =>
        new($"{Path} cannot be read: {error.Message} Check its permissions and the disk that it is on.", error);
}
