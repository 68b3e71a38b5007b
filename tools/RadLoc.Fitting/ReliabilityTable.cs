namespace RadLoc.Fitting;

/// <summary>The claims whose probabilities lie in one range, and how many of them were true.</summary>
internal readonly record struct ReliabilityBin(double From, double To, int Count, double Claimed, double Observed);

/// <summary>Whether probabilities mean what they say.</summary>
internal static class ReliabilityTable
{
    private static readonly double[] Edges = [0, 0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 0.999, 1];

    public static ReliabilityBin[] Of(IEnumerable<(double Probability, bool IsTrue)> claims) =>
    [
        .. from claim in claims
           group claim by Array.FindLastIndex(Edges, Edges.Length - 2, edge => edge <= claim.Probability) into bin
           orderby bin.Key
           select new ReliabilityBin(
               Edges[bin.Key], Edges[bin.Key + 1], bin.Count(),
               bin.Average(claim => claim.Probability), bin.Average(claim => claim.IsTrue ? 1.0 : 0)),
    ];

    public static string Markdown(IEnumerable<ReliabilityBin> bins) => string.Join('\n', [
        "| Probability | Count | Mean claimed | Share true |",
        "|---|---:|---:|---:|",
        .. bins.Select(bin => $"| {bin.From} to {bin.To} | {bin.Count} | {bin.Claimed:0.0000} | {bin.Observed:0.0000} |"),
    ]);
}
