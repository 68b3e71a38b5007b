using System.Buffers;
using static RadLoc.Ros.Rcl.Librcl;

namespace RadLoc.Ros.Rcl;

/// <summary>A serialised message in ROS's memory, which grows to fit. Its bytes are valid until it is next filled.</summary>
internal sealed unsafe class RclBuffer : MemoryManager<byte>
{
    public RclBuffer() => Check(rcutils_uint8_array_init(Native, 256, rcutils_get_default_allocator()), "allocate a buffer");

    public Bytes* Native { get; } = (Bytes*)Allocate();

    public override Span<byte> GetSpan() => new(Native->Start, (int)Native->Length);

    public override MemoryHandle Pin(int elementIndex = 0) => new(Native->Start + elementIndex);

    public override void Unpin()
    {
    }

    protected override void Dispose(bool disposing)
    {
        Succeeded(rcutils_uint8_array_fini(Native));
        Free((nint)Native);
    }
}
