using RadLoc.Evaluation.Metrics;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Results;

namespace RadLoc.Cli.Running;

/// <summary>The content of <c>summary.json</c>. Its counts are of this run, not of a map's earlier sessions.</summary>
internal sealed record RunSummary
{
    public required string Input { get; init; }

    public required string Layout { get; init; }

    public required bool Simulated { get; init; }

    public required string Odometry { get; init; }

    /// <summary>Every warning of the run, as it was logged.</summary>
    public required IReadOnlyList<string> Warnings { get; init; }

    public required CalibrationSummary Calibration { get; init; }

    public required int Scans { get; init; }

    public required SkippedScans Skipped { get; init; }

    public required int Sessions { get; init; }

    public required int Keyframes { get; init; }

    /// <summary>Those that stand at the end.</summary>
    public required int Loops { get; init; }

    public required int Withdrawn { get; init; }

    /// <summary>How many scans have a pose in the map. Null unless the run localises.</summary>
    public int? Localized { get; init; }

    public LocalizationScore? Localization { get; init; }

    /// <summary>For each of this run's sessions that has fixes.</summary>
    public IReadOnlyList<GnssScore> Gnss { get; init; } = [];

    /// <summary>Null unless the drive was added to a map that had keyframes.</summary>
    public MapUpdate? Map { get; init; }

    public required Dictionary<string, long> Rejected { get; init; }

    public required double Seconds { get; init; }

    public required TruthSummary? Truth { get; init; }

    public required Dictionary<string, object> Parameters { get; init; }

    /// <param name="joinsSessions">If so, the ATE by odometry is left out: it aligns each session alone, an easier task.</param>
    public IEnumerable<string> Lines(bool joinsSessions)
    {
        yield return $"{Scans} {(Simulated ? "simulated " : "")}scans, {Keyframes} keyframes, {Loops} loops, in {Seconds:F1} s";
        if (Localization is { } found)
        {
            yield return $"Localised: {Localized} of the {Scans} scans" + (found.FirstPoseS is null ? ""
                : $", the first after {found.FirstPoseS:F1} s; {found.LostStretches.Count} later stretches without a pose, " +
                    $"{found.Jumps} jumps, median sigma {found.MedianSigmaM:F2} m");
        }
        foreach (GnssScore session in Gnss) yield return $"GNSS: {session.Describe()}";
        if (Withdrawn > 0) yield return $"Withdrawn: {Withdrawn} more loops, which withdrawn.csv lists with the reasons";
        if (Skipped != default)
            yield return $"Skipped: {Skipped.Unreadable} unreadable, {Skipped.BadStamp} badly stamped, " +
                $"{Skipped.NoOdometry} without odometry";
        if (Warnings.Count > 0)
            yield return $"{Warnings.Count} {(Warnings.Count == 1 ? "warning" : "warnings")}: see the top of the report";
        if (Truth is null) yield break;
        yield return $"Against the truth: {Truth.False} false loops" +
            (Truth.FalseEverPublished > Truth.False ? $" standing, {Truth.FalseEverPublished} ever published" : "") +
            (Truth.Closed is { } closed ? $", {closed:P0} of {Truth.Revisits} revisits closed"
                : Truth.Unchecked > 0 ? ""
                : ", no revisits") +
            (Localization is null ? Ate(Truth, joinsSessions) : "");
        if (Truth.Unchecked > 0)
            yield return $"Not scored: {Truth.Unchecked} loops, since the truth does not cover both of their ends";
        if (Localization?.Error is { } error) yield return $"The poses that were given: {error.Describe()}";
    }

    private static string Ate(TruthSummary truth, bool joinsSessions) =>
        truth.AteAfterM is not { } after ? (truth.UnlinkedParts > 1 ? $", no ATE: {truth.UnlinkedParts} unlinked parts" : "")
        : truth.UnlinkedParts > 1 ? $", ATE {after:F2} m within {truth.UnlinkedParts} unlinked parts, each aligned alone"
        : joinsSessions ? $", ATE {after:F2} m over the joined sessions"
        : $", ATE {truth.AteBeforeM:F2} m by odometry and {after:F2} m optimised";
}

internal readonly record struct SkippedScans(int Unreadable, int BadStamp, int NoOdometry);

/// <summary>A figure is null where there is nothing to take it of.</summary>
internal sealed record TruthSummary(
    string Source, int False, int Trivial, int Unchecked, int Revisits, double? Closed, double? RteM,
    double? RreDeg, double? AteBeforeM, double? AteAfterM, int UnlinkedParts)
{
    /// <summary>Those that were withdrawn too. Most back ends cannot take a loop back.</summary>
    public int FalseEverPublished { get; init; }

    public static TruthSummary Of(string source, LoopScore score, RunGraph graph, GroundTruth truth) => new(
        source, score.False, score.Trivial, score.Count(LoopKind.Unchecked), score.Revisits, Rounded(score.Closed),
        Rounded(score.Accuracy.RteMetres), Rounded(score.Accuracy.RreDegrees), Rounded(graph.ErrorBefore(truth)),
        Rounded(graph.ErrorAfter(truth)),
        graph.Groups.Count(rows => rows.Any(row => truth.Of(graph.Keyframes[row].Id) is not null)));

    private static double? Rounded(double? figure) => figure is { } known ? Math.Round(known, 4) : null;
}
