using System.Runtime.InteropServices;

namespace RadLoc.Ros.Hosting;

/// <summary>
/// Turns SIGINT and SIGTERM into a request to finish. Only a third signal ends the process at once, because Ctrl-C under
/// <c>ros2 launch</c> can deliver two.
/// </summary>
internal sealed partial class StopSignal : IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly PosixSignalRegistration _interrupt, _terminate;
    private int _signals;

    /// <summary>Must come before the first use of the console, which is when .NET looks at how signals are handled.</summary>
    public StopSignal()
    {
        HearInterruptsInTheBackground();
        _interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
        _terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);
    }

    public CancellationToken Token => _stop.Token;

    public void Dispose()
    {
        _interrupt.Dispose();
        _terminate.Dispose();
        Interlocked.Increment(ref _signals); // A signal that is on its way must not cancel what is disposed of.
        _stop.Dispose();
    }

    private void OnSignal(PosixSignalContext context)
    {
        int count = Interlocked.Increment(ref _signals);
        context.Cancel = count < 3;
        if (count == 1) _stop.Cancel();
    }

    // A script starts "radloc node &" with SIGINT ignored, and .NET leaves it so. ROS nodes stop on "kill -INT" all the same.
    private static void HearInterruptsInTheBackground()
    {
        const int Sigint = 2, Default = 0, Ignored = 1;
        Span<nint> action = stackalloc nint[32]; // A struct sigaction, whose first member is the handler.
        if (OperatingSystem.IsLinux() && sigaction(Sigint, 0, action) == 0 && action[0] == Ignored) _ = signal(Sigint, Default);
    }

    [LibraryImport("libc")]
    private static partial int sigaction(int number, nint action, Span<nint> previous);

    [LibraryImport("libc")]
    private static partial nint signal(int number, nint handler);
}
