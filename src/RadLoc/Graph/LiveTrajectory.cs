using RadLoc.Gnss;

namespace RadLoc.Graph;

/// <summary>
/// The optimised trajectory of a graph that is still growing. It solves again only when more than odometry was added.
/// </summary>
internal sealed class LiveTrajectory
{
    private readonly KeyframeGraph _graph = new();
    private readonly List<(Keyframe Keyframe, Pose2 Pose)> _poses = [];
    private readonly List<Keyframe> _unplaced = [];
    private Guid? _session;
    private int _tip;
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

    public void Add(LoopConstraint loop) => _needsSolving |= _graph.Add(loop);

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
    public bool Follow(Guid session)
    {
        if (!_graph.Has(session)) return false;
        bool changed = _needsSolving || _unplaced.Count > 0 || session != _session;
        if (_needsSolving || session != _session || !_unplaced.All(TryExtend)) Solve(session);
        _unplaced.Clear();
        return changed;
    }

    private bool TryExtend(Keyframe keyframe)
    {
        // A loop may have come ahead of its keyframe, and then counts from now on.
        if (_hasWaitingLoops) return false;
        int last = _poses.FindLastIndex(placed => placed.Keyframe.Id.Session == keyframe.Id.Session);

        // The driving of a robot that is not linked to this one changes nothing here.
        if (last < 0) return _graph.IsShared;
        if (keyframe.Id.Index != _poses[last].Keyframe.Id.Index + 1) return false;
        _poses.Insert(last + 1, (keyframe, _poses[last].Pose * keyframe.FromPrevious));
        if (last <= _tip) _tip++;
        return true;
    }

    private void Solve(Guid session)
    {
        SolvedGraph solved = _graph.SolveOldestFirst();
        int origin =
            solved.Solution.Origins[solved.VertexOf(solved.Keyframes.First(keyframe => keyframe.Id.Session == session).Id)];
        _poses.Clear();
        _poses.AddRange(solved.Keyframes.Zip(solved.Poses).Where((_, vertex) => solved.Solution.Origins[vertex] == origin));
        _tip = _poses.FindLastIndex(placed => placed.Keyframe.Id.Session == session);
        _hasWaitingLoops = solved.Loops.Count < _graph.Loops.Count();
        (Solved, _session, _needsSolving) = (solved, session, false);
    }
}
