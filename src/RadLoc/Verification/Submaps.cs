using RadLoc.Calibration;
using RadLoc.Hypotheses;
using RadLoc.Places;

namespace RadLoc.Verification;

/// <summary>Chooses the views of a submap: around a stored keyframe, or behind the newest one.</summary>
internal sealed class Submaps(IKeyframeStore store)
{
    private readonly SubmapBuilder _builder = new();

    // Newest first. The store may be read-only, and so not have them.
    private readonly List<(Node Node, Place Place)> _behind = [];
    private Submap? _ofQuery;

    /// <summary>Of the last query given to <see cref="MoveTo"/>.</summary>
    public Submap OfQuery =>
        _ofQuery ??= Build(_behind.ConvertAll(view => (view.Node, view.Place.Under(_behind[0].Place.Calibration))));

    public void MoveTo(Node node, Place place)
    {
        // The session may have begun before this object did, and a fleet passes over the keyframes that have no candidate.
        if (node.Row >= 0 && _behind is [var last, ..] && last.Node.Index + 1 != node.Index) _behind.Clear();
        if (_behind.Count == 0)
        {
            foreach (Node earlier in node.Session.Nodes.Skip(node.Session.FirstFrom(node.Travelled - Submap.PathMetres)))
                if (earlier != node && earlier.Row >= 0) Push(earlier, store.Read(earlier.Row));
        }
        Push(node, place);
    }

    private void Push(Node node, Place place)
    {
        if (_behind is [var last, var before, ..] && before.Node.PathTo(last.Node) < Submap.ViewSpacingMetres)
            _behind.RemoveAt(0);
        _behind.Insert(0, (node, place));
        _behind.RemoveAll(view => view.Node.PathTo(node) > Submap.PathMetres);
        _ofQuery = null;
    }

    public Submap Around(Node node, Place place, int rowLimit)
    {
        List<(Node Node, Place Place)> views = [(node, place)];
        IReadOnlyList<Node> nodes = node.Session.Nodes;
        int centre = node.Session.FirstFrom(node.Travelled);
        foreach (int direction in (ReadOnlySpan<int>)[-1, 1])
        {
            Node last = node;
            for (int at = centre + direction; at >= 0 && at < nodes.Count; at += direction)
            {
                // However sparse the keyframes, the next one counts.
                double reach = last == node ? Submap.PathMetres : (Submap.PathMetres + Submap.ViewSpacingMetres) / 2;
                if (nodes[at].PathTo(node) > reach || nodes[at].Row < 0 || nodes[at].Row >= rowLimit) break;
                if (nodes[at].PathTo(last) >= Submap.ViewSpacingMetres && store.Read(nodes[at].Row) is { Peaks: not [] } view)
                    views.Add((last = nodes[at], view));
            }
        }
        return Build(views);
    }

    private Submap Build(List<(Node Node, Place Place)> views)
    {
        // Views that are nearly the same would make all that moves with the vehicle last.
        var (node, place) = views[0];
        Pose2 radar = node.Pose * place.Mount;
        return _builder.Build([.. views
            .Where(view => view.Node == node
                || (view.Node.PathTo(node) >= Submap.ViewSpacingMetres / 2 && view.Place.Peaks is not []))
            .DistinctBy(view => view.Place.Loan?.Lender ?? view.Node.Index)
            .Select(view => new View(view.Place, radar.To(view.Node.Pose * view.Place.Mount)))]);
    }
}
