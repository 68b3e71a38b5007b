using RadLoc.Gnss;
using RadLoc.Graph;

namespace RadLoc.Ros.Nodes.Backend;

/// <summary>
/// The optimised trajectory of a graph that is still growing. Odometry needs no solve. In a large graph, nor do the loops of
/// a revisit: they are fitted by a <see cref="LocalUpdate"/>, and one full solve follows when the revisit has ended.
/// </summary>
/// <param name="worstDrift">The option <c>odometry_drift</c>, or 0.</param>
internal sealed class LiveTrajectory(double worstDrift = 0)
{
    /// <summary>A smaller graph is solved in a fraction of a second.</summary>
    public const int LeastForUpdates = 2 * LocalUpdate.MovedKeyframes;

    private const double MetresAfterRevisit = 2 * GraphOptimizer.SharingMetres;
    private const int MostLoopsBetweenSolves = LocalUpdate.MovedKeyframes / 2;

    private readonly KeyframeGraph _graph = new() { WorstDrift = worstDrift };
    private readonly List<(Keyframe Keyframe, Pose2 Pose)> _poses = [];
    private readonly List<Keyframe> _unplaced = [];
    private readonly List<LoopConstraint> _newLoops = [];
    private LocalUpdate? _local;
    private Guid? _session;
    private int _tip;
    private double _metresSinceLoop;
    private bool _needsSolving, _hasWaitingLoops;

    /// <summary>The last full solution.</summary>
    public SolvedGraph? Solved { get; private set; }

    /// <summary>The keyframes of the session being followed and of all that are linked to it, oldest session first.</summary>
    public IReadOnlyList<(Keyframe Keyframe, Pose2 Pose)> Poses => _poses;

    /// <summary>The newest keyframe of the session being followed.</summary>
    public (Keyframe Keyframe, Pose2 Pose) Tip => _poses[_tip];

    public long CountMissing() => _graph.CountMissing();

    /// <summary>Returns whether it was new.</summary>
    public bool Add(Keyframe keyframe)
    {
        if (!_graph.Add(keyframe)) return false;
        _unplaced.Add(keyframe);
        return true;
    }

    /// <summary>Takes another robot's keyframe. From then on, the frame is the one that all of the fleet arrive at.</summary>
    public void AddOfPeer(Keyframe keyframe)
    {
        _needsSolving |= !_graph.IsShared;
        _graph.IsShared = true;
        Add(keyframe);
    }

    public void Add(LoopConstraint loop)
    {
        bool isNew = !_graph.Has(loop);
        if (!_graph.Add(loop)) return;
        _needsSolving |= _local is null || !_graph.Stands((loop.Match, loop.Query));

        // A loop comes a second time, with its calibration. If it has been fitted already, the next full solve takes that.
        int waiting = _newLoops.FindLastIndex(other => (other.Match, other.Query) == (loop.Match, loop.Query));
        if (waiting >= 0) _newLoops[waiting] = loop;
        else if (isNew) _newLoops.Add(loop);
    }

    /// <summary>Has the next <see cref="Follow"/> solve in full, if any loop has only been fitted locally.</summary>
    public void Settle() => _needsSolving |= _local?.LoopCount + _newLoops.Count > 0;

    public void Add(KeyframeFix fix) => _needsSolving |= _graph.Add(fix);

    public void Prune(PrunedGraph pruned)
    {
        _graph.Prune(pruned);
        _needsSolving = true;
    }

    /// <inheritdoc cref="KeyframeGraph.Revise"/>
    public void Revise((KeyframeId Match, KeyframeId Query) ends, uint revision, bool isAccepted) =>
        _needsSolving |= _graph.Revise(ends, revision, isAccepted);

    /// <summary>Brings <see cref="Poses"/> up to date for a session. Returns whether they changed.</summary>
    public bool Follow(Guid session, CancellationToken stop = default)
    {
        if (!_graph.Has(session)) return false;

        // A loop that came ahead of its keyframe waits for it.
        List<LoopConstraint> loops = _newLoops.FindAll(HasEnds);
        _newLoops.RemoveAll(HasEnds);
        _metresSinceLoop = loops.Count > 0 ? 0 : _metresSinceLoop + _unplaced.Sum(keyframe => keyframe.FromPrevious.Length);
        _needsSolving |= session != _session || _local?.LoopCount + loops.Count > MostLoopsBetweenSolves
            || (_local?.LoopCount > 0 && _metresSinceLoop > MetresAfterRevisit);

        bool changed = _needsSolving || _unplaced.Count + loops.Count > 0;
        if (_needsSolving || !_unplaced.All(TryExtend) || (loops.Count > 0 && !TryUpdate(loops))) Solve(session, stop);
        _unplaced.Clear();
        return changed;
    }

    private bool HasEnds(LoopConstraint loop) =>
        _graph.Has(loop.Match.Session, loop.Match.Index) && _graph.Has(loop.Query.Session, loop.Query.Index);

    private bool TryUpdate(List<LoopConstraint> loops)
    {
        if (_local?.TryAdd(loops) != true) return false;
        for (int i = 0; i < _poses.Count; i++) _poses[i] = (_poses[i].Keyframe, _local.PoseOf(_poses[i].Keyframe.Id));
        return true;
    }

    private bool TryExtend(Keyframe keyframe)
    {
        // A loop may have come ahead of its keyframe, and then counts from now on.
        if (_hasWaitingLoops) return false;
        int last = _poses.FindLastIndex(placed => placed.Keyframe.Id.Session == keyframe.Id.Session);

        // The driving of a robot that is not linked to this one changes nothing here.
        if (last < 0) return _graph.IsShared;
        if (keyframe.Id.Index != _poses[last].Keyframe.Id.Index + 1) return false;
        _local?.Append(_poses[last].Keyframe.Id, keyframe.Id, _graph.OdometryInto(0, _poses[last].Keyframe, keyframe).Measured);
        _poses.Insert(last + 1, (keyframe, _poses[last].Pose * keyframe.FromPrevious));
        if (last <= _tip) _tip++;
        return true;
    }

    private void Solve(Guid session, CancellationToken stop)
    {
        _needsSolving = true;
        SolvedGraph solved = _graph.SolveOldestFirst(stop);
        int origin =
            solved.Solution.Origins[solved.VertexOf(solved.Keyframes.First(keyframe => keyframe.Id.Session == session).Id)];
        _poses.Clear();
        _poses.AddRange(solved.Keyframes.Zip(solved.Poses).Where((_, vertex) => solved.Solution.Origins[vertex] == origin));
        _tip = _poses.FindLastIndex(placed => placed.Keyframe.Id.Session == session);
        _hasWaitingLoops = solved.Loops.Count < _graph.Loops.Count();
        _local = solved.Keyframes.Count >= LeastForUpdates && solved.Graph.Fixes.Count == 0 ? new LocalUpdate(solved) : null;
        _newLoops.Clear();
        (Solved, _session, _needsSolving) = (solved, session, false);
    }
}
