using System.CommandLine;
using RadLoc.Evaluation.Reports;
using RadLoc.Evaluation.Results;
using RadLoc.Evaluation.Trials;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Recordings;
using RadLoc.Storage.Results;
using Serilog;

namespace RadLoc.Cli;

/// <summary><c>radloc eval</c>: scores the default method, the paper's and the baselines against the truth.</summary>
internal sealed class EvalCommand
{
    private readonly Argument<string[]> _inputs =
        new("INPUT") { Description = "Dataset folders or bags.", Arity = ArgumentArity.OneOrMore };

    private readonly Option<string[]>
        _odometry = Flag<string[]>("--odometry", "FILE", "As for 'run'. Give it once for each INPUT, in order."),
        _truth = Flag<string[]>("--truth", "FILE", "Replaces the dataset's own. Give it once for each INPUT, in order."),
        _descriptors = Flag<string[]>("--descriptors", "FILE.npy", "Another method's, a row a scan. Once for each INPUT.");

    private readonly Option<string>
        _database = Flag<string>("--database", "INPUT", "Searches this sequence, and not each INPUT's own past."),
        _databaseOdometry = Flag<string>("--database-odometry", "FILE", "The database's odometry."),
        _databaseTruth = Flag<string>("--database-truth", "FILE", "The database's truth, in the frame of the others."),
        _databaseDescriptors = Flag<string>("--database-descriptors", "FILE.npy", "That method's descriptors of the database."),
        _exclusion = Flag<string>("--exclusion", "METRES", "The recent travel that is not searched. Sets exclusion_distance."),
        _out = Flag<string>("--out", "DIR", "Writes the results as JSON and CSV, with loops.csv and report.html.");

    private readonly Option<bool> _ablations = new("--ablations") { Description = "Also runs the paper's ablations, and ours." };
    private readonly Option<bool> _baselines = new("--baselines") { Description = "Also runs the paper's handcrafted rivals." };
    private readonly SettingsArguments _settings;

    private EvalCommand(Command command)
    {
        command.Add(_inputs);
        Option[] options =
        [
            _out, _odometry, _truth, _descriptors, _database, _databaseOdometry, _databaseTruth, _databaseDescriptors, _exclusion,
            _ablations, _baselines,
        ];
        foreach (Option option in options) command.Add(option);
        _settings = new SettingsArguments(command);
    }

    public static Command Create()
    {
        Command command =
            new("eval", "Scores places, poses, loops and the trajectory against the truth, beside the paper's method.");
        command.SetAction(new EvalCommand(command).Run);
        return command;
    }

    private static Option<T> Flag<T>(string name, string value, string meaning) =>
        new(name) { HelpName = value, Description = meaning };

    /// <summary>Runs the jobs side by side, and prints their tables.</summary>
    /// <param name="output">The folder for the files, if they are wanted.</param>
    /// <param name="open">Lists each drive that it opens, to be closed at the end.</param>
    public static void Evaluate(string? output, Func<List<Drive>, IEnumerable<EvaluationJob>> open)
    {
        List<Drive> drives = [];
        try
        {
            // Everything is opened first, so that a fault in the last sequence does not show only after the first has run.
            EvaluationJob[] jobs = [.. open(drives)];
            using ResultFolder? folder = output is null ? null : new ResultFolder(output);

            int threads = drives[0].Settings.Detector.Threads;
            SequenceOutcome[] outcomes =
                Cores.Map(jobs, threads, job => SequenceTrial.Run(job, Math.Max(1, threads / jobs.Length)));

            SequenceResult[] results = [.. outcomes.Select(outcome => outcome.Result)];
            Console.Write(string.Join('\n', ResultTables.Of(results).Select(table => table.ToText())));
            if (folder is not null) Write(output!, folder, outcomes);
        }
        finally
        {
            foreach (Drive drive in drives) drive.Dispose();
        }
    }

    private void Run(ParseResult parsed) => Evaluate(parsed.GetValue(_out), drives => Open(parsed, drives));

    private IEnumerable<EvaluationJob> Open(ParseResult parsed, List<Drive> opened)
    {
        string[] inputs = parsed.GetRequiredValue(_inputs);
        string? database = parsed.GetValue(_database);
        if (inputs.FirstOrDefault(input => input.StartsWith("--", StringComparison.Ordinal)) is { } unknown)
            throw new BadInputException($"'eval' has no option {unknown}. Try --help.");
        string? stray = new[] { _databaseOdometry, _databaseTruth, _databaseDescriptors }
            .Select(parsed.GetValue).FirstOrDefault(file => file is not null);
        if (database is null && stray is not null)
            throw new BadInputException($"{stray} is given for a database, but there is none. Add --database INPUT.");

        UserSettings user = _settings.Read(parsed);
        if (parsed.GetValue(_exclusion) is { } metres) user = user.With("exclusion_distance", metres);

        string? FileFor(Option<string[]> option, int input) => parsed.GetValue(option) switch
        {
            null or [] => null,
            var files when files.Length == inputs.Length => files[input],
            var files => throw new BadInputException(
                $"There are {files.Length} {option.Name} for {inputs.Length} INPUT. Give one for each, in order."),
        };

        string? databaseDescriptors = parsed.GetValue(_databaseDescriptors);
        if (database is not null && (databaseDescriptors is null) != (FileFor(_descriptors, 0) is null))
            throw new BadInputException("With a database, give both --descriptors and --database-descriptors, or neither.");

        Sequence OpenOne(string path, string? odometry, string? truth, string? descriptors)
        {
            opened.Add(Inputs.Open(path, user, odometry, truth));
            return new Sequence(opened[^1]) { Descriptors = descriptors is null ? null : new OutsideDescriptors(descriptors) };
        }

        foreach (var (i, input) in inputs.Index())
        {
            Sequence query = OpenOne(input, FileFor(_odometry, i), FileFor(_truth, i), FileFor(_descriptors, i));
            Sequence? searched = database is null
                ? null
                : OpenOne(database, parsed.GetValue(_databaseOdometry), parsed.GetValue(_databaseTruth), databaseDescriptors);
            if (query.Descriptors is { } own && searched?.Descriptors is { } other && own.Length != other.Length)
                throw new BadInputException($"{own.Path} has {own.Length} numbers a row and {other.Path} has {other.Length}. "
                    + "Both must come from one method.");
            yield return new(query, searched)
            {
                Ablations = parsed.GetValue(_ablations),
                Baselines = parsed.GetValue(_baselines),
            };
        }
    }

    private static void Write(string path, ResultFolder folder, SequenceOutcome[] outcomes)
    {
        SequenceResult[] results = [.. outcomes.Select(outcome => outcome.Result)];
        folder.Write("results.json", writer => writer.Write(ResultFiles.Json(results)));
        folder.Write("results.csv", writer => writer.Write(ResultFiles.Csv(results)));
        folder.Write("curves.csv", writer => writer.Write(ResultFiles.CurvesCsv(results)));
        foreach (var (index, outcome) in outcomes.Index())
        {
            // Sequences in different folders may share a name.
            string suffix = outcomes.Length == 1 ? "" : $"-{index + 1}";
            folder.Write($"loops{suffix}.csv", writer => CsvFiles.WriteLoops(writer, outcome.Loops, outcome.Frames));
            foreach (var (name, text) in outcome.Report)
                folder.Write(name.Insert(name.LastIndexOf('.'), suffix), writer => writer.Write(text));
        }
        folder.Commit();
        Log.Information(
            "Wrote the results and {Report}", Path.Combine(path, outcomes.Length == 1 ? ReportPage.FileName : "report-N.html"));
    }
}
