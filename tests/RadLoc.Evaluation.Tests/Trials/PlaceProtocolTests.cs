using RadLoc.Evaluation.Metrics;
using RadLoc.Evaluation.Trials;

namespace RadLoc.Evaluation.Tests.Trials;

internal sealed class PlaceProtocolTests
{
    private readonly OutAndBack _drive = new();

    // Keyframe 100 + k has 12 + 4k metres of path to the oldest keyframe within 10 m, and 22 + 4k to the oldest within 20 m.
    [TestCase(50, 174, 90, 92)]
    [TestCase(101, 149, 77, 80)]
    public void Exclusion_window_sets_the_denominators(double window, int queries, int within10, int within20)
    {
        PlaceRecall recall = new PlaceProtocol(_drive.Keyframes, 0, window, _drive.Truth()).Score(_ => new Shortlist([]));

        Assert.That((recall.Queries, recall.Positives(10), recall.Positives(20)), Is.EqualTo((queries, within10, within20)));
    }

    [Test]
    public void Candidate_inside_the_window_earns_nothing()
    {
        var protocol = new PlaceProtocol(_drive.Keyframes, 0, 50, _drive.Truth());

        PlaceRecall recall = protocol.Score(query => new Shortlist([new(query - 1, 0)], RegisteredRow: query - 1));

        Assert.That((recall.At(1, 10), recall.AfterRegistration(10)), Is.EqualTo((0.0, 0.0)));
    }

    [Test]
    public void Candidates_are_judged_by_their_true_distance()
    {
        var protocol = new PlaceProtocol(_drive.Keyframes, 0, 50, _drive.Truth());

        // From 155 on, the first candidate is 12.6 m away and the second 4 m. Before that both are the start of the drive.
        PlaceRecall recall = protocol.Score(query =>
            query < 155
                ? new Shortlist([new(0, 1)])
                : new Shortlist([new(205 - query, 0), new(199 - query, 1)], RegisteredRow: 199 - query));

        Assert.That(
            new[] { recall.At(1, 10), recall.At(2, 10), recall.At(1, 20), recall.AfterRegistration(10) },
            Is.EqualTo(new[] { 0, 0.5, 45 / 92.0, 0.5 }));
    }

    [Test]
    public void Against_a_database_every_query_searches_all_of_it_and_nothing_else()
    {
        var database = new OutAndBack(length: 20);
        GroundTruth truth = database.Truth().Add(_drive.TruthAt, _drive.Keyframes, []);

        PlaceRecall recall =
            new PlaceProtocol([.. database.Keyframes, .. _drive.Keyframes], 40, 50, truth).Score(_ => new Shortlist([]));

        // The database ends at x = 38, so x = 0 to 46 is within 10 m of it, in both lanes.
        Assert.That((recall.Queries, recall.Positives(10)), Is.EqualTo((200, 48)));
    }
}
