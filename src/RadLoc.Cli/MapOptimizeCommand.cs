using System.CommandLine;
using RadLoc.Graph;
using RadLoc.Storage.Exports;
using RadLoc.Storage.Maps;
using RadLoc.Storage.Results;
using Serilog;

namespace RadLoc.Cli;

/// <summary><c>radloc map optimize</c>: solves the pose graph of a map or of a g2o file.</summary>
internal static class MapOptimizeCommand
{
    public static Command Create()
    {
        Argument<string> input = new("FILE") { Description = "A map, whose poses are saved in it, or a planar g2o file." };
        Option<string> output = new("--out")
        {
            HelpName = "FILE.g2o",
            Description = "Where the optimised graph goes. For a g2o input the default is standard output.",
        };
        Command command = new("optimize", "Optimises a pose graph, and leaves out the loops that are wrong.") { input, output };
        command.SetAction(parsed =>
        {
            string path = parsed.GetRequiredValue(input);
            string? target = parsed.GetValue(output);
            if (target is not null && (Path.GetFileName(target) == "" || MapFile.LooksLikeOne(target)))
                throw new BadInputException(
                    $"--out '{target}' is a map or no file's name, but the output is a g2o file. Name one, " +
                    "such as optimized.g2o.");
            using ResultFolder? folder = target is null ? null : new(Path.GetDirectoryName(Path.GetFullPath(target))!);

            bool isMap = MapFile.LooksLikeOne(path);
            var (solution, leftOut, write) = isMap ? OptimizeMap(path) : OptimizeG2o(path);
            int used = solution.Trusted.Count(trusted => trusted), parts = solution.Origins.Distinct().Count();
            string summary = $"{solution.Poses.Length} poses in {parts} part(s), from {used} loops. " +
                $"{leftOut} more contradicted the rest and were left out.";
            if (folder is null && !isMap)
            {
                using (var text = new StreamWriter(Console.OpenStandardOutput())) write(text);
                Log.Information("Optimised {Summary}", summary);
                return;
            }
            folder?.Write(Path.GetFileName(target!), write);
            folder?.Commit();
            Console.WriteLine($"Optimised {summary}");
        });
        return command;
    }

    private static (GraphSolution, int LeftOut, Action<TextWriter>) OptimizeMap(string path)
    {
        using var map = MapFile.OpenToWrite(path);
        SolvedGraph solved = map.Optimize();
        return (solved.Solution, solved.LeftOut, text => G2oFile.Write(text, solved));
    }

    private static (GraphSolution, int LeftOut, Action<TextWriter>) OptimizeG2o(string path)
    {
        var file = G2oFile.Read(path);
        GraphSolution solution = GraphOptimizer.Solve(file.Graph);
        int leftOut = solution.Trusted.Count(trusted => !trusted);
        return (solution, leftOut, (file with { Graph = file.Graph with { Vertices = solution.Poses } }).Write);
    }
}
