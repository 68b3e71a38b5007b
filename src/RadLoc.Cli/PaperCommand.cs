using System.CommandLine;
using RadLoc.Evaluation.Results;
using RadLoc.Evaluation.Trials;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Recordings;
using Serilog;

namespace RadLoc.Cli;

/// <summary><c>radloc paper</c>: finds the paper's sequences on disk, and runs its tables on them.</summary>
internal static class PaperCommand
{
    public static Command Create()
    {
        Argument<string[]> roots = new("DIR") { Description = "Where the datasets are.", Arity = ArgumentArity.OneOrMore };
        Option<string> output = new("--out") { HelpName = "DIR", Description = "Writes the files of 'eval'." };
        Option<bool> list = new("--list") { Description = "Only says which sequences were found." };
        Command command = new("paper", "Runs the RadLoc paper's tables on the sequences that you have.") { roots, output, list };
        var settings = new SettingsArguments(command);
        command.SetAction(parsed =>
        {
            PaperRun[] runs = PaperRun.FindIn(parsed.GetRequiredValue(roots));
            Console.WriteLine(PaperRun.TableOf(runs).ToText());
            if (parsed.GetValue(list)) return;

            UserSettings user = settings.Read(parsed);
            EvalCommand.Evaluate(parsed.GetValue(output), drives => Open(runs, user, drives));
        });
        return command;
    }

    private static List<EvaluationJob> Open(PaperRun[] runs, UserSettings user, List<Drive> opened)
    {
        Sequence OpenOne(string path)
        {
            opened.Add(Inputs.Open(path, user));
            return new Sequence(opened[^1]);
        }

        List<EvaluationJob> jobs = [];
        foreach (PaperRun run in runs.Where(run => run.Query is not null))
        {
            try
            {
                Sequence? database = run.Database is null ? null : OpenOne(run.Database);
                jobs.Add(new(OpenOne(run.Query!), database) { Ablations = run.HasAblations, Baselines = true });
            }
            catch (BadInputException error)
            {
                Log.Warning("{Sequence} is left out: {Reason}", run.Name, error.Message);
            }
        }
        if (runs.Where(run => run.Query is null).Select(run => run.Name).ToList() is [_, ..] missing)
            Log.Warning("Not found: {Sequences}", string.Join(", ", missing));
        return jobs.Count > 0
            ? jobs
            : throw new BadInputException("None of the paper's sequences can be run. Each is known by its dataset's layout "
                + "and its path, such as KAIST03 or Mountain/02, and needs its truth file.");
    }
}
