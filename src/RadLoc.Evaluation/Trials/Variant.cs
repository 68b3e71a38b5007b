using System.Text.Json;
using RadLoc.Evaluation.Results;
using RadLoc.Loops;

namespace RadLoc.Evaluation.Trials;

/// <summary>A way of running the detector, as a change to the user's options and to its stages.</summary>
internal sealed record Variant(Study Study, string Name, Func<DetectorOptions, DetectorOptions> Apply)
{
    /// <summary>Null for that of the method in the options.</summary>
    public Pipeline? Pipeline { get; init; }

    public static Variant Default { get; } =
        new(Study.Methods, MethodResult.Default, options => options with { Method = LoopMethod.Default });

    /// <summary>
    /// The default method takes hints from odometry and earlier loops. A place recogniser such as the paper's has none.
    /// </summary>
    public static Variant AppearanceOnly { get; } =
        Default with { Name = MethodResult.AppearanceOnly, Pipeline = new AblatedPipeline(Addition.Verification) };

    public static Variant Paper { get; } =
        new(Study.Methods, MethodResult.Paper, options => options with { Method = LoopMethod.Paper });

    public static Variant AuthorsChoices { get; } = OfPaper("as its authors' code", options => options with
    {
        Cfar = BandCfar.Azimuth,
        BandWeighting = BandWeighting.Linear,
        BandDistance = BandDistance.MeanAbsolute,
        PaperRotation = PaperRotation.Spectrum,
        PaperImage = PaperImage.Peaks,
    });

    public static IEnumerable<Variant> Ablations =>
    [
        .. Enum.GetValues<Addition>().Select(addition => Ablated(Without(addition), addition)),

        // With prediction on, a weak search is hidden as soon as one loop has closed.
        .. new[] { Addition.Signature, Addition.Screening, Addition.RecentScans }.Select(addition =>
            Ablated($"{MethodResult.AppearanceOnly}, {Without(addition)}", Addition.Verification, addition)),
        OfPaper("paper_rotation spectrum", options => options with { PaperRotation = PaperRotation.Spectrum }),
        OfPaper("paper_image peaks", options => options with { PaperImage = PaperImage.Peaks }),
        AuthorsChoices,
    ];

    private static Variant Ablated(string name, params Addition[] without) =>
        Default with { Study = Study.Additions, Name = name, Pipeline = new AblatedPipeline(without) };

    private static string Without(Addition addition) =>
        $"without {JsonNamingPolicy.SnakeCaseLower.ConvertName(addition.ToString()).Replace('_', ' ')}";

    private static Variant OfPaper(string name, Func<DetectorOptions, DetectorOptions> change) =>
        new(Study.Variants, name, options => change(Paper.Apply(options)));
}
