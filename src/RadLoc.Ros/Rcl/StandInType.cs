using System.Collections.Concurrent;
using System.Runtime.InteropServices;

namespace RadLoc.Ros.Rcl;

/// <summary>
/// Type support for a message whose package is not installed, such as a radar driver's. Our messages pass through the
/// middleware already serialised, so it needs only their name and hash. This is the support of a type that every ROS 2 has,
/// copied with those two replaced. The copies last as long as the process, as a library's own do.
/// </summary>
internal static unsafe class StandInType
{
    /// <summary>A rosidl_type_hash_t: a version, which is 0 for none, and a SHA-256.</summary>
    public const int HashBytes = 33;

    // It has no size limit, so no middleware sets aside a fixed buffer for it.
    private const string Model = "rcl_interfaces/msg/Log";

    // Both the Fast DDS callbacks and the introspection table are shorter, and start with the type's namespace and name.
    private const int DescriptionBytes = 128;

    private static readonly ConcurrentDictionary<string, nint> Made = [];
    private static readonly ConcurrentDictionary<(nint StandIn, nint Model), nint> Translated = [];

    /// <summary>Before Iron, type support ends ahead of its hash.</summary>
    public static bool HasHashes { get; } =
        NativeLibrary.TryGetExport(NativeLibrary.Load(Librcl.Library), "rosidl_get_zero_initialized_type_hash", out _);

    public static nint For(string name, byte[]? hash) => Made.GetOrAdd(name, _ =>
    {
        string[] parts = name.Split('/');
        Support* support = Copy((Support*)InstalledType.SupportOf(Model, "message"));
        support->Namespace = Marshal.StringToCoTaskMemUTF8($"{parts[0]}::{parts[1]}");
        support->Name = Marshal.StringToCoTaskMemUTF8(parts[2]);
        support->Hash = (byte*)NativeMemory.AllocZeroed(HashBytes);
        hash.AsSpan().CopyTo(new Span<byte>(support->Hash, HashBytes));
        support->Find = &Find;
        return (nint)support;
    });

    /// <summary>Each middleware asks for support in its own format.</summary>
    [UnmanagedCallersOnly]
    private static Support* Find(Support* standIn, nint format)
    {
        Support* model = standIn->Original->Find(standIn->Original, format);
        if (model is null) return null;
        if (model == standIn->Original) return standIn;
        return (Support*)Translated.GetOrAdd(((nint)standIn, (nint)model), Translate);
    }

    private static nint Translate((nint StandIn, nint Model) pair)
    {
        var standIn = (Support*)pair.StandIn;
        Support* support = Copy((Support*)pair.Model);
        support->Hash = standIn->Hash;
        support->Description = (nint*)NativeMemory.Alloc(DescriptionBytes);
        NativeMemory.Copy(support->Original->Description, support->Description, DescriptionBytes);
        (support->Description[0], support->Description[1]) = (standIn->Namespace, standIn->Name);
        return (nint)support;
    }

    private static Support* Copy(Support* original)
    {
        var copy = (Support*)NativeMemory.AllocZeroed((nuint)sizeof(Support));
        NativeMemory.Copy(original, copy, HasHashes ? 48u : 24u);
        copy->GetHash = &HashOf;
        copy->Original = original;
        return copy;
    }

    [UnmanagedCallersOnly]
    private static byte* HashOf(Support* support) => support->Hash;

    /// <summary>rosidl_message_type_support_t, and then fields of ours that only a copy has.</summary>
    [StructLayout(LayoutKind.Explicit)]
    private struct Support
    {
        [FieldOffset(8)] public nint* Description;
        [FieldOffset(16)] public delegate* unmanaged<Support*, nint, Support*> Find;
        [FieldOffset(24)] public delegate* unmanaged<Support*, byte*> GetHash;
        [FieldOffset(128)] public Support* Original;
        [FieldOffset(136)] public byte* Hash;
        [FieldOffset(144)] public nint Namespace;
        [FieldOffset(152)] public nint Name;
    }
}
