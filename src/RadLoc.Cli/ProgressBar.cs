using System.Text;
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

        TextWriter terminal = Console.Error;
        IAnsiConsole console =
            AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(terminal), Interactive = InteractionSupport.Yes });
        Progress bar = console.Progress().AutoClear(true)
            .Columns(new ProgressBarColumn(), new RemainingTimeColumn(), new TaskDescriptionColumn());
        using var log = new LinesAboveTheBar(console);
        Console.SetError(log);
        try
        {
            bar.Start(context =>
            {
                ProgressTask task = context.AddTask(unit, maxValue: total ?? double.MaxValue).IsIndeterminate(total is null);
                work(status =>
                {
                    task.Increment(1);
                    task.Description = $"{task.Value}{(total is null ? "" : $" of {total}")} {unit}, {status}";
                });
            });
        }
        finally
        {
            Console.SetError(terminal);
        }
    }

    /// <summary>
    /// The bar redraws itself by moving the cursor up, and so would wipe out a warning that was written past it.
    /// </summary>
    private sealed class LinesAboveTheBar(IAnsiConsole console) : TextWriter
    {
        private const string EraseBelow = "\e[J";

        private readonly StringBuilder _line = new();

        public override Encoding Encoding => Encoding.UTF8;

        public override void Write(char value)
        {
            if (_line.Append(value)[^1] != '\n') return;
            console.Write(new Text(EraseBelow + _line));
            _line.Clear();
        }
    }
}
