using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;
using static RadLoc.Ros.Hosting.LifecycleGraph;

namespace RadLoc.Ros.Hosting;

/// <summary>What a node does between being configured and being cleaned up. All calls come from the worker.</summary>
internal interface IManaged : IDisposable
{
    void Activate();

    /// <summary>Finishes and publishes what has arrived.</summary>
    void Deactivate();

    /// <summary>Saves what is to last. It comes once, while the node is inactive.</summary>
    void Finish();
}

/// <summary>
/// Makes a node a managed one: the standard services and events, and the bond by which Nav2's manager knows that it lives.
/// </summary>
internal sealed class Lifecycle
{
    // Those of Nav2's own nodes.
    private const float HeartbeatSeconds = 0.1f, BondTimeoutSeconds = 4;

    private readonly RosNode _node;
    private readonly Func<IManaged> _configure;
    private readonly Publisher<TransitionEvent> _events;
    private readonly Publisher<BondStatus>? _bond;
    private volatile LifecycleState _state = Unconfigured;
    private string _bondInstance = "";
    private IManaged? _work;

    private Lifecycle(RosNode node, Func<IManaged> configure)
    {
        (_node, _configure, node.IsActive) = (node, configure, false);
        _events = node.Advertise<TransitionEvent>("~/transition_event", Qos.Default);

        // With autostart there is no manager, and the package 'bond' need not be installed.
        _bond = node.Settings.Node.Autostart ? null : node.Advertise<BondStatus>("bond", Qos.Default);
        node.Every(TimeSpan.FromSeconds(HeartbeatSeconds), () => Beat(isAlive: true));
        node.Serve("~/change_state", (ChangeStateRequest request) =>
            node.AskWorker(() => new ChangeStateResponse(TryChange(request.Transition))) ?? new(false));
        node.Serve("~/get_state", (GetStateRequest _) => new GetStateResponse(_state));
        node.Serve("~/get_available_states", (GetAvailableStatesRequest _) => new GetAvailableStatesResponse(States));
        node.Serve("~/get_available_transitions", (GetAvailableTransitionsRequest _) =>
            new GetAvailableTransitionsResponse(From(_state)));
        node.Serve("~/get_transition_graph", (GetAvailableTransitionsRequest _) =>
            new GetAvailableTransitionsResponse(Transitions));
        node.KeepForGood();
    }

    /// <summary>Runs the node until it is told to stop, and then shuts it down.</summary>
    public static void Run(RosNode node, Func<IManaged> configure, CancellationToken stop)
    {
        var lifecycle = new Lifecycle(node, configure);
        try
        {
            if (node.Settings.Node.Autostart)
            {
                lifecycle.Change("configure");
                lifecycle.Change("activate");
            }
            else
            {
                node.Log.Information("Waiting for a manager, or for 'ros2 lifecycle set {Node} configure'.", node.Name.FullName);
            }
            node.Run(stop);
            if (lifecycle._state != Finalized) lifecycle.Change("shutdown");
        }
        finally
        {
            lifecycle._work?.Dispose();
        }
    }

    /// <summary>A client's request. As in rclcpp, a label counts before a number. A failure leaves the process running.</summary>
    private bool TryChange(Transition asked)
    {
        Transition? known = From(_state).Select(edge => edge.Transition)
            .FirstOrDefault(one => asked.Label == "" ? one.Id == asked.Id : one.Label == asked.Label);
        if (known is null)
        {
            _node.Log.Warning(
                "A client asked for a transition that does not lead from the state '{State}'. "
                + "Under a lifecycle manager, set autostart:=false.", _state.Label);
            return false;
        }
        try
        {
            Change(known.Label);
            _node.Log.Information("The node is {State}.", _state.Label);
            return true;
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            _node.Log.Error("Could not {Transition}. {Reason}", known.Label, error.Message);
            _node.IsActive = false;
            Release();
            Follow(_state == Configuring ? Failure : Error);
            if (_state == ErrorProcessing) Follow(Success);
            return false;
        }
    }

    private void Change(string label)
    {
        LifecycleState before = _state;
        Follow(label);
        if (before == Active)
        {
            _node.IsActive = false;
            Beat(isAlive: false);
            _work!.Deactivate();
        }

        if (_state == Configuring)
        {
            _work = _configure();
        }
        else if (_state == Activating)
        {
            (_bondInstance, _node.IsActive) = ($"{Guid.NewGuid()}", true);
            _work!.Activate();
        }
        else if (_state != Deactivating)
        {
            _work?.Finish();
            Release();
        }
        Follow(Success);
    }

    private void Release()
    {
        _node.Release();
        _work?.Dispose();
        _work = null;
    }

    private void Follow(string label)
    {
        var (transition, from, to) = From(_state).Single(edge => edge.Transition.Label == label);
        _state = to;
        _events.Publish(new TransitionEvent((ulong)_node.NowNs, transition, from, to));
    }

    private void Beat(bool isAlive) => _bond?.Publish(
        new BondStatus(Header.At(_node.NowNs), _node.Name.Name, _bondInstance, isAlive, BondTimeoutSeconds, HeartbeatSeconds));
}
