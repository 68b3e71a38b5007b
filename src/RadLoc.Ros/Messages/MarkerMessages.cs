using RadLoc.Ros.Cdr;

namespace RadLoc.Ros.Messages;

[Message("visualization_msgs/msg/MarkerArray")]
internal sealed record MarkerArray(Marker[] Markers);

[Message("visualization_msgs/msg/Marker")]
internal sealed record Marker(
    Header Header, string Ns, int Id, int Type, int Action, RosPose Pose, RosVector Scale, ColorRgba Color, RosDuration Lifetime,
    bool FrameLocked, RosPoint[] Points, ColorRgba[] Colors, string TextureResource, CompressedImageMessage Texture,
    UvCoordinate[] UvCoordinates, string Text, string MeshResource, MeshFile MeshFile, bool MeshUseEmbeddedMaterials)
{
    public const int LineStrip = 4, LineList = 5, SphereList = 7;
    private const int Add = 0, DeleteAll = 3;

    /// <summary>Removes every marker that the topic has shown.</summary>
    public static Marker Clear(Header header) => Of(header, "", 0, 0, 1, default, []) with { Action = DeleteAll };

    /// <summary>A marker made of points, which replaces an earlier one of the same namespace and id.</summary>
    public static Marker Of(
        Header header, string ns, int id, int type, double metres, ColorRgba colour, RosPoint[] points) => new(
        header, ns, id, type, Add, RosPose.Identity, type == SphereList ? new(metres, metres, metres) : new(metres, 0, 0), colour,
        Lifetime: default, FrameLocked: true, points, [], "", new(Header.At(0), "", default), [], "", "", new("", default),
        false);
}

[Message("visualization_msgs/msg/UVCoordinate")]
internal readonly record struct UvCoordinate(float U, float V);

[Message("visualization_msgs/msg/MeshFile")]
internal sealed record MeshFile(string Filename, ReadOnlyMemory<byte> Data);
