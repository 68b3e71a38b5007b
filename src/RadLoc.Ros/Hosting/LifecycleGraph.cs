using RadLoc.Ros.Messages;

namespace RadLoc.Ros.Hosting;

/// <summary>The states and transitions of a managed node, with the numbers and labels that ROS 2 gives them.</summary>
internal static class LifecycleGraph
{
    public const string Success = "transition_success", Failure = "transition_failure", Error = "transition_error";

    public static readonly LifecycleState
        Unconfigured = new(1, "unconfigured"), Inactive = new(2, "inactive"), Active = new(3, "active"),
        Finalized = new(4, "finalized"), Configuring = new(10, "configuring"), CleaningUp = new(11, "cleaningup"),
        ShuttingDown = new(12, "shuttingdown"), Activating = new(13, "activating"), Deactivating = new(14, "deactivating"),
        ErrorProcessing = new(15, "errorprocessing");

    public static readonly TransitionDescription[] Transitions =
    [
        new(new(1, "configure"), Unconfigured, Configuring),
        new(new(2, "cleanup"), Inactive, CleaningUp),
        new(new(3, "activate"), Inactive, Activating),
        new(new(4, "deactivate"), Active, Deactivating),
        new(new(5, "shutdown"), Unconfigured, ShuttingDown),
        new(new(6, "shutdown"), Inactive, ShuttingDown),
        new(new(7, "shutdown"), Active, ShuttingDown),
        .. Outcomes(10, Configuring, Inactive, Unconfigured, ErrorProcessing),
        .. Outcomes(20, CleaningUp, Unconfigured, Inactive, ErrorProcessing),
        .. Outcomes(30, Activating, Active, Inactive, ErrorProcessing),
        .. Outcomes(40, Deactivating, Inactive, Active, ErrorProcessing),
        .. Outcomes(50, ShuttingDown, Finalized, Finalized, ErrorProcessing),
        .. Outcomes(60, ErrorProcessing, Unconfigured, Finalized, Finalized),
    ];

    public static LifecycleState[] States =>
        [new(0, "unknown"), .. Transitions.Select(edge => edge.GoalState).Distinct().OrderBy(state => state.Id)];

    public static TransitionDescription[] From(LifecycleState state) =>
        Array.FindAll(Transitions, edge => edge.StartState == state);

    private static TransitionDescription[] Outcomes(
        byte firstId, LifecycleState during, LifecycleState success, LifecycleState failure, LifecycleState error) =>
    [
        new(new(firstId, Success), during, success),
        new(new((byte)(firstId + 1), Failure), during, failure),
        new(new((byte)(firstId + 2), Error), during, error),
    ];
}
