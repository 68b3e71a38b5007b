using System.Collections.Concurrent;
using RadLoc.Ros.Messages;

namespace RadLoc.Ros.Hosting;

/// <summary>A node's std_srvs/Trigger services. Each is answered when the worker has done the work, in its turn.</summary>
internal sealed class Triggers
{
    private readonly RosNode _node;
    private readonly ConcurrentQueue<Task<TriggerResponse>> _calls = [];
    private readonly TaskCompletionSource _closed = new();
    private readonly Action _wakeWorker;

    public Triggers(RosNode node)
    {
        _node = node;
        _wakeWorker = node.OnWorker(() =>
        {
            while (_calls.TryDequeue(out Task<TriggerResponse>? call)) call.RunSynchronously();
        });
    }

    /// <param name="name">The service's.</param>
    /// <param name="work">Returns what it did, for the caller and the log. Bad input fails the call, not the node.</param>
    public void Add(string name, Func<string> work) => _node.Serve(name, (TriggerRequest _) =>
    {
        var call = new Task<TriggerResponse>(() => Do(name, work));
        _calls.Enqueue(call);
        _wakeWorker();
        Task.WaitAny(call, _closed.Task);
        return call.IsCompleted ? call.Result : new TriggerResponse(false, "The node is stopping.");
    });

    /// <summary>Refuses the calls that wait, and all later ones. For when the worker has ended, or will never run.</summary>
    public void Close() => _closed.TrySetResult();

    private TriggerResponse Do(string name, Func<string> work)
    {
        try
        {
            string done = work();
            _node.Log.Information("{Done}", done);
            return new TriggerResponse(true, done);
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            _node.Log.Warning("{Service} failed. {Reason}", _node.Resolve(name), error.Message);
            return new TriggerResponse(false, error.Message);
        }
    }
}
