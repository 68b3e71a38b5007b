using RadLoc.Places;
using RadLoc.Registration;

namespace RadLoc.Loops;

/// <summary>Holds the search keys of all places, and lists those most like a query, best first.</summary>
internal sealed class Shortlister(DetectorOptions options, IKeyframeStore store, Route route, RingCorrelator rings)
{
    private readonly BandSearch _bands = new(options);
    private readonly SignatureSearch? _signatures =
        !options.IsPaper && options.Additions.HasFlag(Additions.Signature) ? new(options.Candidates) : null;

    public void Add(Waypoint waypoint, float[] bands, byte[] signature)
    {
        route.Add(waypoint);
        _bands.Add(bands);
        _signatures?.Add(signature);
    }

    public List<Candidate> Shortlist(Place query, Waypoint at, int rowLimit, List<int> predicted)
    {
        Neighbour[] byBands = _bands.Search(query.Bands, rowLimit);
        if (options.IsPaper)
            return [.. byBands.Select(found => new Candidate(found.Row, route[found.Row], at) { Distance = found.Distance })];

        Neighbour[] bySignature = _signatures?.Search(query.Signature, rowLimit) ?? [];
        rings.SetQuery(query.Rings);
        Candidate Rank(int row)
        {
            RingMatch match = rings.Compare(store.ReadRings(row));
            return new Candidate(row, route[row], at)
            {
                Distance = match.Distance,
                Yaw = match.Yaw,
                IsPredicted = predicted.Contains(row),
            };
        }
        return [.. byBands.Concat(bySignature)
            .Select(found => found.Row)
            .Union(predicted)
            .Select(Rank)
            .OrderBy(candidate => candidate.Distance)];
    }
}
