using System.Collections.Concurrent;
using RadLoc.Evaluation.Trials;
using RadLoc.Places;
using RadLoc.Verification;

namespace RadLoc.Fitting;

/// <summary>A course's keyframes, and the place that it shows. Two courses may show one.</summary>
internal sealed record Surveyed(string Source, Course Course, IReadOnlyList<Place> Places);

/// <summary>Fits the loop model on some courses, leaving out any one place.</summary>
internal sealed class LeftOut
{
    private readonly (string Source, List<Example> Examples)[] _examples;
    private readonly (string Source, List<Claim> Claims)[] _claims;
    private readonly ConcurrentDictionary<string, Lazy<LoopModel>> _ofViews = [];

    public LeftOut(IReadOnlyList<Surveyed> courses, int threads)
    {
        _examples = Cores.Map(courses, threads, one => (one.Source, Examples.Of(one.Course, one.Places)));
        _claims = Cores.Map(courses, threads, one =>
            (one.Source, Claim.Of(one.Course, one.Places, OfViews(one.Source == TrainingSet.Simulated ? "" : one.Source))));
    }

    public LoopModel OnAll => Without("");

    /// <summary>Each registration in a real place, by the model that was fitted without that place.</summary>
    public IEnumerable<(double Probability, bool IsTrue)> Registrations =>
        from place in _examples
        where place.Source != TrainingSet.Simulated
        from example in place.Examples
        select (OfViews(place.Source).Judge(example.Evidence).Probability, example.IsTrue);

    public LoopModel Without(string source) =>
        ModelFit.To(OfViews(source), [.. _claims.Where(place => place.Source != source).SelectMany(place => place.Claims)]);

    private LoopModel OfViews(string without) => _ofViews.GetOrAdd(without, new Lazy<LoopModel>(() =>
        ModelFit.To([.. _examples.Where(place => place.Source != without).SelectMany(place => place.Examples)]))).Value;
}
