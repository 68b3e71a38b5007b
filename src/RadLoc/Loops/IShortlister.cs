using RadLoc.Places;

namespace RadLoc.Loops;

/// <summary>Lists the stored places that are most like a query, best first.</summary>
internal interface IShortlister
{
    /// <summary>Takes the keys of the store's next row.</summary>
    void Add(float[] bands, byte[] signature);

    /// <param name="query">The queries of a session come in their order.</param>
    /// <param name="predicted">Rows that are listed however they look.</param>
    /// <param name="searches">If not, those are all.</param>
    List<Candidate> Shortlist(Query query, IEnumerable<int> predicted, bool searches = true);

    /// <summary>Among all places, for a scan that is no keyframe and so has no scans before it.</summary>
    List<Candidate> Shortlist(Place place, IEnumerable<int> predicted);
}
