using System.Buffers;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace RadLoc.Ros.RclDotnet;

/// <summary>
/// Converts between CDR and the C struct of a message, with the type support that every ROS 2 package installs.
/// So no package has to be rebuilt for C#, and an image moves as a block, where generated classes move it byte by byte.
/// </summary>
internal sealed unsafe partial class InstalledType : MemoryManager<byte>
{
    private readonly delegate* unmanaged<nint> _create;
    private readonly delegate* unmanaged<nint, void> _destroy;
    private Rcl.Bytes _serialized = new() { Allocator = Rcl.rcutils_get_default_allocator() };

    /// <param name="name">Such as "sensor_msgs/msg/Image".</param>
    public InstalledType(string name)
    {
        Support = SupportOf(name, "message");
        _create = (delegate* unmanaged<nint>)Export(name, "generator", "{0}__create");
        _destroy = (delegate* unmanaged<nint, void>)Export(name, "generator", "{0}__destroy");
    }

    public nint Support { get; }

    /// <summary>The type support of a "message" or a "service".</summary>
    public static nint SupportOf(string name, string kind) =>
        ((delegate* unmanaged<nint>)Export(
            name, "typesupport", $"rosidl_typesupport_c__get_{kind}_type_support_handle__{{0}}"))();

    public SafeHandle Create() => new Struct(_create(), _destroy);

    /// <summary>The result is valid until the next call.</summary>
    public ReadOnlyMemory<byte> Serialize(nint message)
    {
        Rcl.Check(Rcl.rmw_serialize(message, Support, ref _serialized), "serialise a message");
        return Memory;
    }

    public void Deserialize(ReadOnlySpan<byte> cdr, nint message)
    {
        fixed (byte* start = cdr)
            Rcl.Check(
                Rcl.rmw_deserialize(new() { Start = start, Length = cdr.Length, Capacity = cdr.Length }, Support, message),
                "read a message");
    }

    public override Span<byte> GetSpan() => new(_serialized.Start, (int)_serialized.Length);

    public override MemoryHandle Pin(int elementIndex = 0) => new(_serialized.Start + elementIndex);

    public override void Unpin()
    {
    }

    protected override void Dispose(bool disposing)
    {
        // A type, and so its one buffer, lasts as long as the process.
    }

    private static nint Export(string type, string library, string symbol)
    {
        // A publisher can supply the name, and it must not be able to make a path of it.
        if (TypeName().Match(type) is { Success: true } name
            && NativeLibrary.TryLoad($"lib{name.Groups[1].Value}__rosidl_{library}_c.so", out nint handle)
            && NativeLibrary.TryGetExport(handle, symbol.Replace("{0}", type.Replace("/", "__")), out nint address))
        {
            return address;
        }
        throw new BadInputException(
            $"The type {type} is not installed, and ros2_dotnet needs it. "
            + "Source the workspace that has it, or set transport:=cyclone.");
    }

    [GeneratedRegex(@"^([a-z][a-z0-9_]*)/(msg|srv)/[A-Za-z0-9_]+\z")]
    private static partial Regex TypeName();

    private sealed class Struct : SafeHandle
    {
        private readonly delegate* unmanaged<nint, void> _destroy;

        public Struct(nint address, delegate* unmanaged<nint, void> destroy) : base(0, ownsHandle: true)
        {
            SetHandle(address);
            _destroy = destroy;
        }

        public override bool IsInvalid => handle == 0;

        protected override bool ReleaseHandle()
        {
            _destroy(handle);
            return true;
        }
    }
}
