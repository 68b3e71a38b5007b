using System.Runtime.ExceptionServices;
using System.Text;

namespace RadLoc.Cli;

/// <summary>Running out of memory is the machine's limit and no bug, so it gets one line and no stack trace.</summary>
internal static class MemoryError
{
    // There may be no memory left to make these when they are needed.
    private static readonly Stream Errors = Console.OpenStandardError();
    private static readonly byte[] Line = Encoding.UTF8.GetBytes(
        $"error: out of memory, with {GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >> 20} MiB for the heap. " +
        "Raise the container's limit or DOTNET_GCHeapHardLimit, or lower 'threads' or 'queue_megabytes'.\n");

    private static int _reported;

    public static bool IsCauseOf(Exception? error) => error switch
    {
        null => false,
        OutOfMemoryException => true,
        AggregateException all => all.InnerExceptions.Any(IsCauseOf),
        _ => IsCauseOf(error.InnerException),
    };

    /// <returns>The exit status.</returns>
    public static int Report()
    {
        if (Interlocked.Exchange(ref _reported, 1) == 0) Errors.Write(Line);
        return 1;
    }

    public static void WatchOtherThreads()
    {
        GC.KeepAlive(Line);
        ExceptionHandling.SetUnhandledExceptionHandler(error =>
        {
            if (IsCauseOf(error)) Environment.Exit(Report());
            return false;
        });
    }
}
