using System.Numerics;
using RadLoc.Ros.Messages;

namespace RadLoc.Ros.Bags;

/// <summary>The tree of fixed frames that a robot publishes on /tf_static.</summary>
internal sealed class StaticTransforms
{
    private readonly Dictionary<string, (string Parent, Matrix4x4 ToParent)> _byChild = [];

    /// <summary>
    /// As the parameter 'mount' takes it. A bag and the live node round alike, so that they give the same loops.
    /// </summary>
    public static string MountText(Pose2 mount)
    {
        return $"[{Rounded(mount.X)}, {Rounded(mount.Y)}, {Rounded(mount.Yaw)}]";

        static double Rounded(double value) => Math.Round(value, 5) + 0.0; // The sum turns -0 into 0.
    }

    public static bool AreOneFrame(string radar, string child) => radar != "" && Plain(radar) == Plain(child);

    /// <summary>The warning for when the user has given no mount, and no transform does.</summary>
    public static string Unlinked(string radar, string child) =>
        (child == "" ? "The odometry has no child_frame_id"
            : radar == "" ? "The scans have no frame_id"
            : $"Nothing on /tf_static links the odometry's frame '{child}' to the scans' frame '{radar}'")
        + ", so the mount starts at zero and is estimated. Until the vehicle has turned, the loops may be off. "
        + "Set mount:=[x,y,yaw], or publish the transform on /tf_static";

    public void Add(TfMessage message)
    {
        foreach (TransformStamped link in message.Transforms)
        {
            if (link.Transform.ToPose3() is not { IsValid: true } pose) continue;
            var rotation = Quaternion.Normalize(new Quaternion((float)pose.Qx, (float)pose.Qy, (float)pose.Qz, (float)pose.Qw));
            _byChild[Plain(link.ChildFrameId)] = (
                Plain(link.Header.FrameId),
                Matrix4x4.CreateFromQuaternion(rotation)
                * Matrix4x4.CreateTranslation((float)pose.X, (float)pose.Y, (float)pose.Z));
        }
    }

    /// <summary>The pose of one frame in another. Null unless fixed links join them.</summary>
    public Pose3? PoseOf(string frame, string inFrame)
    {
        var (from, to) = (ToRoot(Plain(frame)), ToRoot(Plain(inFrame)));
        if (from.Root != to.Root || !Matrix4x4.Invert(to.Transform, out Matrix4x4 fromRoot)) return null;

        // These matrices act on row vectors, so the first step stands on the left.
        Matrix4x4 whole = from.Transform * fromRoot;
        var rotation = Quaternion.CreateFromRotationMatrix(whole);
        return new Pose3(whole.M41, whole.M42, whole.M43, rotation.X, rotation.Y, rotation.Z, rotation.W);
    }

    private (string Root, Matrix4x4 Transform) ToRoot(string frame)
    {
        Matrix4x4 transform = Matrix4x4.Identity;

        // The count ends a walk round a cycle, which tf does not forbid anyone to publish.
        for (int links = 0; links < _byChild.Count && _byChild.TryGetValue(frame, out var link); links++)
            (frame, transform) = (link.Parent, transform * link.ToParent);
        return (frame, transform);
    }

    /// <summary>ROS 1 allowed a leading slash.</summary>
    private static string Plain(string frame) => frame.TrimStart('/');
}
