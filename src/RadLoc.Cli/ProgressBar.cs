using Spectre.Console;

namespace RadLoc.Cli;

/// <summary>Shows progress on standard error if that is a terminal, and nothing in a log file.</summary>
internal static class ProgressBar
{
    /// <param name="unit">What is counted.</param>
    /// <param name="total">Null if unknown.</param>
    /// <param name="work">Calls its argument after each step, with a short status.</param>
    public static void Show(string unit, int? total, Action<Action<string>> work)
    {
        if (Console.IsErrorRedirected)
        {
            work(_ => { });
            return;
        }

        AnsiConsole.Create(
            new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes })
            .Progress().AutoClear(true).Columns(new ProgressBarColumn(), new RemainingTimeColumn(), new TaskDescriptionColumn())
            .Start(context =>
            {
                ProgressTask task = context.AddTask(unit, maxValue: total ?? double.MaxValue).IsIndeterminate(total is null);
                int done = 0;
                work(status => (task.Value, task.Description) =
                    (++done, $"{done}{(total is null ? "" : $" of {total}")} {unit}, {status}"));
            });
    }
}
