namespace RadLoc.Ros.Bags.Containers;

/// <summary>The most that a length in a bag may ask for. The largest real scan, as 32-bit floats, is 12 MB.</summary>
internal static class BagLimits
{
    public const int MessageBytes = 128 << 20;

    /// <summary>For a chunk, packed or unpacked, and for the index at the end of a file.</summary>
    public const int ChunkBytes = 512 << 20;

    public const int MetadataBytes = 16 << 20;

    public static int Check(long bytes, int limit, string what) => bytes >= 0 && bytes <= limit
        ? (int)bytes
        : throw new InvalidDataException($"{what} of {(ulong)bytes} bytes is over the limit of {limit >> 20} MiB");
}
