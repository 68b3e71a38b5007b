using RadLoc.Hypotheses;
using RadLoc.Places;
using RadLoc.Registration;
using RadLoc.Scans;

namespace RadLoc.Fleet;

/// <summary>Finds the places that are worth registering against a query, while one of the two has only a sketch.</summary>
internal sealed class SketchSearch(DetectorOptions options, IKeyframeStore store) : IDisposable
{
    /// <summary>Of unrelated streets, 99 in 100 score under 13. A street that is the same scores over 20.</summary>
    private const float LeastScore = 14;

    private const int SignaturesPerCandidate = 4, MostScreened = 8, MostCorrelated = 2, MostRemembered = 1024;

    private readonly Registrar _registrar = new();
    private readonly SparseCorrelator _screen = new();
    private readonly Side _own = new(options), _peers = new(options);
    private readonly Dictionary<Node, byte[]> _sketchRings = [];

    /// <summary>Takes the keyframes in the order of their rows.</summary>
    public void Add(Node node, PlaceKeys keys, bool isPeer) => (isPeer ? _peers : _own).Add(node, keys);

    /// <summary>Searches the other side's earlier rows, but no hidden session and no place that is already predicted.</summary>
    public List<Node> Search(Node node, Place query, bool isPeer, IEnumerable<Node> predicted)
    {
        List<Node> tried = [.. predicted], worthIt = [];
        double size = Place.SizeAt(isPeer ? Sketch.ScaleOf(query.Sketch) : query.Scale);
        bool IsNew(Node match) => !match.Session.IsHidden && !tried.Exists(other => other.PathTo(match) < size);
        var alike = (isPeer ? _own : _peers).Alike(query, node.Row).Where(IsNew)
            .Select(match => (Node: match, Rings: isPeer ? store.ReadRings(match.Row) : RingsOfSketch(match)))
            .Where(match => match.Rings is not []).ToList();
        if (alike.Count == 0) return worthIt;

        byte[] peaks = isPeer ? Sketch.Peaks(query.Sketch) : query.Peaks;
        _registrar.Rings.SetQuery(isPeer ? _registrar.SearchRings(peaks) : query.Rings);
        var ranked = alike.ConvertAll(match => (match.Node, Turn: _registrar.Rings.Compare(match.Rings)));
        _screen.SetQuery(_registrar.Whitened(peaks), Peak.ScaleOf(peaks));
        var screened =
            from match in ranked.OrderBy(at => at.Turn.Distance).Take(MostScreened)
            let place = store.Read(match.Node.Row)
            let others = isPeer ? place.Peaks : Sketch.Peaks(place.Sketch)
            orderby _screen.Correlate(others, match.Turn.Yaw).Score descending
            select (match.Node, Peaks: others, match.Turn.Yaw);
        foreach (var (match, others, yaw) in screened.Where(at => IsNew(at.Node)).Take(MostCorrelated))
        {
            tried.Add(match);
            CoarsePose fit = _registrar.Correlate(others, yaw);
            if (fit.Score >= LeastScore && fit.Pose.Length <= Math.Max(options.MaxLoopOffset, size) + Sketch.SpacingMetres)
                worthIt.Add(match);
        }
        return worthIt;
    }

    public void Dispose() => _registrar.Dispose();

    private byte[] RingsOfSketch(Node node)
    {
        if (_sketchRings.TryGetValue(node, out byte[]? rings)) return rings;
        if (_sketchRings.Count == MostRemembered) _sketchRings.Clear();
        byte[] sketch = store.Read(node.Row).Sketch;
        return _sketchRings[node] = sketch is [] ? [] : _registrar.SearchRings(Sketch.Peaks(sketch));
    }

    /// <summary>The search keys of this robot's keyframes, or of all the others'.</summary>
    private sealed class Side(DetectorOptions options)
    {
        private readonly List<Node> _nodes = [];
        private readonly BandSearch _bands = new(options);
        private readonly SignatureSearch _signatures = new(SignaturesPerCandidate * options.Candidates);

        public void Add(Node node, PlaceKeys keys)
        {
            _nodes.Add(node);
            _bands.Add(keys.Bands);
            _signatures.Add(keys.Signature);
        }

        public IEnumerable<Node> Alike(Place query, int rowLimit)
        {
            int limit = Sorted.FirstWhere(_nodes, rowLimit, static (node, row) => node.Row >= row);
            return _signatures.Search(query.Signature, limit).Concat(_bands.Coarse(query.Bands, limit))
                .Select(found => _nodes[found.Row]).Distinct();
        }
    }
}
