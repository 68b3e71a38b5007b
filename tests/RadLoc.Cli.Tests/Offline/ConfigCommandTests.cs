using RadLoc.Storage.Configuration;

namespace RadLoc.Cli.Tests.Offline;

public sealed class ConfigCommandTests
{
    [Test]
    public void The_printed_file_names_every_parameter_and_changes_only_what_was_set()
    {
        using var folder = new TemporaryFolder();
        string yaml = Radloc.Run("config", "-p", "keyframe_distance:=3").Output;
        File.WriteAllText(folder.At("all.yaml"), yaml);
        foreach (Parameter parameter in Parameter.All)
            Assert.That(yaml, Does.Contain($" {parameter.Name}: ").And.Contain(parameter.Meaning));

        foreach (string choice in new[] { "sensor:=oxford", "sensor:=boreas", "sensor:=oord", "method:=paper" })
        {
            Settings fromFile = new UserSettings().WithFile(folder.At("all.yaml")).With(choice).Resolve();
            Settings direct = new UserSettings().With("keyframe_distance:=3").With(choice).Resolve();
            Assert.That(Parameter.All.Select(p => (p.Name, p.TextIn(fromFile))),
                Is.EqualTo(Parameter.All.Select(p => (p.Name, p.TextIn(direct)))));
        }
    }
}
