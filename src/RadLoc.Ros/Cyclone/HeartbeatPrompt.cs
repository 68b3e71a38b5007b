using System.Diagnostics;
using RadLoc.Ros.Transport;

namespace RadLoc.Ros.Cyclone;

/// <summary>
/// Saves the first message of another vendor's publisher. Cyclone gives up on all that was sent before the first heartbeat
/// that it hears, and Fast DDS sends its greeting before Cyclone knows the writer. So the first that counts would come amid
/// the first scan's fragments. A new reader is greeted again, and this keeps one for a moment. For one thread.
/// </summary>
internal sealed class HeartbeatPrompt(Participant participant, RosGraph graph)
{
    private static readonly TimeSpan Stay = TimeSpan.FromSeconds(1.5);

    private readonly Queue<(int Reader, long MadeAt)> _readers = [];
    private HashSet<Guid> _known = [];

    /// <summary>Prompts each new writer that one of the subscriptions listens to reliably.</summary>
    public void Greet(Neighbours neighbours, IReadOnlyList<CycloneReader> subscriptions)
    {
        RemoteWriter[] fresh =
            [.. neighbours.Writers.Where(one => one is { IsCyclone: false, Reliable: true } && !_known.Contains(one.Id))];
        _known = [.. neighbours.Writers.Select(writer => writer.Id)];
        foreach (CycloneReader subscription in subscriptions)
        {
            if (subscription.Reliably is not { } type
                || !fresh.Any(writer => (writer.Topic, writer.Type) == (subscription.DdsTopic, DdsNames.TypeOf(type.Name))))
            {
                continue;
            }
            int reader = participant.CreateReader(subscription.DdsTopic, type, new Qos(1), TypeOps.Of(type));
            graph.AddReader(reader);
            _readers.Enqueue((reader, Stopwatch.GetTimestamp()));
        }
    }

    /// <summary>Deletes the readers that have done their work.</summary>
    public void Tidy()
    {
        while (_readers.TryPeek(out var oldest) && Stopwatch.GetElapsedTime(oldest.MadeAt) > Stay)
        {
            _ = Ddsc.dds_delete(_readers.Dequeue().Reader);
            graph.Remove(oldest.Reader);
        }
    }
}
