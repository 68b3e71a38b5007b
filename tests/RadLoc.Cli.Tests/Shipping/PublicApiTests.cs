using PublicApiGenerator;

namespace RadLoc.Cli.Tests.Shipping;

internal sealed class PublicApiTests
{
    [Test]
    public void Public_api_is_the_approved_one()
    {
        string approved = Repository.At("src/RadLoc/PublicApi.txt"),
            received = Path.Combine(AppContext.BaseDirectory, "PublicApi.txt");
        File.WriteAllText(
            received, typeof(LoopDetector).Assembly.GeneratePublicApi(new() { IncludeAssemblyAttributes = false }) + "\n");

        Assert.That(
            File.ReadAllText(received),
            Is.EqualTo(File.ReadAllText(approved)),
            $"If the change is meant: cp {received} {approved}");
    }
}
