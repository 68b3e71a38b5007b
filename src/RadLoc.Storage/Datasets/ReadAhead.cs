using System.Runtime.ExceptionServices;

namespace RadLoc.Storage.Datasets;

/// <summary>Works through a list on several threads, a little ahead of a consumer that takes the results in order.</summary>
internal static class ReadAhead
{
    /// <summary>More would only wait for the consumer, and each needs buffers.</summary>
    private const int MaxThreads = 6;
    private const int SlotsPerThread = 4;

    /// <param name="items">The work.</param>
    /// <param name="threads">The consumer's thread is one of them: it works too whenever its next result is not ready.</param>
    /// <param name="newWorker">
    /// A worker is not called again until its last result is used, so that may live in its buffers.
    /// </param>
    public static IEnumerable<TResult> InOrder<TItem, TResult>(IReadOnlyList<TItem> items, int threads,
        Func<Func<TItem, TResult>> newWorker)
    {
        threads = Math.Min(threads, MaxThreads);
        int slots = threads == 1 ? 1 : threads * SlotsPerThread;
        var window = new Window<TItem, TResult>(items, [.. Enumerable.Range(0, slots).Select(_ => newWorker())]);
        Thread[] helpers = [.. Enumerable.Range(1, threads - 1)
            .Select(_ => new Thread(window.Help) { IsBackground = true, Name = "read ahead" })];
        try
        {
            foreach (Thread helper in helpers) helper.Start();
            for (int index = 0; index < items.Count; index++) yield return window.Take(index);
        }
        finally
        {
            window.Close();
            foreach (Thread helper in helpers) helper.Join();
        }
    }

    private sealed class Window<TItem, TResult>(IReadOnlyList<TItem> items, Func<TItem, TResult>[] workers)
    {
        private readonly object _gate = new();
        private readonly (int Count, TResult? Result, ExceptionDispatchInfo? Fault)[] _done =
            new (int, TResult?, ExceptionDispatchInfo?)[workers.Length];
        private int _claimed, _wanted;
        private bool _closed;

        public void Help() => WorkUntil(() => _closed || _claimed == items.Count);

        public TResult Take(int index)
        {
            lock (_gate)
            {
                _wanted = index;
                Monitor.PulseAll(_gate);
            }
            int slot = index % workers.Length;
            WorkUntil(() => _done[slot].Count == index + 1);
            _done[slot].Fault?.Throw();
            return _done[slot].Result!;
        }

        public void Close()
        {
            lock (_gate)
            {
                _closed = true;
                Monitor.PulseAll(_gate);
            }
        }

        private void WorkUntil(Func<bool> finished)
        {
            while (true)
            {
                int index;
                lock (_gate)
                {
                    while (!finished() && _claimed >= Math.Min(items.Count, _wanted + workers.Length)) Monitor.Wait(_gate);
                    if (finished()) return;
                    index = _claimed++;
                }
                Work(index);
            }
        }

        private void Work(int index)
        {
            (int Count, TResult? Result, ExceptionDispatchInfo? Fault) done = (index + 1, default, null);
            try
            {
                done.Result = workers[index % workers.Length](items[index]);
            }
            catch (Exception error)
            {
                done.Fault = ExceptionDispatchInfo.Capture(error);
            }
            lock (_gate)
            {
                _done[index % workers.Length] = done;
                Monitor.PulseAll(_gate);
            }
        }
    }
}
