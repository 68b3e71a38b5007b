using System.Numerics;

namespace RadLoc.Evaluation.Simulation;

/// <summary>Where the radar is and where it points at each spoke, in its own frame at the middle of the sweep.</summary>
internal sealed class Beams(SimulatedRadar radar)
{
    private readonly Beam[] _beams = new Beam[radar.Spokes];

    public int Spokes => _beams.Length;

    public float SpokesPerRadian { get; } = radar.Spokes / MathF.Tau;

    /// <summary>The radar's pose in the world at the middle of the sweep.</summary>
    public Pose2 Middle { get; private set; }

    public ref readonly Beam this[int spoke] => ref _beams[spoke];

    /// <summary>Follows a vehicle whose pose is given by the seconds since the middle of the sweep.</summary>
    public void Follow(Func<double, Pose2> vehicleAt)
    {
        Middle = vehicleAt(0) * radar.Mount;
        double secondsPerSpoke = radar.SweepPeriod / Spokes;
        Pose2 next = RadarAt(0);
        for (int spoke = 0; spoke < Spokes; spoke++)
        {
            Pose2 pose = next;
            next = RadarAt(spoke + 1);
            var (sin, cos) = Math.SinCos(pose.Yaw - radar.AzimuthOf(spoke));
            var velocity = new Vector2((float)(next.X - pose.X), (float)(next.Y - pose.Y)) / (float)secondsPerSpoke;
            _beams[spoke] = new Beam(new Vector2((float)pose.X, (float)pose.Y), new Vector2((float)cos, (float)sin), velocity);
        }

        Pose2 RadarAt(int spoke) => Middle.To(vehicleAt((spoke - Spokes / 2.0) * secondsPerSpoke) * radar.Mount);
    }

    /// <summary>The spoke that would face a point if the radar stood still.</summary>
    public float RoughSpokeOf(Vector2 point)
    {
        float spoke = -MathF.Atan2(point.Y, point.X) * SpokesPerRadian;
        return spoke < 0 ? spoke + Spokes : spoke;
    }

    /// <summary>
    /// The fractional spoke, near a guess, at which the moving beam crosses a point. It may lie outside the sweep.
    /// </summary>
    public float SpokeOf(Vector2 point, float guess)
    {
        for (int attempt = 0; attempt < 6; attempt++)
        {
            int spoke = Nearest(guess);
            Vector2 offset = point - _beams[spoke].Origin, direction = _beams[spoke].Direction;
            float ahead = Vector2.Dot(offset, direction), right = Vector2.Cross(offset, direction);
            guess = spoke + SpokesPerRadian * (Math.Abs(right) < 0.1f * ahead ? right / ahead : MathF.Atan2(right, ahead));
            if (Nearest(guess) == spoke) break;
        }
        return guess;
    }

    public int Nearest(float spoke) => Math.Clamp((int)(spoke + 0.5f), 0, Spokes - 1);

    internal readonly record struct Beam(Vector2 Origin, Vector2 Direction, Vector2 Velocity);
}
