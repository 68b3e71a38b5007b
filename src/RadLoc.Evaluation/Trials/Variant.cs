using System.Text.Json;
using RadLoc.Evaluation.Results;

namespace RadLoc.Evaluation.Trials;

/// <summary>A way of running the detector, as a change to the user's options.</summary>
internal sealed record Variant(Study Study, string Name, Func<DetectorOptions, DetectorOptions> Apply)
{
    public static Variant Default { get; } =
        new(Study.Methods, MethodResult.Default, options => options with { Method = LoopMethod.Default });

    /// <summary>
    /// The default method takes hints from odometry and earlier loops. A place recogniser such as the paper's has none.
    /// </summary>
    public static Variant AppearanceOnly { get; } = new(
        Study.Methods,
        MethodResult.AppearanceOnly,
        options => Default.Apply(options) with { Additions = Additions.All & ~(Additions.Prediction | Additions.Verification) });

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
        .. Enum.GetValues<Additions>().Where(addition => int.IsPow2((int)addition)).Select(addition => new Variant(
            Study.Additions,
            Without(addition),
            options => Default.Apply(options) with { Additions = Additions.All & ~addition })),

        // With prediction on, a weak search is hidden as soon as one loop has closed.
        .. new[] { Additions.Signature, Additions.Screening, Additions.RecentScans }.Select(addition => new Variant(
            Study.Additions,
            $"{MethodResult.AppearanceOnly}, {Without(addition)}",
            options => Default.Apply(options) with { Additions = AppearanceOnly.Apply(options).Additions & ~addition })),
        OfPaper("paper_rotation spectrum", options => options with { PaperRotation = PaperRotation.Spectrum }),
        OfPaper("paper_image peaks", options => options with { PaperImage = PaperImage.Peaks }),
        AuthorsChoices,
    ];

    private static string Without(Additions addition) =>
        $"without {JsonNamingPolicy.SnakeCaseLower.ConvertName(addition.ToString()).Replace('_', ' ')}";

    private static Variant OfPaper(string name, Func<DetectorOptions, DetectorOptions> change) =>
        new(Study.Variants, name, options => change(Paper.Apply(options)));
}
