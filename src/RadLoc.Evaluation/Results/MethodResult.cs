using RadLoc.Evaluation.Metrics;

namespace RadLoc.Evaluation.Results;

/// <summary>The question that a row of results answers.</summary>
internal enum Study
{
    /// <summary>The default method, the paper's and the baselines.</summary>
    Methods,

    /// <summary>Quoted from the paper, not measured.</summary>
    Published,

    /// <summary>The default method with one addition off.</summary>
    Additions,

    /// <summary>The paper's method where its text and its authors' code differ.</summary>
    Variants,

    /// <summary>The paper's search alone, with one setting changed.</summary>
    Search,
}

/// <summary>The figures of one method on one sequence. One that was not measured, or has no denominator, is null.</summary>
internal sealed class MethodResult(Study study, string method)
{
    public const string Default = "default", AppearanceOnly = "appearance only", Paper = "paper", ScanContext = "scan context";
    public const string AuthorsCode = "authors code", FeaturesGicp = "features gicp", Descriptors = "descriptors";

    private readonly Dictionary<Figure, double?> _figures = [];

    public Study Study => study;

    public string Method => method;

    /// <summary>At 10 m.</summary>
    public PrecisionRecall? Curve { get; private set; }

    /// <summary>Recall at 10 m with the best 1, 2, ... candidates, as far as the method's shortlist goes.</summary>
    public IReadOnlyList<double> RecallAtN { get; private set; } = [];

    public double? this[Figure figure]
    {
        get => _figures.GetValueOrDefault(figure);
        set => _figures[figure] = value;
    }

    public MethodResult With(PlaceRecall places)
    {
        Curve = places.Curve(PlaceRecall.Near);
        RecallAtN =
            [.. Enumerable.Range(1, places.LongestShortlist).Select(n => places.At(n, PlaceRecall.Near)).OfType<double>()];
        PrecisionRecall? far = places.Curve(PlaceRecall.Far);
        this[Figure.Queries] = places.Queries;
        this[Figure.Positives] = places.Positives(PlaceRecall.Near);
        this[Figure.PositivesFar] = places.Positives(PlaceRecall.Far);
        this[Figure.Recall1] = places.At(1, PlaceRecall.Near);
        this[Figure.Recall1Far] = places.At(1, PlaceRecall.Far);
        this[Figure.Recall5] = places.At(5, PlaceRecall.Near);
        this[Figure.Recall10] = places.At(10, PlaceRecall.Near);
        this[Figure.Auc] = Curve?.Area;
        this[Figure.AucFar] = far?.Area;
        this[Figure.MaxF1] = Curve?.MaxF1;
        this[Figure.MaxF1Far] = far?.MaxF1;
        this[Figure.RecallAtFullPrecision] = Curve?.RecallAtFullPrecision;
        return this;
    }

    public MethodResult With(PoseAccuracy poses)
    {
        this[Figure.Pairs] = poses.Pairs;
        this[Figure.Success] = poses.Success;
        this[Figure.Rte] = poses.RteMetres;
        this[Figure.Rre] = poses.RreDegrees;
        return this;
    }

    public MethodResult With(LoopScore score)
    {
        this[Figure.AcceptedLoops] = score.Loops.Count;
        this[Figure.FalseLoops] = score.False;
        this[Figure.TrivialLoops] = score.Trivial;
        this[Figure.UncheckedLoops] = score.Count(LoopKind.Unchecked);
        this[Figure.Precision] = score.Precision;
        this[Figure.Revisits] = score.Revisits;
        this[Figure.Closed] = score.Closed;
        this[Figure.InsideEllipsoid] = score.InsideEllipsoid;
        return this;
    }
}

/// <summary>Every method's figures on one sequence.</summary>
/// <param name="Name">The folder's or the bag's name.</param>
/// <param name="Database">The name of the sequence that it was searched against, if not its own past.</param>
/// <param name="IsSimulated">Whether the scans of either were simulated.</param>
/// <param name="ExclusionMetres">The window of the protocol.</param>
/// <param name="Methods">The default method's come first.</param>
internal sealed record SequenceResult(
    string Name, string? Database, bool IsSimulated, double ExclusionMetres, IReadOnlyList<MethodResult> Methods)
{
    public string Title => Database is null ? Name : $"{Name} against {Database}";

    public string Label => IsSimulated ? $"{Title} (simulated)" : Title;
}
