using RadLoc.Evaluation.Trials;
using RadLoc.Fitting.Sites;
using RadLoc.Verification;

namespace RadLoc.Fitting;

/// <summary>The registrations of the real sites and the simulated drives, and models that each leave one place out.</summary>
internal sealed class LeftOut
{
    private readonly (string Source, List<Example> Examples)[] _examples;
    private readonly Dictionary<string, LoopModel> _models = [];

    public LeftOut(string dataFolder, int threads)
    {
        (string Source, Func<Course> Open)[] courses =
        [
            .. RealSite.All.Select(site => (site.Source, (Func<Course>)(() => site.Open(dataFolder)))),
            .. from kind in TrainingSet.Kinds
               from seed in TrainingSet.FitSeeds
               select ("simulated", (Func<Course>)(() => TrainingSet.Open(kind, seed))),
        ];
        _examples = Cores.Map(courses, threads, course => (course.Source, Examples.Of(course.Open())));
    }

    public LoopModel OnAll => Without("");

    /// <summary>Each real registration, by the model that was fitted without its place.</summary>
    public IEnumerable<(double Probability, bool IsTrue)> Claims =>
        from place in _examples
        where RealSite.All.Any(site => site.Source == place.Source)
        from example in place.Examples
        select (Without(place.Source).Judge(example.Evidence).Probability, example.IsTrue);

    public LoopModel Without(string source) => _models.TryGetValue(source, out LoopModel? model)
        ? model
        : _models[source] = ModelFit.To([.. _examples.Where(place => place.Source != source).SelectMany(place => place.Examples)]);
}
