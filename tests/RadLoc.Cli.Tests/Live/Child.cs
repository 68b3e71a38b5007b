using System.Collections.Concurrent;
using System.Diagnostics;

namespace RadLoc.Cli.Tests.Live;

/// <summary>A process that a test started, and that does not outlive it.</summary>
internal sealed class Child : IDisposable
{
    private readonly ConcurrentQueue<string> _output = [], _errors = [];

    public Child(ProcessStartInfo start)
    {
        (start.RedirectStandardOutput, start.RedirectStandardError) = (true, true);
        Process = Process.Start(start)!;
        Process.OutputDataReceived += (_, line) => _output.Enqueue(line.Data ?? "");
        Process.ErrorDataReceived += (_, line) => _errors.Enqueue(line.Data ?? "");
        Process.BeginOutputReadLine();
        Process.BeginErrorReadLine();
    }

    public Process Process { get; }

    public IReadOnlyList<string> Output => [.. _output.Where(line => line != "")];

    public string Errors => string.Join('\n', _errors);

    public double ResidentMegabytes
    {
        get
        {
            Process.Refresh();
            return Process.WorkingSet64 / 1e6;
        }
    }

    /// <summary>Sends a signal, such as "INT".</summary>
    public void Signal(string name)
    {
        using Process kill = Process.Start("sh", ["-c", $"kill -{name} {Process.Id}"]);
        kill.WaitForExit();
    }

    public void AssertExits(int code)
    {
        Assert.That(Process.WaitForExit(TimeSpan.FromMinutes(5)), () => $"It did not end. {Errors}");
        Process.WaitForExit();
        Assert.That(Process.ExitCode, Is.EqualTo(code), Errors);
    }

    public void Dispose()
    {
        Process.Kill(entireProcessTree: true);
        Process.WaitForExit();
        Process.Dispose();
    }
}
