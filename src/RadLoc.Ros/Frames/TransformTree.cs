using System.Diagnostics;
using RadLoc.Ros.Messages;
using RadLoc.Storage.Recordings;

namespace RadLoc.Ros.Frames;

/// <summary>A robot's frames from /tf and /tf_static, with the recent past of the links that move. For any thread.</summary>
internal sealed class TransformTree
{
    private const int MostLinks = 1000, MostSamples = 4000;

    /// <summary>Samples are thinned to this spacing, so that a link's history is 40 s at least.</summary>
    private const long SpacingNs = 20_000_000;

    private const long ShortestHistoryNs = 500_000_000;

    private readonly Dictionary<string, Link> _byChild = [];
    private readonly Lock _lock = new();

    /// <summary>Whether both name the same frame. ROS 1 allowed a leading slash.</summary>
    public static bool AreOneFrame(string a, string b) => a != "" && Plain(a) == Plain(b);

    public void Add(TransformStamped transform, bool isFixed)
    {
        var (parent, child, stampNs) = (Plain(transform.Header.FrameId), Plain(transform.ChildFrameId), transform.Header.StampNs);
        if (parent == "" || child == "" || transform.Transform.ToPose3() is not { IsValid: true } pose) return;
        lock (_lock)
        {
            if (!_byChild.TryGetValue(child, out Link? link) && _byChild.Count == MostLinks) return;
            if (isFixed || link is null || link.IsFixed || link.Parent != parent)
                link = _byChild[child] = new Link(parent, isFixed);
            link.Add(stampNs, pose.Normalized());
        }
    }

    /// <summary>Adds a moving link. If it leads from the odometry's frame to the vehicle, returns the vehicle's pose.</summary>
    public OdometryReading? AddMoving(TransformStamped transform, string odomFrame, string baseFrame)
    {
        Add(transform, isFixed: false);
        if (!AreOneFrame(transform.Header.FrameId, odomFrame) || transform.Header.StampNs == 0) return null;
        return transform.Transform.ToPose3() is { IsValid: true } pose && Latest(baseFrame, transform.ChildFrameId) is { } rest
            ? new OdometryReading(transform.Header.StampNs, pose.Normalized().Then(rest))
            {
                FrameId = odomFrame,
                ChildFrameId = baseFrame,
            }
            : null;
    }

    /// <summary>The pose of one frame in another. Null unless fixed links join them.</summary>
    public Pose3? Fixed(string frame, string inFrame) =>
        (FixedRoot(frame), FixedRoot(inFrame)) is var (from, to) && AreOneFrame(from.Frame, to.Frame)
            ? to.Pose.Inverse().Then(from.Pose)
            : null;

    /// <summary>The highest frame that fixed links lead up to, and the frame's pose in it.</summary>
    public (string Frame, Pose3 Pose) FixedRoot(string frame)
    {
        lock (_lock)
        {
            return Above(frame).TakeWhile(link => link.IsFixed).Aggregate(
                (Plain(frame), Rigid.Identity), (below, link) => (link.Parent, link.Newest.Then(below.Item2)));
        }
    }

    /// <summary>The pose of a frame in one above it, by the newest of each link.</summary>
    public Pose3? Latest(string frame, string ancestor) => Compose(frame, ancestor, link => link.Newest);

    /// <summary>The same by the oldest, if the history begins after an instant and is half a second long at least.</summary>
    public Pose3? EarliestAfter(string frame, string ancestor, long stampNs) =>
        Compose(frame, ancestor, link => link.EarliestAfter(stampNs));

    /// <summary>The same at an instant. Null if that is outside a link's history.</summary>
    public Pose3? At(string frame, string ancestor, long stampNs) => Compose(frame, ancestor, link => link.At(stampNs));

    /// <summary>The frame in which this one and all that is fixed to it moves, and how long ago that was heard.</summary>
    public (string Parent, TimeSpan Age)? MovesIn(string frame)
    {
        lock (_lock)
        {
            return Above(frame).FirstOrDefault(link => !link.IsFixed) is { } moving
                ? (moving.Parent, Stopwatch.GetElapsedTime(moving.HeardAt))
                : null;
        }
    }

    /// <summary>Whether any frame moves in this one.</summary>
    public bool HasMovingChild(string frame)
    {
        lock (_lock) return _byChild.Values.Any(link => !link.IsFixed && link.Parent == Plain(frame));
    }

    private static string Plain(string frame) => frame.TrimStart('/');

    private Pose3? Compose(string frame, string ancestor, Func<Link, Pose3?> poseOf)
    {
        Pose3 pose = Rigid.Identity;
        if (AreOneFrame(frame, ancestor)) return pose;
        lock (_lock)
        {
            foreach (Link link in Above(frame))
            {
                if (poseOf(link) is not { } step) return null;
                pose = step.Then(pose);
                if (link.Parent == Plain(ancestor)) return pose;
            }
        }
        return null;
    }

    // The count ends a walk round a cycle, which tf does not forbid anyone to publish.
    private IEnumerable<Link> Above(string frame)
    {
        frame = Plain(frame);
        for (int links = 0; links < _byChild.Count && _byChild.TryGetValue(frame, out Link? link); links++)
        {
            yield return link;
            frame = link.Parent;
        }
    }

    private sealed class Link(string parent, bool isFixed)
    {
        private readonly List<long> _stamps = [];
        private readonly List<Pose3> _poses = [];

        public string Parent => parent;

        public bool IsFixed => isFixed;

        public long HeardAt { get; private set; }

        public Pose3 Newest => _poses[^1];

        public Pose3? EarliestAfter(long stampNs) =>
            isFixed || (_stamps[0] > stampNs && _stamps[^1] - _stamps[0] >= ShortestHistoryNs) ? _poses[0] : null;

        public void Add(long stampNs, Pose3 pose)
        {
            HeardAt = Stopwatch.GetTimestamp();

            // A step back in time, as in a looped replay, ends what was stamped later.
            int kept = _stamps.BinarySearch(stampNs) is var at && at < 0 ? ~at : at;
            if (kept >= 2 && _stamps[kept - 1] - _stamps[kept - 2] < SpacingNs) kept--;
            Remove(kept, _stamps.Count - kept);
            if (kept == MostSamples) Remove(0, MostSamples / 2);
            _stamps.Add(stampNs);
            _poses.Add(pose);
        }

        public Pose3? At(long stampNs)
        {
            int at = isFixed ? 0 : _stamps.BinarySearch(stampNs), next = ~at;
            if (at >= 0) return _poses[at];
            if (next == 0 || next == _stamps.Count) return null;
            return _poses[next - 1].Towards(
                _poses[next], (double)(stampNs - _stamps[next - 1]) / (_stamps[next] - _stamps[next - 1]));
        }

        private void Remove(int first, int count)
        {
            _stamps.RemoveRange(first, count);
            _poses.RemoveRange(first, count);
        }
    }
}
