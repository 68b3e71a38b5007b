using RadLoc.Verification;

namespace RadLoc.Hypotheses;

/// <summary>
/// The claim that a stretch of a drive is on mapped ground: loops that agree through the little odometry between them, and so
/// are right or wrong together. Its evidence is in log-odds, and is counted by the metre.
/// </summary>
internal sealed class Hypothesis
{
    /// <summary>Two views are independent once the vehicle has moved about this far.</summary>
    public const double ViewMetres = 12;

    /// <summary>
    /// What misled one view misleads the next, so views do not add up. They are averaged, over about this path.
    /// </summary>
    private const double MemoryMetres = 10;

    /// <summary>
    /// A copy of a street seldom goes on for long, so each block's length of agreement adds up to 1 to the log-odds. Its weight
    /// rises from 0 to 1 as the view's own log-odds rise between these two.
    /// </summary>
    private const double ClearFrom = 2, ClearTo = 8, BlockMetres = 25;

    private const double LogOddsPerDisagreeingMetre = 0.25;

    /// <summary>
    /// Just past a twin block, its buildings become the distant returns, so those match too. Earlier views whose distant returns
    /// differed therefore count against a hypothesis for good.
    /// </summary>
    private const double LogOddsPerTwinMetre = 0.15, MostAsTwin = 3;

    private readonly List<Loop> _loops = [];
    private double _recent, _best, _length, _disagreeingMetres, _twinMetres;
    private double _viewMetres, _viewLogOdds, _recentBefore;
    private Node? _judgedAt;

    public IReadOnlyList<Loop> Loops => _loops;

    public Loop Last => _loops[^1];

    /// <summary>The last loop that was judged on its own submaps.</summary>
    public Loop LastView { get; private set; } = null!;

    public LoopState State { get; set; }

    /// <summary>As of the last time that it was judged.</summary>
    public PendingReason PendingReason { get; set; } = PendingReason.TooLittleEvidence;

    /// <summary>What the rest of the graph says of it.</summary>
    public Prior Prior { get; set; }

    public double SpanMetres => _loops[0].Query.PathTo(Last.Query);

    public Support Gathered => new(_best, _length);

    /// <summary>What the scans say for it.</summary>
    public double Support => Last.Model.LogOddsOf(Gathered);

    /// <summary>
    /// Where the graph would put the vehicle on the same ground without it, scans that disagree only show that the place changed.
    /// </summary>
    public double LogOdds => Prior.LogOdds + Support - (Prior.IsTight ? 0 : Against);

    private double Against =>
        LogOddsPerDisagreeingMetre * _disagreeingMetres + Math.Min(LogOddsPerTwinMetre * _twinMetres, MostAsTwin);

    /// <summary>Whether this query needs a view of its own. Once the hypothesis is believed, there is less hurry.</summary>
    public bool IsDueAt(Node query) => LastView.Query.PathTo(query) >= (State == LoopState.Accepted ? 1 : 0.3) * ViewMetres;

    public void Add(Loop loop)
    {
        loop.Hypothesis = this;
        if (_loops is [.., var last]) loop.Rise = last.ClimbOf(loop.Match, loop.Query).Unexplained;
        _loops.Add(loop);
        if (!loop.IsNewView) return;

        _viewMetres = Advance(loop.Query);
        (_recentBefore, LastView) = (_recent, loop);
        Credit(loop.LogOdds);
        if (State != LoopState.Accepted) _twinMetres += _viewMetres * Prior.Probability(-loop.LogOddsGivenPose);
    }

    /// <summary>
    /// Takes another loop of the last view's query, which agrees with it. Where part of the view is hidden, a keyframe further
    /// along the road may share more of it than the nearest does.
    /// </summary>
    public void Corroborate(Loop loop)
    {
        if (loop.IsNewView && loop.Query == LastView.Query && loop.LogOdds > _viewLogOdds) Credit(loop.LogOdds);
    }

    /// <summary>How many metres of clear agreement it has had after this query.</summary>
    public double ClearMetresAfter(Node query)
    {
        double metres = 0;
        for (int at = _loops.Count - 1; at >= 0 && _loops[at].Query.Index > query.Index; at--) metres += _loops[at].ClearMetres;
        return metres;
    }

    /// <summary>Records a test at this query that gave no loop.</summary>
    /// <param name="query">Where it was tested.</param>
    /// <param name="scansDisagree">Whether it put the vehicle on mapped ground, and the scans showed another place.</param>
    public void Miss(Node query, bool scansDisagree)
    {
        double metres = Advance(query);
        if (scansDisagree) _disagreeingMetres += metres;
    }

    /// <summary>Takes over the loops and the evidence of another, which makes the same claim.</summary>
    public void Absorb(Hypothesis other)
    {
        foreach (Loop loop in other._loops) loop.Hypothesis = this;
        bool isLater = other._loops[0].Query.Index > Last.Query.Index;
        if (other.Last.Query.Index > Last.Query.Index)
            (LastView, _judgedAt, _recent, _disagreeingMetres) = (other.LastView, other._judgedAt, other._recent, 0);
        _loops.AddRange(other._loops);
        if (!isLater) _loops.Sort((a, b) => (a.Query.Index, a.Match.Row).CompareTo((b.Query.Index, b.Match.Row)));
        (_best, _length) = (Math.Max(_best, other._best), _length + other._length);
    }

    /// <summary>Drops the oldest loops, but never the last, and returns them.</summary>
    public List<Loop> ForgetBefore(double travelled)
    {
        List<Loop> old = [.. _loops.SkipLast(1).TakeWhile(loop => loop.Query.Travelled < travelled)];
        _loops.RemoveRange(0, old.Count);
        return old;
    }

    /// <summary>Sets what the last view is worth.</summary>
    private void Credit(double logOdds)
    {
        // An ambiguous place says nothing against it, so the average does not go below zero.
        _viewLogOdds = logOdds;
        _recent =
            Math.Max(0, _recentBefore + Math.Min(logOdds, LoopModel.MostByViews) * (1 - Math.Exp(-_viewMetres / MemoryMetres)));
        _best = Math.Max(_best, _recent);
        double more = _viewMetres * Math.Clamp((logOdds - ClearFrom) / (ClearTo - ClearFrom), 0, 1) - LastView.ClearMetres;
        LastView.ClearMetres += (float)more;
        _length += more / BlockMetres;
        _disagreeingMetres = Math.Max(0, _disagreeingMetres - 2 * more);
    }

    /// <summary>
    /// Returns the metres of street that a view at this query stands for. However sparse the keyframes, it is one view.
    /// </summary>
    private double Advance(Node query)
    {
        double metres = Math.Min(_judgedAt?.PathTo(query) / Math.Max(1, Last.Scale / 2) ?? ViewMetres / 3, ViewMetres);
        _recent *= Math.Exp(-metres / MemoryMetres);
        _judgedAt = query;
        return metres;
    }
}
