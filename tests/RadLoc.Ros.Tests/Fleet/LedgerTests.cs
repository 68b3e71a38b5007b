using RadLoc.Fleet;
using RadLoc.Ros.Fleet;

namespace RadLoc.Ros.Tests.Fleet;

internal sealed class LedgerTests
{
    private const uint Width = 16;
    private const int Buckets = 8;

    [Test]
    public void Ledgers_that_heard_different_parts_of_a_history_end_with_all_of_it([Range(1, 30)] int seed)
    {
        var random = new Random(seed);
        LoopStatus[] history = [.. Enumerable.Range(0, 3 * seed)
            .Select(_ => Status(random.Next(2), random.Next(Buckets * (int)Width), random.Next(3), random.Next(2) == 0))];
        Ledger[] ledgers = [new(), new(), new()];
        foreach (LoopStatus status in history) ledgers[random.Next(ledgers.Length)].Add(status);

        for (int round = 0; round < 6; round++)
        {
            foreach (var (asker, peer) in ledgers.SelectMany(_ => ledgers, (a, b) => (a, b)))
            {
                if (!Ledger.IsAhead(peer.Digest, asker.Digest)) continue;
                foreach (LoopStatus status in peer.Beyond(Width, asker.Buckets(Width, Buckets)).Loops) asker.Add(status);
            }
        }

        List<LoopStatus> latest = [.. LoopStatus.Latest(history)];
        Assert.That(ledgers.Select(ledger => ledger.Digest).Distinct().Count(), Is.EqualTo(1));
        foreach (Ledger ledger in ledgers)
        {
            Assert.That(latest.Select(status => ledger.Find(status.Loop.Match, status.Loop.Query)), Is.EqualTo(latest));
            Assert.That(ledger.Standing.Values.Sum(), Is.EqualTo(latest.Count(status => status.IsAccepted)));
        }
    }

    [Test]
    public void Only_the_bucket_with_the_missed_withdrawal_is_sent_again()
    {
        Ledger ahead = new(), behind = new();
        foreach (Ledger ledger in new[] { ahead, behind })
            for (int query = 0; query < Buckets * Width; query++) ledger.Add(Status(0, query, 0, isAccepted: true));
        ahead.Add(Status(0, 40, 1, isAccepted: false));

        Assert.That(Ledger.IsAhead(behind.Digest, ahead.Digest), Is.False);
        Assert.That(
            ahead.Beyond(Width, behind.Buckets(Width, Buckets)).Loops.Select(status => status.Loop.Query.Index),
            Is.EquivalentTo(Enumerable.Range(32, 16)));
    }

    [Test]
    public void Exactly_one_of_two_sessions_verifies_and_none_does_most_of_the_work()
    {
        var random = new Random(1);
        byte[] bytes = new byte[64 * 16];
        random.NextBytes(bytes);
        Guid[] sessions = [.. bytes.Chunk(16).Select(id => new Guid(id))];

        foreach (Guid own in sessions)
        {
            Guid[] others = [.. sessions.Except([own])];
            Assert.That(
                others.Where(other => SessionSearch.Verifies(own, other) == SessionSearch.Verifies(other, own)), Is.Empty);
            Assert.That(others.Count(other => SessionSearch.Verifies(own, other)), Is.InRange(16, 48));
        }
    }

    private static LoopStatus Status(int match, int query, int revision, bool isAccepted) => new(
        new LoopConstraint
        {
            Match = new KeyframeId(Guid.AllBitsSet, (uint)match, 0),
            Query = new KeyframeId(Guid.Empty, (uint)query, 0),
            Pose = default,
            Covariance = default,
            Score = 0,
        },
        isAccepted ? LoopState.Accepted : LoopState.Withdrawn, (uint)revision);
}
