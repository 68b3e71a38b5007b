using RadLoc.Places;

namespace RadLoc.Loops;

/// <summary>The paper's search: by range bands alone. It predicts nothing.</summary>
internal sealed class PaperShortlister(DetectorOptions options) : IShortlister
{
    private readonly BandSearch _bands = new(options);
    private int _rows;

    public void Add(float[] bands, byte[] signature)
    {
        _bands.Add(bands);
        _rows++;
    }

    public List<Candidate> Shortlist(Query query, IEnumerable<int> predicted, bool searches = true) =>
        Nearest(query.Place, searches ? query.RowLimit : 0);

    public List<Candidate> Shortlist(Place place, IEnumerable<int> predicted) => Nearest(place, _rows);

    private List<Candidate> Nearest(Place place, int rowLimit) =>
        [.. _bands.Search(place.Bands, rowLimit).Select(found => new Candidate(found.Row, found.Distance, 0))];
}
