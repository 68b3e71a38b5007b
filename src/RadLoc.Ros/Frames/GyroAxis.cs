using System.Numerics;
using RadLoc.Ros.Messages;

namespace RadLoc.Ros.Frames;

/// <summary>Turns an IMU's messages into rates of turn about the vehicle's vertical, however the IMU is mounted.</summary>
internal sealed class GyroAxis(TransformTree tree, Action<string> warn)
{
    /// <summary>Long enough for a latched transform to have been discovered.</summary>
    private const long PatienceNs = 5_000_000_000;

    /// <summary>A mean acceleration below this has had gravity taken out.</summary>
    private const float HalfOfGravity = 4.9f;

    private Vector3 _meanForce;
    private long _forces;
    private long? _firstNs;

    /// <param name="imu">The message.</param>
    /// <param name="zDown">Whether the vehicle's frame has z down.</param>
    /// <param name="vehicle">That frame, and any that may stand in for it.</param>
    /// <exception cref="BadInputException">The message holds no rate.</exception>
    public GyroSample SampleOf(ImuMessage imu, bool zDown, params string[] vehicle)
    {
        var ((x, y, z), frame, stampNs) = (imu.AngularVelocity, imu.Header.FrameId, imu.Header.StampNs);
        if (imu.AngularVelocityCovariance[0] == ImuMessage.NotMeasured)
            throw new BadInputException("It says that it has no rate of turn. Use the topic of a gyro, or set use_imu:=false.");
        if (!double.IsFinite(x + y + z)) throw new BadInputException("Its rate of turn is not finite. Check the IMU's driver.");
        if (vehicle.Select(name => tree.Fixed(frame, name)).FirstOrDefault(pose => pose is not null) is { } mount)
            return new GyroSample(stampNs, mount.Rotate(imu.AngularVelocity).Z * (zDown ? -1 : 1));

        // At rest, an accelerometer's reading points up (REP 145).
        RosVector felt = imu.LinearAcceleration;
        var force = new Vector3((float)felt.X, (float)felt.Y, (float)felt.Z);
        if (imu.LinearAccelerationCovariance[0] != ImuMessage.NotMeasured && float.IsFinite(force.Length()))
            _meanForce += (force - _meanForce) / ++_forces;
        bool feelsGravity = _meanForce.Length() > HalfOfGravity;
        if (frame != "" && stampNs - (_firstNs ??= stampNs) > PatienceNs)
        {
            warn($"Nothing on /tf_static links the IMU's frame '{frame}' to '{vehicle[0]}', so the vertical is taken from "
                + $"{(feelsGravity ? "its accelerometer" : "its z axis")}. Publish the transform, or set base_frame.");
        }
        Vector3 up = feelsGravity ? Vector3.Normalize(_meanForce) : Vector3.UnitZ;
        return new GyroSample(stampNs, x * up.X + y * up.Y + z * up.Z);
    }
}
