using RadLoc.Places;

namespace RadLoc.Hypotheses;

/// <summary>
/// What is known of a loop before its scans are looked at. The more places the vehicle could be in, the likelier it is that one
/// of them looks alike by chance.
/// </summary>
/// <param name="LogOdds">Added to the scans'. It is zero among as many places as the loop model was fitted on.</param>
internal readonly record struct Prior(double LogOdds)
{
    private const double FittedPlaces = 10;

    /// <summary>Below one, as neighbouring places are not independent chances.</summary>
    private const double PerLogPlaces = 0.7;

    private const double Most = 5.5;

    public static readonly Prior Impossible = new(double.NegativeInfinity);

    /// <summary>A receiver can be wrong for minutes, so some hundred metres of clear scans outweigh it.</summary>
    public static readonly Prior AgainstFixes = new(-15);

    /// <summary>Whether the vehicle is known to be within some metres, so that no other place comes into it.</summary>
    public bool IsTight => LogOdds >= 1.5;

    /// <param name="expected">Where the graph puts the query, or null if nothing links it to the match.</param>
    /// <param name="loop">Where the scans put it.</param>
    /// <param name="mappedMetres">The length of all mapped road.</param>
    /// <param name="scale">Of the scene there.</param>
    public static Prior Of(UncertainPose? expected, UncertainPose loop, double mappedMetres, float scale = 1)
    {
        // A place reaches both ways, along the road or across a square.
        double side = 2 * Place.SizeAt(scale);
        double anywhere = Among(Math.Max(FittedPlaces, mappedMetres / side));
        if (expected is not { } pose) return new Prior(anywhere);
        double surprise = Agreement.Surprise(pose, loop);
        if (!(surprise <= Agreement.Gate)) return Impossible;

        Covariance3 c = Agreement.Widened(pose).Covariance;
        double gateArea = Math.PI * Agreement.Gate * Math.Sqrt(Math.Max(0, c.XX * c.YY - c.XY * c.XY));
        double inGate = Math.Clamp(Among(gateArea / (side * side)), anywhere, Most);

        // Three is the mean surprise of a true loop.
        return new Prior(inGate - PerLogPlaces * Math.Max(0, surprise - 3) / 2);
    }

    /// <summary>With what GNSS says, if anything. Where the graph is sure, it knows better.</summary>
    public Prior With(Prior? byFixes) => byFixes is not { } fixes || IsTight || this == Impossible ? this
        : fixes == Impossible ? AgainstFixes
        : new Prior(Math.Max(LogOdds, fixes.LogOdds));

    /// <summary>Whether a pose is known so closely that only one peak of a correlation can agree with it.</summary>
    public static bool Places(UncertainPose expected) => expected.Covariance.WorstSigma <= 0.75;

    public static double Probability(double logOdds) => 1 / (1 + Math.Exp(-logOdds));

    private static double Among(double places) => -PerLogPlaces * Math.Log(places / FittedPlaces);
}
