using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Health;

namespace RadLoc.Ros.Nodes.Health;

/// <summary>A node's warnings as a status on /diagnostics.</summary>
internal static class HealthStatus
{
    /// <summary>How long an event keeps the status at WARN, so that a person who watches it does not miss it.</summary>
    private static readonly TimeSpan Held = TimeSpan.FromSeconds(30);

    public static DiagnosticStatus Of(RosNode node)
    {
        WarningLog[] logs = [node.Warnings, WarningLog.OfProcess];
        Warning[] current = [.. logs.SelectMany(log => log.Current(Held)).DistinctBy(warning => warning.Text).Take(5)];
        return new DiagnosticStatus(
            current.Length == 0 ? DiagnosticStatus.Ok : DiagnosticStatus.Warn, $"{node.Name.FullName[1..]}: health",
            current.Length == 0 ? "No warning." : string.Join(' ', current.Select(warning => warning.Text)), "radloc",
            [.. logs.SelectMany(log => log.Latest()).DistinctBy(warning => warning.Cause)
                .Select(warning => new KeyValue(warning.Cause, warning.Text))]);
    }

    /// <summary>For a node that has no other status.</summary>
    public static void PublishEverySecond(RosNode node)
    {
        Publisher<DiagnosticArray> publisher = node.Advertise<DiagnosticArray>("/diagnostics", Qos.Default);
        node.Every(TimeSpan.FromSeconds(1), () => publisher.Publish(new DiagnosticArray(Header.At(node.NowNs), [Of(node)])));
    }
}
