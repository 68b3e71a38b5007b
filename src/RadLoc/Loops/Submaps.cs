using RadLoc.Hypotheses;
using RadLoc.Places;
using RadLoc.Verification;

namespace RadLoc.Loops;

/// <summary>Chooses the views of a submap: around a stored keyframe, or behind the newest one.</summary>
internal sealed class Submaps(IKeyframeStore store)
{
    /// <summary>A view whose heading is less sure than this would smear the far returns by two pixels or more.</summary>
    private const double LoosestRadians = 0.03;

    private readonly SubmapBuilder _builder = new();

    // Newest first. The store may be read-only, and so not have them.
    private readonly List<(Node Node, Place Place)> _behind = [];
    private Submap? _ofQuery;

    /// <summary>Of the last query given to <see cref="MoveTo"/>.</summary>
    public Submap OfQuery => _ofQuery ??= Build(
        _behind.ConvertAll(view => (view.Node, view.Place.Under(_behind[0].Place.Calibration))), _behind[0].Place.Scale);

    public void MoveTo(Node node, Place place)
    {
        if (_behind is [var newest, ..] && newest.Node == node) return;

        // The session may have begun before this object did, and a fleet passes over the keyframes that have no candidate.
        if (node.Row >= 0 && _behind is [var last, ..] && last.Node.Index + 1 != node.Index) _behind.Clear();
        double path = Submap.PathAt(place.Scale);
        if (_behind.Count == 0)
        {
            foreach (Node earlier in node.Session.Nodes.Skip(node.Session.FirstFrom(node.Travelled - path)))
            {
                if (earlier.Index >= node.Index) break;
                if (earlier.Row >= 0) Push(earlier, store.Read(earlier.Row), path);
            }
        }
        Push(node, place, path);
    }

    /// <param name="node">The keyframe.</param>
    /// <param name="place">Its scan.</param>
    /// <param name="rowLimit">Only the rows below this give views.</param>
    /// <param name="scale">Of the submap, if not the place's own.</param>
    public Submap Around(Node node, Place place, int rowLimit, float? scale = null)
    {
        List<(Node Node, Place Place)> views = [(node, place)];
        IReadOnlyList<Node> nodes = node.Session.Nodes;
        int centre = node.Session.FirstFrom(node.Travelled);
        double path = Submap.PathAt(scale ?? place.Scale), spacing = path / Submap.ViewsAlong;
        foreach (int direction in (ReadOnlySpan<int>)[-1, 1])
        {
            Node last = node;
            for (int at = centre + direction; at >= 0 && at < nodes.Count; at += direction)
            {
                // However sparse the keyframes, the next one counts.
                double reach = last == node ? path : (path + spacing) / 2;
                if (nodes[at].PathTo(node) > reach || nodes[at].Row < 0 || nodes[at].Row >= rowLimit) break;
                if (nodes[at].PathTo(last) >= spacing && store.Read(nodes[at].Row) is { Peaks: not [] } view)
                    views.Add((last = nodes[at], view));
            }
        }
        return Build(views, scale ?? place.Scale);
    }

    /// <summary>A keyframe with the scan of another nearby, as if the radar were mounted where that was taken.</summary>
    public static Place WithScanOf(Place place, Node node, Place donated, Node donor)
    {
        UncertainPose mount = node.Session.Between(node, donor) * donated.Mount;
        return donated with { Keyframe = place.Keyframe, Mount = mount.Pose, Proxy = new Proxy(donor.Index, mount.Covariance) };
    }

    private void Push(Node node, Place place, double path)
    {
        if (_behind is [var last, var before, ..] && before.Node.PathTo(last.Node) < path / Submap.ViewsAlong)
            _behind.RemoveAt(0);
        _behind.Insert(0, (node, place));
        _behind.RemoveAll(view => view.Node.PathTo(node) > path);
        _ofQuery = null;
    }

    private Submap Build(List<(Node Node, Place Place)> views, float scale)
    {
        // Views that are nearly the same would make all that moves with the vehicle last.
        var (node, place) = views[0];
        Pose2 radar = node.Pose * place.Mount;
        double apart = Submap.PathAt(scale) / Submap.ViewsAlong / 2;
        IEnumerable<View> distinct = views
            .Where(view => view.Node == node || (view.Node.PathTo(node) >= apart && view.Place.Peaks is not []
                && node.Session.Between(node, view.Node).Covariance.YawYaw < LoosestRadians * LoosestRadians))
            .DistinctBy(view => view.Place.Proxy?.Donor ?? view.Node.Index)
            .Select(view => new View(view.Place, radar.To(view.Node.Pose * view.Place.Mount)));
        return _builder.Build([.. distinct], scale);
    }
}
