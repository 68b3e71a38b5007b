using System.Globalization;
using System.IO.Compression;
using System.Reflection.PortableExecutable;
using System.Text.RegularExpressions;
using OpenCvSharp;
using RadLoc.Evaluation.Simulation;

namespace RadLoc.Cli.Tests.Shipping;

/// <summary>Uses the NuGet packages from outside the checkout.</summary>
[NonParallelizable]
internal sealed class PackageTests
{
    // No cache can hold this version, so what is restored is what was just packed.
    private static readonly string Version = $"0.0.0-test.{DateTime.UtcNow.Ticks}";

    private TemporaryFolder _outside;

    [OneTimeSetUp]
    public void Pack()
    {
        _outside = new TemporaryFolder();
        string[] flags = ["--artifacts-path", ImageTests.DotnetArtifacts, "--disable-build-servers"];

        // Restoring under the test's version would rewrite the lock files.
        Tool.Succeed(Repository.At("."), "dotnet", ["restore", "--locked-mode", .. flags]);
        Tool.Succeed(Repository.At("."), "dotnet", [
            "pack", "--no-restore", "--output", _outside.At("packages"), $"-p:PackageVersion={Version}",
            "-p:RunAnalyzers=false", "-p:TreatWarningsAsErrors=false", .. flags]);
    }

    [OneTimeTearDown]
    public void Delete() => _outside.Dispose();

    [Test]
    public void Library_comes_with_its_documentation()
    {
        using ZipArchive package = ZipFile.OpenRead(_outside.At($"packages/RadLoc.{Version}.nupkg"));
        using var documentation = new StreamReader(package.GetEntry("lib/net10.0/RadLoc.xml")!.Open());

        Assert.That(documentation.ReadToEnd(), Does.Contain("T:RadLoc.LoopDetector"));
    }

    [Test]
    public void Tool_is_precompiled_and_runs_a_drive()
    {
        Tool.Succeed(
            _outside.Root, "dotnet", "tool", "install", "RadLoc.Cli", "--version", Version,
            "--source", "packages", "--tool-path", "tool");
        Tool.Succeed(_outside.Root, _outside.At("tool/radloc"), "simulate", "--out", "drive", "--to", "30");

        Tool.Succeed(_outside.Root, _outside.At("tool/radloc"), "run", "drive", "--out", "results");

        using var library =
            new PEReader(File.OpenRead(Directory.GetFiles(_outside.At("tool"), "RadLoc.dll", SearchOption.AllDirectories)[0]));
        Assert.That(
            library.PEHeaders.CorHeader!.ManagedNativeHeaderDirectory.Size,
            Is.Positive,
            "the size of the ReadyToRun header");
        Assert.That(File.ReadAllLines(_outside.At("results/keyframes.csv")), Has.Length.GreaterThan(5));
    }

    [Test]
    public void Example_of_the_manual_closes_true_loops_and_localises_in_its_map()
    {
        using var drive = new SimulatedDrive(new Scenario { ToMetres = Town.SameWayFrom + 60 });
        using var later = new SimulatedDrive(drive.Scenario with { Day = 1, FromMetres = 40, ToMetres = 120 });
        string example = BuildExample();

        string[][] loops = RunExample(example, drive, "add"), poses = RunExample(example, later, "localize");

        Assert.That(poses, Has.Length.GreaterThan(10));
        foreach (string[] pose in poses)
        {
            Pose2 truth = drive.Truth.First().Pose.To(later.TruthAt(long.Parse(pose[0], CultureInfo.InvariantCulture)));
            Assert.That(
                pose[1..].Select(number => double.Parse(number, CultureInfo.InvariantCulture)),
                Is.EqualTo(new[] { truth.X, truth.Y, truth.Yaw }).Within(1.5));
        }
        Assert.That(loops, Has.Length.GreaterThan(5));
        foreach (string[] loop in loops)
        {
            Pose2[] ends = [.. loop[..2].Select(stamp => drive.TruthAt(long.Parse(stamp, CultureInfo.InvariantCulture)))];
            double[] pose = [.. loop[2..].Select(number => double.Parse(number, CultureInfo.InvariantCulture))];
            Pose2 truth = ends[0].To(ends[1]);
            Assert.That(pose, Is.EqualTo(new[] { truth.X, truth.Y, truth.Yaw }).Within(1));
        }
    }

    private string[][] RunExample(string example, SimulatedDrive drive, string mode)
    {
        Directory.CreateDirectory(_outside.At(mode));
        for (int i = 0; i < drive.Count; i++)
        {
            using var image =
                Mat.FromPixelData(drive.Radar.Spokes, drive.Radar.Bins, MatType.CV_8UC1, drive.Scan(i).Power.ToArray());
            Cv2.ImWrite(_outside.At($"{mode}/{drive.StampOf(i)}.png"), image);
        }
        string resolution = drive.Radar.MetresPerBin.ToString(CultureInfo.InvariantCulture);
        return [.. Tool.Succeed(_outside.Root, "dotnet", example, mode, "town.radloc", mode, resolution)
            .Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split(' '))];
    }

    private string BuildExample()
    {
        string manual = File.ReadAllText(Repository.At("docs/library.md")),
            project = Directory.CreateDirectory(_outside.At("example")).FullName;
        string cache = Tool.Succeed(project, "dotnet", "nuget", "locals", "global-packages", "--list").Split(": ", 2)[1].Trim();
        File.WriteAllText(
            $"{project}/Program.cs", Regex.Match(manual, "```csharp\n(.*?)```", RegexOptions.Singleline).Groups[1].Value);

        // The user's cache supplies the dependencies, and is not written to.
        File.WriteAllText($"{project}/Example.csproj", $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <OutputType>Exe</OutputType>
                <TargetFramework>net10.0</TargetFramework>
                <ImplicitUsings>enable</ImplicitUsings>
                <Nullable>enable</Nullable>
                <TreatWarningsAsErrors>true</TreatWarningsAsErrors>
                <NuGetAudit>false</NuGetAudit>
                <RestoreAdditionalProjectSources>../packages</RestoreAdditionalProjectSources>
                <RestorePackagesPath>../restored</RestorePackagesPath>
                <RestoreAdditionalProjectFallbackFolders>{cache}</RestoreAdditionalProjectFallbackFolders>
              </PropertyGroup>
              <ItemGroup>
                <PackageReference Include="RadLoc.Storage" Version="{Version}" />
              </ItemGroup>
            </Project>
            """);
        Tool.Succeed(project, "dotnet", "build", "--output", "out", "--disable-build-servers");
        return $"{project}/out/Example.dll";
    }
}
