using System.Diagnostics;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Transport;

namespace RadLoc.Ros.Nodes.Health;

/// <summary>Says why nothing arrives on an input topic.</summary>
/// <param name="name">The topic's name before remapping.</param>
/// <param name="topic">Its full name.</param>
/// <param name="argument">The launch files' argument that remaps it.</param>
/// <param name="qosParameter">The parameter that sets its reliability.</param>
/// <param name="wanted">The types that are of use, in words.</param>
/// <param name="accepts">Whether a type is of use.</param>
internal sealed class TopicCheck(
    string name, string topic, string argument, string qosParameter, string wanted, Func<string, bool> accepts)
{
    public static readonly string BufferAdvice =
        $"Run 'sudo sysctl -w net.core.rmem_max={ReceiveBuffers.WantedBytes}' and start the node again.";

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    // A player fills its queue and waits out its delay first, and a radar spins up.
    private static readonly TimeSpan TimeToStart = TimeSpan.FromSeconds(15);

    private long _received, _changedAt = Stopwatch.GetTimestamp();
    private int _publishers;

    /// <summary>Whether its messages are too large for one UDP packet.</summary>
    public bool IsLarge { get; init; }

    /// <summary>The receive buffer that the system grants.</summary>
    public int BufferBytes { get; init; } = ReceiveBuffers.GrantedBytes();

    /// <summary>Whether it is fine for it never to have a publisher.</summary>
    public bool IsOptional { get; init; }

    /// <summary>Call it now and then. It finds no fault until the topic has been quiet for a while.</summary>
    public string? Check(IReadOnlyList<RemotePublisher> everyone, Subscription subscription, long received)
    {
        bool reliable = subscription.Qos.Reliable;
        int publishers = everyone.Count(publisher => publisher.Topic == topic);
        if (received != _received || publishers > _publishers) _changedAt = Stopwatch.GetTimestamp();
        (_received, _publishers) = (received, publishers);
        bool isStarting = received == 0 && everyone.Any(publisher => publisher.Topic == topic && CanBeHeard(publisher, reliable));
        return Stopwatch.GetElapsedTime(_changedAt) < (isStarting ? TimeToStart : Patience)
            ? null
            : Explain(everyone, reliable, received, isMatched: subscription.Publishers > 0);
    }

    /// <summary>Why the topic is quiet.</summary>
    public string? Explain(IReadOnlyList<RemotePublisher> everyone, bool reliable, long received, bool isMatched = true)
    {
        RemotePublisher[] here = [.. everyone.Where(publisher => publisher.Topic == topic)];
        RemotePublisher[] usable = [.. here.Where(publisher => accepts(publisher.Type))];
        if (here is [] && received > 0)
            return $"The publisher of {topic} has left.";
        if (here is [])
            return IsOptional ? null : $"No one publishes {topic}. {Elsewhere(everyone)}";
        if (usable is [])
            return $"{topic} is published as {here[0].Type}, but the node needs {wanted}. {Elsewhere(everyone)}";
        if (reliable && !usable.Any(publisher => publisher.Reliable))
            return $"{topic} is published best-effort, and a reliable subscriber cannot hear that. "
                + $"Set {qosParameter}:=auto.";
        if (!isMatched)
            return $"The middleware does not match the node with the publisher of {topic}. "
                + $"Source the workspace that defines its type, {usable[0].Type}, so that both have the same.";
        if (received > 0)
            return $"Messages on {topic} have stopped, though its publisher is still there.";
        return $"{topic} has a publisher, but no message has arrived."
            + (IsLarge && BufferBytes < ReceiveBuffers.WantedBytes
                ? $" If it is sending, its large messages may not fit into the receive buffer. {BufferAdvice}"
                : "")
            + (IsLarge && !reliable ? $" Large messages also need a reliable publisher and {qosParameter}:=reliable." : "");
    }

    private bool CanBeHeard(RemotePublisher publisher, bool reliable) =>
        accepts(publisher.Type) && (publisher.Reliable || !reliable);

    private string Elsewhere(IReadOnlyList<RemotePublisher> everyone)
    {
        bool IsOurs(string other) => everyone.Any(node => node.Topic == $"{other[..other.LastIndexOf('/')]}/loop_status");
        string[] others =
        [
            .. everyone.Where(
                publisher => accepts(publisher.Type) && !IsOurs(publisher.Topic))
                .Select(publisher => publisher.Topic).Distinct().Order().Take(5),
        ];
        return others is []
            ? "Start its publisher with the same ROS_DOMAIN_ID, ROS_LOCALHOST_ONLY and RMW_IMPLEMENTATION, "
                + $"or name another topic with {Remapping("TOPIC")}."
            : $"Topics of a fitting type: {string.Join(", ", others)}. Choose one with {Remapping(others[0])}.";
    }

    private string Remapping(string to) => $"-r {name}:={to}, or under 'ros2 launch' with {argument}:={to}";
}
