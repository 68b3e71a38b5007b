namespace RadLoc.Loops;

/// <summary>How a shortlist becomes loops. Each method, and each ablation of it, picks one.</summary>
internal interface ILoopCloser
{
    /// <summary>Whether the query that it last took is worth a search by appearance.</summary>
    bool WantsSearch => true;

    /// <summary>Takes the next query, and returns the rows that it should be tried against however they look.</summary>
    IEnumerable<int> Begin(Query query) => [];

    /// <summary>Gives each candidate that it tries its fate, and returns the loops that are accepted or withdrawn now.</summary>
    List<LoopStatus> Close(Query query, List<Candidate> shortlist);
}
