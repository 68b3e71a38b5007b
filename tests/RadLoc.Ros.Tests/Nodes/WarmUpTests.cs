using RadLoc.Ros.Nodes;

namespace RadLoc.Ros.Tests.Nodes;

internal sealed class WarmUpTests
{
    [Test]
    [NonParallelizable]
    public void Warm_up_gets_as_far_as_publishing_loops() => Assert.That(WarmUp.Run(), Is.GreaterThan(2));
}
