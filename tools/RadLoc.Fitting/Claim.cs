using RadLoc.Loops;
using RadLoc.Places;
using RadLoc.Verification;

namespace RadLoc.Fitting;

/// <summary>A hypothesis as it stood when a loop joined it, and whether the truth says that the loop is right.</summary>
/// <param name="Support">What its views had shown.</param>
/// <param name="OtherLogOdds">What its prior, its length and any disagreeing scans gave it.</param>
/// <param name="IsTrue">By the truth.</param>
internal readonly record struct Claim(Support Support, double OtherLogOdds, bool IsTrue)
{
    /// <summary>
    /// Runs the tracker with a model whose support is not fitted yet. Hypotheses that the graph rules out are left out,
    /// and so are loops that would not be published even if their hypothesis were sure.
    /// </summary>
    public static List<Claim> Of(Course course, IEnumerable<Place> places, LoopModel model)
    {
        using var finder = new LoopFinder(course.Options, new MemoryKeyframeStore(), new Pipeline { Model = model });
        return [..
            from place in places
            from verdict in finder.Add(place).Verdicts
            where verdict.HypothesisLogOdds > double.NegativeInfinity && verdict.Support is not null
            let support = verdict.Support!.Value
            select new Claim(support, verdict.HypothesisLogOdds!.Value - support.BestViews, course.IsTrue(verdict.Loop!))];
    }
}
