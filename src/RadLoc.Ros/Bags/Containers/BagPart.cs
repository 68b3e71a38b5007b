using ZstdSharp;

namespace RadLoc.Ros.Bags.Containers;

/// <summary>Recognises one file of a bag by its first bytes, and opens it.</summary>
internal static class BagPart
{
    private const int MagicBytes = 16;

    public static bool IsOne(string path)
    {
        // Pipes and devices have no length, and reading one could block.
        if (!File.Exists(path)) return false;
        if ((File.ResolveLinkTarget(path, true) ?? new FileInfo(path)) is not FileInfo { Exists: true, Length: > 0 })
            return false;
        try
        {
            return Opener(Start(path, IsCompressed(path))) is not null;
        }
        catch (Exception error) when (error is ZstdException or EndOfStreamException)
        {
            return false;
        }
    }

    /// <summary>Whether the file was compressed as a whole, as rosbag2's compression mode "file" does.</summary>
    public static bool IsCompressed(string path) => Unpacker.IsZstd(Start(path, unpack: false));

    /// <exception cref="InvalidDataException">Nothing can be read from the file.</exception>
    public static BagFile Open(string path, Action<string> warn)
    {
        if (!IsCompressed(path)) return OpenPlain(path, warn);

        // The file is unlinked as soon as it is open, so that even a killed process leaves nothing behind.
        string temporary = Path.GetTempFileName();
        try
        {
            UnpackTo(temporary, path, warn);
            return OpenPlain(temporary, warn);
        }
        finally
        {
            File.Delete(temporary);
        }
    }

    private static BagFile OpenPlain(string path, Action<string> warn) =>
        Opener(Start(path, unpack: false))?.Invoke(path, warn)
            ?? throw new InvalidDataException("it is not MCAP, SQLite or a ROS 1 bag");

    private static Func<string, Action<string>, BagFile>? Opener(ReadOnlySpan<byte> start) =>
        start.StartsWith(McapFile.Magic) ? (path, warn) => new McapFile(path, warn)
        : start.StartsWith(Ros1BagFile.Magic) ? (path, warn) => new Ros1BagFile(path, warn)
        : start.StartsWith(SqliteBagFile.Magic) ? (path, warn) => new SqliteBagFile(path, warn)
        : null;

    private static byte[] Start(string path, bool unpack)
    {
        using Stream file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        using Stream content = unpack ? new DecompressionStream(file) : file;
        byte[] start = new byte[MagicBytes];
        return start[..content.ReadAtLeast(start, MagicBytes, throwOnEndOfStream: false)];
    }

    private static void UnpackTo(string temporary, string path, Action<string> warn)
    {
        using FileStream packed = File.OpenRead(path);
        using DecompressionStream content = new(packed);
        try
        {
            using FileStream unpacked = File.Create(temporary);
            content.CopyTo(unpacked);
        }
        catch (EndOfStreamException)
        {
            warn(BagFile.CutShort);
        }
        catch (ZstdException damage)
        {
            warn($"is damaged: {damage.Message}. The rest is skipped");
        }
        catch (IOException error)
        {
            throw new BadInputException(
                $"{path} could not be unpacked into {Path.GetTempPath()}: {error.Message}. " +
                "Point TMPDIR at a folder with room for it.", error);
        }
    }
}
