using RadLoc.Evaluation.Metrics;
using RadLoc.Places;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Results;

namespace RadLoc.Evaluation.Reports;

/// <summary>What a report shows. Everything has z up. The page leaves out what it is not given.</summary>
/// <param name="Title">The input's name.</param>
/// <param name="Graph">Every keyframe and loop, and the optimised poses.</param>
internal sealed record RunReport(string Title, RunGraph Graph)
{
    /// <summary>Whether the scans were simulated, which the page then says wherever it gives a figure.</summary>
    public bool IsSimulated { get; init; }

    /// <summary>Gives the peaks, for the radar map and the overlays. It holds the graph's keyframes.</summary>
    public IKeyframeStore? Store { get; init; }

    /// <summary>They come first on the page, since any of them can make the rest wrong.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    public DetectionTally? Tally { get; init; }

    /// <summary>Loops that were published, and are not in the graph because they were withdrawn.</summary>
    public IReadOnlyList<LoopStatus> Withdrawn { get; init; } = [];

    public GroundTruth? Truth { get; init; }

    /// <summary>Of a run that localised. Its poses are then what is scored, and not the graph's.</summary>
    public (IReadOnlyList<LocalizedScan> Scans, LocalizationScore Score)? Localization { get; init; }

    /// <summary>The truth, if it is to score the graph's poses.</summary>
    public GroundTruth? PathTruth => Localization is null ? Truth : null;

    public IReadOnlyList<GnssScore> Gnss { get; init; } = [];

    /// <summary>See <see cref="LoopScore.Of"/>.</summary>
    public double RevisitPath { get; init; } = LoopScore.RevisitPath;

    /// <summary>How the run was set up, such as the sensor and the odometry.</summary>
    public IReadOnlyList<(string Name, string Value)> Facts { get; init; } = [];

    /// <summary>Those that the run used.</summary>
    public Settings? Settings { get; init; }

    public IReadOnlyList<Table> Tables { get; init; } = [];

    public IReadOnlyList<Chart> Charts { get; init; } = [];

    /// <summary>The store's row for each of the graph's keyframes. They differ where sessions interleave.</summary>
    public int[] StoreRows => field ??= [.. (Store?.ReadKeys() ?? []).Index()
        .OrderBy(row => Graph.RowOf(row.Item.Keyframe.Id)).Select(row => row.Index)];
}
