using RadLoc.Ros.Rcl;
using RadLoc.Ros.Transport;

namespace RadLoc.Ros.Tests.Hosting;

internal sealed class MiddlewareTests
{
    [TestCase("rmw_fastrtps_cpp", "jazzy", false)]
    [TestCase("rmw_fastrtps_cpp", "kilted", true)]
    [TestCase("rmw_fastrtps_cpp", "lyrical", true)]
    [TestCase("rmw_fastrtps_cpp", "rolling", true)]
    [TestCase("rmw_cyclonedds_cpp", "kilted", false)]
    public void Type_that_is_not_installed_is_named_where_it_would_match_nothing(string name, string release, bool isSilent) =>
        Assert.That(
            new Middleware(name, release).WithoutType("/radloc/loops", "radloc_msgs/msg/LoopConstraint"),
            isSilent ? Does.Contain("Source a workspace that has radloc_msgs") : Is.Null);

    [Test]
    public void Only_on_zenoh_do_the_player_and_the_latched_topics_keep_all([Values] bool isZenoh)
    {
        var middleware = new Middleware(isZenoh ? "rmw_zenoh_cpp" : "rmw_fastrtps_cpp", "jazzy");

        Assert.That(
            new[] { new Qos(16, KeepAll: true), Qos.Latched(1), Qos.Default }.Select(middleware.MustKeepAll),
            Is.EqualTo(new[] { isZenoh, isZenoh, false }));
    }
}
