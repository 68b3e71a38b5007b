using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Recordings;

namespace RadLoc.Ros.Frames;

/// <summary>A node's place on tf: it hears the others, and adds a link only where the tree has room for it.</summary>
internal sealed class LiveTf
{
    /// <summary>Enough to know our own messages again behind a long queue of scans.</summary>
    private const int MostRemembered = 4000;

    /// <summary>A link that has not been heard for this long has lost its publisher.</summary>
    public static readonly TimeSpan Abandoned = TimeSpan.FromSeconds(5);

    private readonly RosNode _node;
    private readonly HashSet<TransformStamped> _own = [];
    private readonly Queue<TransformStamped> _ownInOrder = [];
    private readonly Dictionary<string, TransformStamped> _ownFixed = [];
    private readonly Lazy<Publisher<TfMessage>> _moving, _fixed;

    public LiveTf(RosNode node)
    {
        _node = node;
        _moving = new(() => node.Advertise<TfMessage>("/tf", new Qos(100)));
        _fixed = new(() => node.Advertise<TfMessage>("/tf_static", Qos.Latched(1)));
        node.Subscribe<TfMessage>("/tf_static", Qos.Latched(100), message =>
        {
            foreach (TransformStamped link in OfOthers(message)) Tree.Add(link, isFixed: true);
            FixedLinksChanged?.Invoke();
        });
        node.Subscribe<TfMessage>("/tf", new Qos(10_000), message =>
        {
            foreach (TransformStamped link in OfOthers(message))
                if (Tree.AddMoving(link, node.Settings.Node.OdomFrame, node.Settings.Node.BaseFrame) is { } pose)
                    VehicleMoved?.Invoke(pose);
        });
    }

    /// <summary>Raised on the worker with each new pose of <c>base_frame</c> in <c>odom_frame</c>.</summary>
    public event Action<OdometryReading>? VehicleMoved;

    /// <summary>Raised on the worker.</summary>
    public event Action? FixedLinksChanged;

    /// <summary>What the other nodes publish.</summary>
    public TransformTree Tree { get; } = new();

    /// <summary>Advertises /tf ahead of the first link, which listeners would otherwise miss.</summary>
    public void PrepareToBroadcast()
    {
        if (_node.Settings.Node.PublishTf) _ = _moving.Value;
    }

    /// <summary>
    /// Puts a frame's pose on /tf. A frame can have one parent only, so the link goes to the top of what the child is fixed to.
    /// </summary>
    /// <returns>Why the tree has no room for it, if it has none.</returns>
    public string? Broadcast(Header parent, string child, Pose3 pose)
    {
        if (!_node.Settings.Node.PublishTf) return null;
        if (Obstacle(parent.FrameId, child) is { } obstacle) return obstacle;
        _moving.Value.Publish(new TfMessage([Own(parent, child, pose)]));
        return null;
    }

    /// <summary>The same on /tf_static. For the worker only.</summary>
    public string? BroadcastFixed(string parent, string child, Pose3 pose)
    {
        if (!_node.Settings.Node.PublishTf) return null;
        if (Obstacle(parent, child) is { } obstacle) return obstacle;
        _ownFixed[child] = Own(Header.At(_node.NowNs, parent), child, pose);
        _fixed.Value.Publish(new TfMessage([.. _ownFixed.Values]));
        return null;
    }

    private string? Obstacle(string parent, string child) =>
        Tree.Fixed(child, parent) is not null ? $"/tf_static already joins '{parent}' and '{child}'"
        : Tree.MovesIn(child) is var (other, age) && age < Abandoned ? $"another node already puts '{child}' below '{other}'"
        : null;

    private TransformStamped Own(Header parent, string child, Pose3 pose)
    {
        var (top, childInTop) = Tree.FixedRoot(child);
        var link = new TransformStamped(parent, top, RosTransform.From(pose.Then(childInTop.Inverse())));
        lock (_own)
        {
            if (_own.Add(link)) _ownInOrder.Enqueue(link);
            if (_ownInOrder.Count > MostRemembered) _own.Remove(_ownInOrder.Dequeue());
        }
        return link;
    }

    private TransformStamped[] OfOthers(TfMessage message)
    {
        lock (_own) return Array.FindAll(message.Transforms, link => !_own.Contains(link) && !_ownFixed.ContainsValue(link));
    }
}
