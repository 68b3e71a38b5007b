namespace RadLoc.Scans;

/// <summary>A peak as the radar measured it, before the motion during the sweep is taken out.</summary>
/// <param name="Cos">Of its bearing, which runs anticlockwise.</param>
/// <param name="Sin">Of its bearing.</param>
/// <param name="Range">Metres.</param>
/// <param name="Strength">How far it stands above its surroundings, in units in which the noise has <see cref="Noise"/>.</param>
/// <param name="Turns">When it was measured, from -0.5 at the start of the sweep to 0.5 at its end.</param>
/// <param name="DopplerSign">-1 on a down-chirp, otherwise 1.</param>
internal readonly record struct Echo(float Cos, float Sin, float Range, float Strength, float Turns, float DopplerSign)
{
    /// <summary>The standard deviation of any radar's noise, in strength. It is about that of a Navtech in grey levels.</summary>
    public const float Noise = 22f / 3;

    /// <summary>Noise passes this about a hundred times in a scan.</summary>
    public const float LeastStrength = 3 * Noise;

    /// <summary>Noise alone hardly ever is.</summary>
    public bool IsStrong => Strength > 4 * Noise;
}

/// <summary>How the radar moved while it turned.</summary>
/// <param name="Velocity">Of the radar, in its own frame.</param>
/// <param name="SecondsAfterMiddle">The instant that the peaks are moved to, counted from the middle of the sweep.</param>
/// <param name="DopplerBeta">The coefficient of the Doppler shift that is taken out.</param>
internal readonly record struct SweepMotion(Twist2 Velocity, double SecondsAfterMiddle = 0, double DopplerBeta = 0);
