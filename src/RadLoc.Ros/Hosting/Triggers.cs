using System.Collections.Concurrent;
using RadLoc.Ros.Messages;

namespace RadLoc.Ros.Hosting;

/// <summary>A node's services that are answered when the worker has done the work, in its turn.</summary>
internal sealed class Triggers
{
    private readonly RosNode _node;
    private readonly ConcurrentQueue<Task> _calls = [];
    private readonly Dictionary<string, Func<string>?> _work = [];
    private readonly TaskCompletionSource _closed = new();
    private readonly Action _wakeWorker;

    public Triggers(RosNode node)
    {
        _node = node;
        _wakeWorker = node.OnWorker(() =>
        {
            while (_calls.TryDequeue(out Task? call)) call.RunSynchronously();
        });
    }

    /// <summary>Offers a std_srvs/Trigger. Returns a call that takes the work away, after which the service refuses.</summary>
    /// <param name="name">The service's.</param>
    /// <param name="work">Returns what it did, for the caller and the log. Bad input fails the call, not the node.</param>
    public Action Add(string name, Func<string> work)
    {
        bool isNew = !_work.ContainsKey(name);
        _work[name] = work;
        if (isNew) _node.Serve(name, (TriggerRequest _) => Ask(() => Do(name)) ?? new(false, "The node is stopping."));
        return () => _work[name] = null;
    }

    /// <summary>Waits for the worker's answer. Null if the node is stopping.</summary>
    public T? Ask<T>(Func<T> work) where T : class
    {
        var call = new Task<T>(work);
        _calls.Enqueue(call);
        _wakeWorker();
        Task.WaitAny(call, _closed.Task);
        return call.IsCompleted ? call.Result : null;
    }

    /// <summary>Refuses the calls that wait, and all later ones. For when the worker has ended, or will never run.</summary>
    public void Close() => _closed.TrySetResult();

    private TriggerResponse Do(string name)
    {
        if (_work[name] is not { } work) return new TriggerResponse(false, "The node is not configured.");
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
