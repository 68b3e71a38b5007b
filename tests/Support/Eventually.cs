using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace RadLoc.Testing;

/// <summary>Waits for what another thread or process does, with a limit that a loaded machine still meets.</summary>
internal static class Eventually
{
    public static void True(
        Func<bool> condition, Func<string>? evidence = null, [CallerArgumentExpression(nameof(condition))] string what = "")
    {
        for (var waited = Stopwatch.StartNew(); !condition(); Thread.Sleep(10))
        {
            if (waited.Elapsed > TimeSpan.FromMinutes(1)) Assert.Fail($"Waited in vain for {what}\n{evidence?.Invoke()}");
        }
    }
}
