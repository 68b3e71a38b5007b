using System.Globalization;
using Serilog;
using Serilog.Core;
using Serilog.Events;

namespace RadLoc.Ros.Tests.Bags;

/// <summary>A logger that keeps its warnings for a test to look at.</summary>
internal sealed class WarningLog : ILogEventSink
{
    public WarningLog() => Logger = new Storage.Health.WarningLog()
        .Before(new LoggerConfiguration().MinimumLevel.Warning().WriteTo.Sink(this).CreateLogger());

    public ILogger Logger { get; }

    public List<string> Lines { get; } = [];

    public void Emit(LogEvent logEvent) => Lines.Add(logEvent.RenderMessage(CultureInfo.InvariantCulture));
}
