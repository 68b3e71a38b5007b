using System.CommandLine;
using RadLoc.Evaluation.Fitting;
using RadLoc.Verification;

namespace RadLoc.Cli;

/// <summary>What <c>scripts/fit-loop-model</c> runs. It is for developers, so the help does not list it.</summary>
internal static class FitCommand
{
    public static Command Create()
    {
        Argument<string> source = new("FILE") { Description = "Where to write the model, as C#." };
        Command command = new("fit-loop-model", "Fits the loop model on simulated drives, and judges it on others.") { source };
        command.Hidden = true;
        command.SetAction(parsed => Fit(parsed.GetRequiredValue(source)));
        return command;
    }

    private static void Fit(string path)
    {
        Example[] examples = TrainingSet.ExamplesOf(TrainingSet.FitSeeds, Environment.ProcessorCount);
        LoopModel model = ModelFit.To(examples);
        File.WriteAllText(path, ModelFit.SourceOf(model));
        Console.WriteLine($"Fitted on {examples.Length} registrations, and written to {path}. On other seeds:\n");
        Console.WriteLine(ReliabilityTable.Markdown(ReliabilityTable.Of(
            TrainingSet.ExamplesOf(TrainingSet.HeldOutSeeds, Environment.ProcessorCount)
                .Select(example => (model.Judge(example.Evidence).Probability, example.IsTrue)))));
    }
}
