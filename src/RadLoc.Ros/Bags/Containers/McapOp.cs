namespace RadLoc.Ros.Bags.Containers;

/// <summary>The MCAP records that are read or written here.</summary>
internal enum McapOp : byte
{
    Invalid = 0x00,
    Header = 0x01,
    Footer = 0x02,
    Schema = 0x03,
    Channel = 0x04,
    Message = 0x05,
    Chunk = 0x06,
    MessageIndex = 0x07,
    ChunkIndex = 0x08,
    Statistics = 0x0B,
    DataEnd = 0x0F,
}
