using System.CommandLine;
using System.CommandLine.Help;
using System.Globalization;
using RadLoc;
using RadLoc.Cli;
using RadLoc.Storage.Health;
using Serilog;
using Serilog.Events;

MemoryError.WatchOtherThreads();
Log.Logger = WarningLog.OfProcess.Before(new LoggerConfiguration()
    .MinimumLevel.Debug()
    .WriteTo.Console(
        outputTemplate: "[{Timestamp:HH:mm:ss} {Level:u3}] {Message:lj}{NewLine}",
        formatProvider: CultureInfo.InvariantCulture,
        standardErrorFromLevel: LogEventLevel.Verbose)
    .CreateLogger());

// A RootCommand would call itself after the assembly in its help.
Command root = new("radloc", "Loop closure for spinning radar.") { new HelpOption(), new VersionOption() };
root.Add(RunCommand.Create());
root.Add(CalibrateCommand.Create());
root.Add(RegisterCommand.Create());
root.Add(DemoCommand.Create());
root.Add(SimulateCommand.Create());
root.Add(NodeCommand.Create());
root.Add(BackendCommand.Create());
root.Add(PlayCommand.Create());
root.Add(EvalCommand.Create());
root.Add(PaperCommand.Create());
root.Add(MapCommand.Create());
root.Add(InfoCommand.Create());
root.Add(ConfigCommand.Create());

try
{
    ParseResult parsed = root.Parse(RosOption.Fold(args));
    if (parsed.Errors.Count > 0) throw UsageError.Of(parsed);
    OverwriteCheck.Arm(parsed);
    return parsed.Invoke(new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
}
catch (BadInputException error)
{
    Console.Error.WriteLine($"error: {error.Message}");
    return 2;
}
catch (IOException error)
{
    Console.Error.WriteLine($"error: {error.Message}");
    return 1;
}
catch (Exception error) when (MemoryError.IsCauseOf(error))
{
    return MemoryError.Report();
}
catch (Exception error)
{
    Console.Error.WriteLine($"error: {LibraryError.Describe(error) ?? error.ToString()}");
    return 1;
}
finally
{
    Log.CloseAndFlush();
}
