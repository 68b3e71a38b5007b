using RadLoc.Ros.Cdr;

namespace RadLoc.Ros.Messages;

[Message("lifecycle_msgs/msg/State")]
internal sealed record LifecycleState(byte Id, string Label);

[Message("lifecycle_msgs/msg/Transition")]
internal sealed record Transition(byte Id, string Label);

[Message("lifecycle_msgs/msg/TransitionDescription")]
internal sealed record TransitionDescription(Transition Transition, LifecycleState StartState, LifecycleState GoalState);

[Message("lifecycle_msgs/msg/TransitionEvent")]
internal sealed record TransitionEvent(
    ulong Timestamp, Transition Transition, LifecycleState StartState, LifecycleState GoalState);

[Message("lifecycle_msgs/srv/ChangeState_Request")]
internal sealed record ChangeStateRequest(Transition Transition);

[Message("lifecycle_msgs/srv/ChangeState_Response")]
internal sealed record ChangeStateResponse(bool Success);

[Message("lifecycle_msgs/srv/GetState_Request")]
internal sealed record GetStateRequest;

[Message("lifecycle_msgs/srv/GetState_Response")]
internal sealed record GetStateResponse(LifecycleState CurrentState);

[Message("lifecycle_msgs/srv/GetAvailableStates_Request")]
internal sealed record GetAvailableStatesRequest;

[Message("lifecycle_msgs/srv/GetAvailableStates_Response")]
internal sealed record GetAvailableStatesResponse(LifecycleState[] AvailableStates);

[Message("lifecycle_msgs/srv/GetAvailableTransitions_Request")]
internal sealed record GetAvailableTransitionsRequest;

[Message("lifecycle_msgs/srv/GetAvailableTransitions_Response")]
internal sealed record GetAvailableTransitionsResponse(TransitionDescription[] AvailableTransitions);

[Message("bond/msg/Status")]
internal sealed record BondStatus(
    Header Header, string Id, string InstanceId, bool Active, float HeartbeatTimeout, float HeartbeatPeriod);
