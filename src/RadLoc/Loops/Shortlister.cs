using RadLoc.Places;
using RadLoc.Registration;

namespace RadLoc.Loops;

/// <summary>Holds the search keys of all places, and lists those most like a query, best first.</summary>
internal sealed class Shortlister(DetectorOptions options, IKeyframeStore store, RingCorrelator rings)
{
    private readonly BandSearch _bands = new(options);
    private readonly bool _ranksByRings = !options.IsPaper;
    private readonly SignatureSearch? _signatures =
        !options.IsPaper && options.Additions.HasFlag(Additions.Signature) ? new(options.Candidates) : null;

    public void Add(float[] bands, byte[] signature)
    {
        _bands.Add(bands);
        _signatures?.Add(signature);
    }

    public List<Candidate> Shortlist(Place query, int rowLimit, IEnumerable<int> predicted)
    {
        Neighbour[] byBands = _bands.Search(query.Bands, rowLimit);
        if (!_ranksByRings) return [.. byBands.Select(found => new Candidate(found.Row, found.Distance, 0))];

        Neighbour[] bySignature = _signatures?.Search(query.Signature, rowLimit) ?? [];
        rings.SetQuery(query.Rings);
        Candidate? Rank(int row)
        {
            // A fleet's map lacks the scans of most of the other robots' keyframes.
            if (store.ReadRings(row) is not [_, ..] stored) return null;
            RingMatch match = rings.Compare(stored);
            return new Candidate(row, match.Distance, match.Yaw);
        }
        return [.. byBands.Concat(bySignature)
            .Select(found => found.Row)
            .Union(predicted)
            .Select(Rank).OfType<Candidate>()
            .OrderBy(candidate => candidate.Distance)];
    }
}
