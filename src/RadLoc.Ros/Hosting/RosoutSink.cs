using System.Globalization;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;
using Serilog.Core;
using Serilog.Events;
using Serilog.Formatting.Display;

namespace RadLoc.Ros.Hosting;

/// <summary>Copies a node's log to /rosout.</summary>
internal sealed class RosoutSink(RosNode node) : ILogEventSink
{
    private static readonly MessageTemplateTextFormatter Formatter = new("{Message:lj}", CultureInfo.InvariantCulture);

    private readonly Publisher<LogMessage> _rosout = node.Advertise<LogMessage>(
        "/rosout", Qos.Latched(1000) with { Lifespan = TimeSpan.FromSeconds(10) });

    public void Emit(LogEvent logEvent)
    {
        using var text = new StringWriter();
        Formatter.Format(logEvent, text);
        byte level = (byte)(10 * Math.Max(1, (int)logEvent.Level)); // ROS counts debug to fatal as 10 to 50.
        _rosout.Publish(
            new LogMessage(
                RosTime.FromNs(RosNode.WallClockNs), level, RosArguments.LoggerOf(node.Name), text.ToString(), "", "", 0));
    }
}
