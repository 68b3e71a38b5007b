using RadLoc.Calibration;
using RadLoc.Gnss;

namespace RadLoc.Graph;

/// <summary>
/// Collects keyframes and loops into a pose graph. They may come in any order, more than once, or with gaps, as they
/// do to a subscriber that joins late.
/// </summary>
internal sealed class KeyframeGraph
{
    private static readonly Covariance3 SurestMetre = Covariance3.FromSigmas(0.01, 0.0003);

    private readonly OrderedDictionary<Guid, Dictionary<uint, Keyframe>> _sessions = [];
    private readonly OrderedDictionary<(KeyframeId Match, KeyframeId Query), LoopConstraint> _loops = [];
    private readonly Dictionary<(KeyframeId Match, KeyframeId Query), (uint Revision, bool IsAccepted)> _revised = [];
    private readonly Dictionary<(KeyframeId Keyframe, Geodetic Position), KeyframeFix> _fixes = [];
    private PrunedGraph _pruned = PrunedGraph.Nothing;
    private ILookup<Guid, KeyframeRange> _removed = PrunedGraph.Nothing.Removed.ToLookup(range => range.Session);

    public KeyframeGraph()
    {
    }

    public KeyframeGraph(IEnumerable<Keyframe> keyframes, IEnumerable<LoopConstraint> loops)
    {
        foreach (Keyframe keyframe in keyframes) Add(keyframe);
        foreach (LoopConstraint loop in loops) Add(loop);
    }

    /// <summary>The loops that stand.</summary>
    public IEnumerable<LoopConstraint> Loops => _loops.Where(loop => Stands(loop.Key)).Select(loop => loop.Value);

    /// <summary>
    /// Whether several robots each hold a copy, which they have heard in different orders. It is then solved in an order that
    /// depends on its content alone, so that all of them arrive at one frame: that of the session with the earliest stamp.
    /// </summary>
    public bool IsShared { get; set; }

    /// <summary>The option <c>odometry_drift</c>. Loops are doubted as the detector doubted them, so give it the same.</summary>
    public double WorstDrift { get; set; }

    /// <summary>Returns whether it was new.</summary>
    public bool Add(Keyframe keyframe)
    {
        if (IsRemoved(keyframe.Id)) return false;
        if (!_sessions.TryGetValue(keyframe.Id.Session, out var session)) _sessions[keyframe.Id.Session] = session = [];
        return session.TryAdd(keyframe.Id.Index, keyframe);
    }

    /// <summary>
    /// Returns whether it was new, or told more than before. It is left out of a solution until both of its keyframes are here.
    /// </summary>
    public bool Add(LoopConstraint loop)
    {
        bool tellsMore = _loops.GetValueOrDefault((loop.Match, loop.Query)) is not { } held
            || (held.Calibration is null && loop.Calibration is not null) || (loop.IsByHand && !held.IsByHand);
        if (!tellsMore || IsRemoved(loop.Match) || IsRemoved(loop.Query)) return false;
        _loops[(loop.Match, loop.Query)] = loop;
        return true;
    }

    public bool Has(LoopConstraint loop) => _loops.ContainsKey((loop.Match, loop.Query));

    /// <summary>Returns whether it was new, or told more than before.</summary>
    public bool Add(KeyframeFix fix)
    {
        bool tellsMore = !_fixes.TryGetValue((fix.Keyframe, fix.Position), out var held)
            || (held.Timing is null && fix.Timing is not null);
        if (!tellsMore || IsRemoved(fix.Keyframe)) return false;
        _fixes[(fix.Keyframe, fix.Position)] = fix;
        return true;
    }

    /// <summary>Drops what was pruned, now and whenever it comes again, and takes what stands in for it.</summary>
    public void Prune(PrunedGraph pruned)
    {
        (_pruned, _removed) = (pruned, pruned.Removed.ToLookup(range => range.Session));
        foreach (Keyframe keyframe in pruned.Rejoined)
            if (!Add(keyframe) && !IsRemoved(keyframe.Id)) _sessions[keyframe.Id.Session][keyframe.Id.Index] = keyframe;
        foreach (var (id, session) in _sessions.Where(session => _removed.Contains(session.Key)).ToList())
        {
            foreach (Keyframe gone in session.Values.Where(keyframe => IsRemoved(keyframe.Id))) session.Remove(gone.Id.Index);
            if (session.Count == 0) _sessions.Remove(id);
        }

        List<LoopConstraint> loops = [.. _loops.Values];
        _loops.Clear();
        loops.ForEach(loop => Add(loop));
        foreach (var ends in _revised.Keys.Where(ends => IsRemoved(ends.Match) || IsRemoved(ends.Query))) _revised.Remove(ends);
        foreach (var gone in _fixes.Keys.Where(fix => IsRemoved(fix.Keyframe))) _fixes.Remove(gone);
    }

    public bool Has(Guid session) => _sessions.ContainsKey(session);

    /// <summary>Returns whether it told anything new.</summary>
    public bool Add(LoopStatus status) => Add(status.Loop) | Revise(status.Ends, status.Revision, status.IsAccepted);

    /// <summary>
    /// Takes a loop's status, before or after the loop itself. The highest revision holds. Returns whether this one does.
    /// </summary>
    public bool Revise((KeyframeId Match, KeyframeId Query) ends, uint revision, bool isAccepted)
    {
        var (heldRevision, heldAccepted) = _revised.GetValueOrDefault(ends, (0u, true));
        if (LoopStatus.RankOf(revision, isAccepted) <= LoopStatus.RankOf(heldRevision, heldAccepted)) return false;
        _revised[ends] = (revision, isAccepted);
        return true;
    }

    public bool Has(Guid session, uint index) =>
        _sessions.TryGetValue(session, out var keyframes) && keyframes.ContainsKey(index);

    /// <summary>How many keyframes are known to exist and are not here: those before one that is, or named by a loop.</summary>
    public long CountMissing()
    {
        Dictionary<Guid, uint> highest = _sessions.ToDictionary(session => session.Key, session => session.Value.Keys.Max());
        foreach (var (match, query) in _loops.Keys)
        {
            foreach (KeyframeId end in (ReadOnlySpan<KeyframeId>)[match, query])
                highest[end.Session] = Math.Max(highest.GetValueOrDefault(end.Session), end.Index);
        }
        long removed = highest.Sum(
            top => _removed[top.Key].Sum(gap => Math.Max(0, Math.Min(gap.Last, top.Value) + 1L - gap.First)));
        return highest.Values.Sum(index => index + 1L) - removed - _sessions.Values.Sum(session => (long)session.Count);
    }

    /// <summary>Sessions keep the order in which they were added, as in a map.</summary>
    public SolvedGraph Solve() => Solve(CancellationToken.None);

    /// <inheritdoc cref="Solve()"/>
    /// <exception cref="OperationCanceledException">It was told to stop.</exception>
    public SolvedGraph Solve(CancellationToken stop) => Solve(_sessions.Keys, stop);

    /// <summary>For sessions that may have been added in another order than they were driven.</summary>
    public SolvedGraph SolveOldestFirst(CancellationToken stop = default) => Solve(SessionsOldestFirst(), stop);

    private SolvedGraph Solve(IEnumerable<Guid> sessions, CancellationToken stop)
    {
        IEnumerable<LoopConstraint> standing = Loops;
        if (IsShared)
        {
            sessions = sessions.OrderBy(session => (_sessions[session].MinBy(at => at.Key).Value.Id.StampNs, session));
            standing = standing.OrderBy(loop => (loop.Query.Session, loop.Query.Index, loop.Match.Session, loop.Match.Index));
        }
        List<Keyframe> keyframes = [.. sessions.SelectMany(session => _sessions[session].Values.OrderBy(k => k.Id.Index))];
        var vertices = new Dictionary<(Guid, uint), int>(keyframes.Count);
        var odometry = new List<Edge>(keyframes.Count);
        foreach (var (vertex, keyframe) in keyframes.Index())
        {
            vertices[(keyframe.Id.Session, keyframe.Id.Index)] = vertex;
            if (vertex > 0 && keyframes[vertex - 1].Id.Session == keyframe.Id.Session)
                odometry.Add(OdometryInto(vertex, keyframes[vertex - 1], keyframe));
        }

        int VertexOf(KeyframeId id) => vertices.GetValueOrDefault((id.Session, id.Index), -1);
        List<LoopConstraint> loops =
            [.. standing.Where(loop => (VertexOf(loop.Match), VertexOf(loop.Query))
                is (>= 0 and var from, >= 0 and var to) && from != to)];

        // A session's calibration improves as it is driven, so its newest loop has the best.
        Dictionary<Guid, RadarCalibration> calibrations = [];
        foreach (LoopConstraint loop in loops.OrderBy(loop => VertexOf(loop.Query)))
        {
            if (loop.Calibration?.Match.Used is { } ofMatch) calibrations[loop.Match.Session] = ofMatch;
            if (loop.Calibration?.Query.Used is { } ofQuery) calibrations[loop.Query.Session] = ofQuery;
        }
        List<Edge> edges = loops.ConvertAll(loop => EdgeOf(loop, VertexOf, calibrations));
        var graph = new PoseGraph(keyframes.ConvertAll(keyframe => keyframe.Pose), odometry, edges)
        {
            Keyframes = keyframes,
            Calibrations = calibrations,
            WorstDrift = WorstDrift,
            Constraints = [.. _pruned.Constraints.Select(c => new Edge(VertexOf(c.From), VertexOf(c.To), c.Pose, c.Covariance))
                .Where(edge => edge is { From: >= 0, To: >= 0, Covariance.IsPositiveDefinite: true } && edge.From != edge.To)],
            Fixes = [.. _fixes.Values.Select(fix => new VertexFix(VertexOf(fix.Keyframe), fix)).Where(fix => fix.Vertex >= 0)],
        };
        GraphSolution solution = GraphOptimizer.Solve(graph, stop);

        // Anchors are each robot's own, and the robots of a fleet must arrive at one frame.
        if (!IsShared || _pruned.Removed.Count > 0)
            Anchoring.Apply(solution, _pruned.Anchors.Select(at => (VertexOf(at.Keyframe), at)).Where(at => at.Item1 >= 0));
        return new SolvedGraph(keyframes, loops, vertices, graph, solution);
    }

    private bool IsRemoved(KeyframeId id) => _removed.Contains(id.Session) && _removed[id.Session].Any(range => range.Holds(id));

    public bool Stands((KeyframeId, KeyframeId) ends) => !_revised.TryGetValue(ends, out var held) || held.IsAccepted;

    public Edge OdometryInto(int vertex, Keyframe before, Keyframe keyframe)
    {
        bool follows = before.Id.Index + 1 == keyframe.Id.Index
            || _removed[before.Id.Session].Contains(new(before.Id.Session, before.Id.Index + 1, keyframe.Id.Index - 1));
        Pose2 step = follows ? keyframe.FromPrevious : before.Pose.To(keyframe.Pose);
        Covariance3 c = Usable(follows ? keyframe.FromPreviousCovariance : default, step);

        // Many odometry nodes fill in a token covariance. Believed to the letter, it would make every loop look wrong.
        Covariance3 least = SurestMetre.Times(step.Length);
        c = c with { XX = Math.Max(c.XX, least.XX), YY = Math.Max(c.YY, least.YY), YawYaw = Math.Max(c.YawYaw, least.YawYaw) };
        return new Edge(vertex - 1, vertex, step, c);
    }

    /// <summary>A loop under these calibrations of its sessions.</summary>
    public static Edge EdgeOf(
        LoopConstraint loop, Func<KeyframeId, int> vertexOf, IReadOnlyDictionary<Guid, RadarCalibration> calibrations)
    {
        loop = loop.Under(calibrations.GetValueOrDefault);
        return new Edge(vertexOf(loop.Match), vertexOf(loop.Query), loop.Pose, Usable(loop.Covariance, loop.Pose))
        {
            Noise = loop.Calibration is { Noise: { IsPositiveDefinite: true } noise } ? noise : null,
            IsBelieved = loop.IsByHand,
        };
    }

    /// <summary>An edge without a proper covariance counts as loose, the more so the longer it is.</summary>
    private static Covariance3 Usable(Covariance3 covariance, Pose2 pose) =>
        covariance.IsPositiveDefinite
            ? covariance
            : Covariance3.FromSigmas(0.1 + 0.05 * pose.Length, 0.01 + 0.0005 * pose.Length);

    /// <summary>
    /// The first session fixes the map's frame, and a late subscriber hears of the newest first. But a loop's match is
    /// always the older end, so sessions go in the order heard, each after those that it matched.
    /// </summary>
    private List<Guid> SessionsOldestFirst()
    {
        ILookup<Guid, Guid> matched = Loops.Select(loop => (Newer: loop.Query.Session, Older: loop.Match.Session))
            .Distinct().Where(pair => _sessions.ContainsKey(pair.Older))
            .OrderBy(pair => _sessions.IndexOf(pair.Older)).ToLookup(pair => pair.Newer, pair => pair.Older);
        List<Guid> ordered = [];
        HashSet<Guid> seen = [];
        var path = new Stack<Guid>();
        foreach (Guid session in _sessions.Keys.Where(seen.Add))
        {
            for (path.Push(session); path.TryPeek(out Guid newer);)
            {
                if (matched[newer].Where(seen.Add).Take(1).ToList() is [Guid older]) path.Push(older);
                else ordered.Add(path.Pop());
            }
        }
        return ordered;
    }
}
