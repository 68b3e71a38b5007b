namespace RadLoc.Scans;

/// <summary>Moves echoes to where the radar would have seen them all at one instant, without Doppler shift.</summary>
internal static class Deskew
{
    /// <summary>Writes packed <see cref="Peak"/>s, and returns the part of the buffer that they fill.</summary>
    public static Span<byte> Into(Span<byte> packed, List<Echo> echoes, SweepMotion motion, double sweepPeriod, float scale)
    {
        Twist2 velocity = motion.Velocity;
        float shiftX = (float)(motion.DopplerBeta * velocity.X), shiftY = (float)(motion.DopplerBeta * velocity.Y);
        float turns = float.NaN, x = 0, y = 0, cos = 1, sin = 0;
        int count = 0;
        foreach (Echo echo in echoes)
        {
            if (echo.Turns != turns)
            {
                turns = echo.Turns;
                Pose2 radar = velocity.Over(turns * sweepPeriod - motion.SecondsAfterMiddle);
                (x, y) = ((float)radar.X, (float)radar.Y);
                (sin, cos) = MathF.SinCos((float)radar.Yaw);
            }
            float range = echo.Range + echo.DopplerSign * (shiftX * echo.Cos + shiftY * echo.Sin);
            var peak = new Peak(
                x + range * (cos * echo.Cos - sin * echo.Sin), y + range * (sin * echo.Cos + cos * echo.Sin), echo.Strength);
            count += peak.Pack(packed, count, scale) ? 1 : 0;
        }
        return Peak.Finish(packed, count, scale);
    }
}
