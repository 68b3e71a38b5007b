using System.Diagnostics;

namespace RadLoc.Ros.Hosting;

/// <summary>
/// One thread that runs periodic jobs by the wall clock, so that they go on while the worker is busy or /clock stands still.
/// </summary>
internal sealed class Ticker(Action<Exception> failed)
{
    private readonly List<Job> _jobs = [];
    private readonly object _gate = new();
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly Lock _running = new();
    private Thread? _thread;
    private bool _stopping;

    /// <summary>Setting it waits for a job that is running.</summary>
    public bool IsPaused
    {
        get;
        set
        {
            lock (_running) field = value;
        }
    }

    /// <summary>Returns a call that removes the job.</summary>
    public Action Add(TimeSpan period, Action action)
    {
        var job = new Job(period, action) { Due = _clock.Elapsed + period };
        lock (_gate)
        {
            _jobs.Add(job);
            Monitor.Pulse(_gate);
        }
        return () =>
        {
            lock (_gate) _jobs.Remove(job);
        };
    }

    public void Start()
    {
        _thread = new Thread(Run) { Name = "radloc timers", IsBackground = true };
        _thread.Start();
    }

    /// <summary>Waits for a job that is running.</summary>
    public void Stop()
    {
        lock (_gate)
        {
            _stopping = true;
            Monitor.Pulse(_gate);
        }
        _thread?.Join();
    }

    private void Run()
    {
        try
        {
            while (Next() is { } job)
            {
                lock (_running)
                    if (!IsPaused) job.Action();
            }
        }
        catch (Exception error)
        {
            failed(error);
        }
    }

    private Job? Next()
    {
        lock (_gate)
        {
            while (!_stopping)
            {
                Job? next = _jobs.MinBy(job => job.Due);
                TimeSpan now = _clock.Elapsed;
                if (next?.Due <= now)
                {
                    next.Due = now + next.Period;
                    return next;
                }
                Monitor.Wait(_gate, next is null ? Timeout.Infinite : (int)(next.Due - now).TotalMilliseconds + 1);
            }
            return null;
        }
    }

    private sealed record Job(TimeSpan Period, Action Action)
    {
        public TimeSpan Due { get; set; }
    }
}
