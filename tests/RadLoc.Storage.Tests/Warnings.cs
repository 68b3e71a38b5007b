using System.Globalization;
using RadLoc.Storage.Health;
using Serilog;
using Serilog.Core;
using Serilog.Events;

namespace RadLoc.Storage.Tests;

/// <summary>Keeps what is logged as a warning until it is disposed.</summary>
internal sealed class Warnings : ILogEventSink, IDisposable
{
    private readonly ILogger _before = Log.Logger;

    public Warnings() => Log.Logger = new WarningLog()
        .Before(new LoggerConfiguration().MinimumLevel.Warning().WriteTo.Sink(this).CreateLogger());

    public List<string> Lines { get; } = [];

    public void Emit(LogEvent logEvent) => Lines.Add(logEvent.RenderMessage(CultureInfo.InvariantCulture));

    public void Dispose() => Log.Logger = _before;
}
