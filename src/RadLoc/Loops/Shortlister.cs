using RadLoc.Hypotheses;
using RadLoc.Places;
using RadLoc.Registration;
using RadLoc.Verification;

namespace RadLoc.Loops;

/// <summary>
/// Holds the search keys of all places, and lists those most like a query, best first. Each stage costs more for a place
/// than the one before, and sees fewer: the keys, then the rings, then the peaks.
/// </summary>
internal class Shortlister(LoopContext context) : IShortlister
{
    /// <summary>The signature ignores where in a street the radar is, so its nearest places are many views of a few.</summary>
    public const int SignaturesPerCandidate = 6;

    private const int MostScreened = 14, MostMoved = 3, SignatureViews = 4;

    /// <summary>What the sparse correlation gives for unrelated places, and for a usual revisit.</summary>
    private const float ChanceScore = 5, UsualScore = 20;

    private readonly RingCorrelator _rings = new();
    private readonly BandSearch _bands = new(context.Options);
    private readonly SparseCorrelator _screen = new();
    private readonly SignatureSearch _signatures = new(SignaturesPerCandidate * context.Options.Candidates);

    public void Add(float[] bands, byte[] signature)
    {
        _bands.Add(bands);
        _signatures.Add(signature);
    }

    public List<Candidate> Shortlist(Query query, IEnumerable<int> predicted, bool searches = true)
    {
        context.Submaps.MoveTo(query.Node, query.Place);
        return Shortlist(new Search(query.Place, searches ? query.RowLimit : 0, context.Submaps), predicted);
    }

    public List<Candidate> Shortlist(Place place, IEnumerable<int> predicted) =>
        Shortlist(new Search(place, context.Graph.Rows.Count, Recent: null), predicted);

    protected virtual List<Candidate> Shortlist(Search query, IEnumerable<int> predicted)
    {
        var (place, rowLimit, _) = query;
        _rings.SetQuery(place.Rings);
        IEnumerable<Candidate> expected = ByRings(predicted).Select(match => Ranked(match, UsualScore));
        return [.. expected.Concat(rowLimit > 0 ? MostAlike(query) : [])
            .DistinctBy(candidate => candidate.Row)
            .OrderBy(candidate => candidate.Distance)];
    }

    protected virtual Neighbour[] BySignature(Search query) =>
        _signatures.Search(query.Recent is { } recent ? MeanSignature(recent.OfQuery) : query.Place.Signature, query.RowLimit);

    protected virtual IEnumerable<Candidate> Screened(List<Candidate> places, Search query)
    {
        _screen.SetQuery(context.Verifier.Whitened(query.Place, query.Recent?.OfQuery), query.Place.Scale);
        var screened = places.Take(MostScreened).Select(place => Screen(place, query)).OrderBy(found => found.Place.Distance);
        foreach (var (rank, (place, vehicle)) in screened.ToList().Index())
            places[rank] = rank < MostMoved ? MoveToNearest(place, vehicle, query) : place;
        return places.OrderBy(place => place.Distance);
    }

    private static Candidate Ranked(Candidate byRings, float score, bool isScreened = false) =>
        new(byRings.Row, byRings.Distance * ChanceScore / Math.Max(score, ChanceScore), byRings.Yaw)
        {
            ScreenScore = isScreened ? score : null,
        };

    private static byte[] MeanSignature(Submap submap)
    {
        byte[][] newest = [.. submap.Views.Select(view => view.Place.Signature).Where(one => one is not []).Take(SignatureViews)];
        return newest is [] ? [] : [.. newest[0].Select((_, i) => (byte)(newest.Average(one => one[i]) + 0.5))];
    }

    /// <summary>Leaves out the rows that have no scan, as most of the other robots' in a fleet's map.</summary>
    private IEnumerable<Candidate> ByRings(params IEnumerable<int> rows) =>
        from row in rows
        let rings = context.Store.ReadRings(row)
        where rings is not []
        let match = _rings.Compare(rings)
        select new Candidate(row, match.Distance, match.Yaw);

    private IEnumerable<Candidate> MostAlike(Search query)
    {
        IEnumerable<int> rows =
            _bands.Search(query.Place.Bands, query.RowLimit).Concat(BySignature(query)).Select(found => found.Row);

        // A keyframe within half a place of a better one, along the path, is skipped.
        List<Candidate> places = [];
        foreach (Candidate place in ByRings(rows.Distinct()).OrderBy(place => place.Distance))
        {
            Node node = context.Graph.Rows[place.Row];
            if (!places.Exists(better => context.Graph.Rows[better.Row].PathTo(node) < Place.SizeAt(query.Place.Scale) / 2))
                places.Add(place);
            if (places.Count == 2 * context.Options.Candidates) break;
        }
        return Screened(places, query);
    }

    /// <summary>Also returns where that puts the vehicle, in the frame of the place's session.</summary>
    private (Candidate Place, Pose2 Vehicle) Screen(Candidate byRings, Search query)
    {
        Place match = context.Store.Read(byRings.Row);
        CoarsePose found = _screen.Correlate(match.Peaks, byRings.Yaw);
        Pose2 vehicle = context.Graph.Rows[byRings.Row].Pose * match.Mount * found.Pose * query.Place.Mount.Inverse();
        return (Ranked(byRings, found.Score, isScreened: true), vehicle);
    }

    /// <summary>The keys find the street, and the correlation says which of its keyframes is the nearest.</summary>
    private Candidate MoveToNearest(Candidate place, Pose2 vehicle, Search query)
    {
        const double LeastGainMetres = 1, AgreementMetres = 3;
        double along = 3 * Place.SizeAt(query.Place.Scale);
        Node node = context.Graph.Rows[place.Row];
        double within = node.Pose.To(vehicle).Length - LeastGainMetres;
        if (place.ScreenScore is not ({ } score and >= SparseCorrelator.LeastScore) || within <= 0) return place;
        if (node.Session.Nearest(vehicle, node.Travelled - along, node.Travelled + along, within, query.RowLimit)
            is not { } nearest || ByRings(nearest.Row).FirstOrDefault() is not { } there)
            return place;

        var (moved, again) = Screen(there, query);
        return moved.ScreenScore is { } other && vehicle.To(again).Length < AgreementMetres * query.Place.Scale
            ? new(moved.Row, Math.Min(moved.Distance, place.Distance), moved.Yaw) { ScreenScore = Math.Max(score, other) }
            : place;
    }

    /// <summary>The recent scans are there for a keyframe. Faint far returns last through them, and noise does not.</summary>
    protected readonly record struct Search(Place Place, int RowLimit, Submaps? Recent);
}
