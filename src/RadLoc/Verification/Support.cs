namespace RadLoc.Verification;

/// <summary>What the views of a hypothesis have shown for it.</summary>
/// <param name="BestViews">The highest that their log-odds have been, averaged along the path.</param>
/// <param name="ClearLengths">The path along which they were clear, in lengths of a typical block of buildings.</param>
internal readonly record struct Support(double BestViews, double ClearLengths);
