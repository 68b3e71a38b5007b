using RadLoc.Ros.Transport;
using static RadLoc.Ros.Rcl.Librcl;

namespace RadLoc.Ros.Rcl;

internal interface IRclReader : IReader
{
    /// <summary>Returns rcl's result.</summary>
    int AddTo(nint waitSet);
}

/// <summary>An rcl wait set, with a guard condition to wake it.</summary>
internal sealed class RclWaitSet : IWaitSet<IRclReader>
{
    private const long Forever = -1;

    private readonly nint _set = Allocate(), _guard = Allocate();
    private int _capacity;

    public RclWaitSet(RclNode node)
    {
        Check(rcl_guard_condition_init(_guard, node.Context, rcutils_get_default_allocator()), "create a guard condition");
        Check(rcl_wait_set_init(_set, 0, 1, 0, 0, 0, 0, node.Context, rcutils_get_default_allocator()), "create a wait set");
    }

    public void Wait(IReadOnlyList<IRclReader> readers)
    {
        if (readers.Count > _capacity)
        {
            _capacity = readers.Count;
            Check(rcl_wait_set_resize(_set, _capacity, 1, 0, 0, _capacity, 0), "enlarge a wait set");
        }
        Check(rcl_wait_set_clear(_set), "clear a wait set");
        Check(rcl_wait_set_add_guard_condition(_set, _guard, 0), "watch a guard condition");
        for (int i = 0; i < readers.Count; i++) Check(readers[i].AddTo(_set), "watch an endpoint");

        // Fast DDS reports a timeout when it wakes for nothing.
        int result = rcl_wait(_set, Forever);
        Check(result == Librcl.Timeout ? 0 : result, "wait for messages");
    }

    public void Wake() => Check(rcl_trigger_guard_condition(_guard), "wake a thread");

    public void Dispose()
    {
        Succeeded(rcl_wait_set_fini(_set));
        Succeeded(rcl_guard_condition_fini(_guard));
        Free(_set);
        Free(_guard);
    }
}
