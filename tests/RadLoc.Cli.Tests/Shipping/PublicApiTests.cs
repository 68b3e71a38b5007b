using PublicApiGenerator;

namespace RadLoc.Cli.Tests.Shipping;

internal sealed class PublicApiTests
{
    [TestCase(typeof(LoopDetector))]
    [TestCase(typeof(Storage.SiteMap))]
    public void Public_api_is_the_approved_one(Type ofLibrary)
    {
        string library = ofLibrary.Assembly.GetName().Name!, approved = Repository.At($"src/{library}/PublicApi.txt"),
            received = Path.Combine(AppContext.BaseDirectory, $"{library}.PublicApi.txt");
        File.WriteAllText(
            received, ofLibrary.Assembly.GeneratePublicApi(new() { IncludeAssemblyAttributes = false }) + "\n");

        Assert.That(
            File.ReadAllText(received),
            Is.EqualTo(File.ReadAllText(approved)),
            $"If the change is meant: cp {received} {approved}");
    }
}
