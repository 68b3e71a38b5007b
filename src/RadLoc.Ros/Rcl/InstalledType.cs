using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace RadLoc.Ros.Rcl;

/// <summary>A message's C type support, which every ROS 2 interface package installs. None needs rebuilding for C#.</summary>
internal sealed unsafe partial class InstalledType
{
    private readonly delegate* unmanaged<nint> _create;
    private readonly delegate* unmanaged<nint, void> _destroy;

    private InstalledType(nint support, nint create, nint destroy)
    {
        Support = support;
        _create = (delegate* unmanaged<nint>)create;
        _destroy = (delegate* unmanaged<nint, void>)destroy;
    }

    public nint Support { get; }

    /// <param name="name">Such as "sensor_msgs/msg/Image".</param>
    public static InstalledType? Find(string name) =>
        (SupportOf(name, "message"), Export(name, "generator", "{0}__create"), Export(name, "generator", "{0}__destroy"))
            is (not 0 and var support, not 0 and var create, not 0 and var destroy)
            ? new InstalledType(support, create, destroy)
            : null;

    /// <summary>The type support of a "message" or a "service", or 0.</summary>
    public static nint SupportOf(string name, string kind) =>
        Export(name, "typesupport", $"rosidl_typesupport_c__get_{kind}_type_support_handle__{{0}}") is not 0 and var get
            ? ((delegate* unmanaged<nint>)get)()
            : 0;

    /// <summary>A publisher can supply a type's name, and must not be able to make a path of it.</summary>
    public static bool IsName(string name) => TypeName().IsMatch(name);

    /// <summary>An empty C struct of this type.</summary>
    public nint Create() => _create();

    public void Destroy(nint message) => _destroy(message);

    private static nint Export(string type, string library, string symbol) =>
        IsName(type)
        && NativeLibrary.TryLoad($"lib{type.Split('/')[0]}__rosidl_{library}_c.so", out nint handle)
        && NativeLibrary.TryGetExport(handle, symbol.Replace("{0}", type.Replace("/", "__")), out nint address)
            ? address
            : 0;

    [GeneratedRegex(@"\A[a-z][a-z0-9_]*/(msg|srv)/[A-Za-z0-9_]+\z")]
    private static partial Regex TypeName();
}
