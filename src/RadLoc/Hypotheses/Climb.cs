namespace RadLoc.Hypotheses;

/// <summary>How much higher one keyframe is than another, by the odometry on a path between them.</summary>
/// <param name="Rise">In metres.</param>
/// <param name="Slack">How much of that could be drift.</param>
internal readonly record struct Climb(float Rise, float Slack)
{
    /// <summary>No two decks are closer than this.</summary>
    public const float DeckMetres = 2;

    // Height drifts by up to this share of the path where it shows a level road, and where it shows a slope. The second is a
    // little less than the gentlest spiral ramp.
    private const double LevelDrift = 0.002, SlopeDrift = 0.0125;

    /// <summary>No road is steeper. A step that is shows noise, and may be off by as much again.</summary>
    private const double Steepest = 0.3;

    /// <summary>Whether the two could be on one deck.</summary>
    public bool IsLevel => Math.Abs(Rise) <= Math.Max(DeckMetres, Slack);

    /// <summary>
    /// Nothing if drift could explain it, or else all of it. Forgiving a part at each loop would hide a gentle ramp.
    /// </summary>
    public Climb Unexplained => Math.Abs(Rise) <= Slack ? default : this;

    public Climb Reversed => this with { Rise = -Rise };

    /// <param name="rise">Null if the odometry gives none.</param>
    /// <param name="metres">Of path.</param>
    public static Climb OfStep(double? rise, double metres)
    {
        if (rise is not { } known) return new Climb(0, (float)(Steepest * metres));
        double size = Math.Abs(known);
        return new Climb(
            (float)known,
                (float)(size > Steepest * metres ? 2 * size : Math.Min(SlopeDrift * metres, LevelDrift * metres + size)));
    }

    public static Climb operator +(Climb a, Climb b) => new(a.Rise + b.Rise, a.Slack + b.Slack);
}
