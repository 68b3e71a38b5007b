using System.CommandLine;
using RadLoc.Evaluation.Metrics;
using RadLoc.Evaluation.Reports;
using RadLoc.Graph;
using RadLoc.Loops;
using RadLoc.Ros.Hosting;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Results;
using Serilog;

namespace RadLoc.Cli;

/// <summary><c>radloc map merge</c>: makes one map of several that were made apart.</summary>
internal static class MapMergeCommand
{
    public static Command Create()
    {
        Argument<string[]> inputs = new("MAP")
        {
            Description = "Two or more maps. They are only read.",
            Arity = new ArgumentArity(1, 1000),
        };
        Option<string> output = new("--out")
        {
            HelpName = "FILE",
            Description = "The new map. The folder FILE.report gets report.html, and loops.csv with the loops between the maps.",
            Required = true,
        };
        Command command = new("merge", "Finds the loops between maps, keeps those that agree, and aligns the maps in a new one.")
        {
            inputs,
            output,
        };
        command.SetAction(parsed =>
        {
            string[] paths = parsed.GetRequiredValue(inputs);
            string target = parsed.GetRequiredValue(output);
            if (paths.Length < 2) throw new BadInputException($"Only {paths[0]} is given. Name two or more maps to merge.");

            using StopSignal stop = new();
            List<MapFile> sources = [];
            try
            {
                foreach (string path in paths) sources.Add(MapFile.OpenCopy(path, sources.FirstOrDefault()?.Options));
                Merge(sources, target, stop.Token);
                return 0;
            }
            catch (OperationCanceledException)
            {
                Log.Warning("Stopped. Nothing was written.");
                return 1;
            }
            finally
            {
                sources.ForEach(source => source.Dispose());
            }
        });
        return command;
    }

    private static void Merge(List<MapFile> sources, string target, CancellationToken stop)
    {
        StagedMap.RequireNew(target);
        using ResultFolder report = new($"{target}.report");
        List<(string, string)> outcomes = [];
        StagedMap.Write(target, staged =>
        {
            using var merged = MapFile.OpenToWrite(staged, sources[0].Options);
            outcomes = MergeInto(merged, sources, report, target, stop);
            stop.ThrowIfCancellationRequested();
        });
        report.Commit();
        using var result = MapFile.OpenToRead(target);
        MapCommand.Print(
            [.. outcomes, .. MapFacts.Of(result), ("report", Path.Combine($"{target}.report", ReportPage.FileName))]);
    }

    private static List<(string, string)> MergeInto(
        MapFile merged, List<MapFile> sources, ResultFolder report, string title, CancellationToken stop)
    {
        DetectionTally tally = new();
        List<MergeStep> steps = [];
        ProgressBar.Show("keyframes", sources.Skip(1).Sum(source => source.Count), advance =>
        {
            void Count(LoopSearch search)
            {
                stop.ThrowIfCancellationRequested();
                tally.Add(search.Verdicts, [.. LoopStatus.Standing(search.Changes)]);
                advance($"{tally[Rejection.None]} loops");
            }
            steps.AddRange(new MapMerger(merged, sources) { Searched = Count }.Merge());
        });
        SolvedGraph solved = merged.Optimize(stop: stop);
        HashSet<LoopConstraint> standing = [.. solved.Loops];
        steps = steps.ConvertAll(step => step with { Kept = [.. step.Kept.Where(standing.Contains)] });
        List<(string, string)> outcomes = [.. sources.Zip(steps, (source, step) => (source.Name, Describe(step))).Skip(1)];
        report.Write("loops.csv", text => CsvFiles.WriteLoops(text, steps.SelectMany(step => step.Kept), default));
        RunReport page = new(title, new RunGraph(solved.Keyframes, solved.Loops, solved.Poses))
        {
            Store = merged,
            Tally = tally,
            Facts = outcomes,
        };
        foreach (var (name, content) in ReportPage.Files(page)) report.Write(name, text => text.Write(content));
        return outcomes;
    }

    private static string Describe(MergeStep step) => step switch
    {
        { NewSessions: 0 } => "adds nothing, since the other maps hold all of its sessions",
        { Found: 0 } => "no place found in common with the maps before it, so nothing links it to them",
        { Kept.Count: 0 } =>
            $"the {step.Found} loops found to the maps before it are too few, disagree or join separated places, " +
            "so nothing links it to them",
        _ => $"linked to the maps before it by {step.Kept.Count} consistent loops, of {step.Found} found",
    };
}
