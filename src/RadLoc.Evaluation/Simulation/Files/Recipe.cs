using System.Globalization;
using RadLoc.Storage.Configuration;

namespace RadLoc.Evaluation.Simulation;

/// <summary>How a simulated drive is kept.</summary>
internal enum SimulationFormat
{
    /// <summary>In the layout of the sensor's dataset.</summary>
    Native,

    /// <summary>As a rosbag2 folder.</summary>
    Mcap,

    /// <summary>Without scans, which are rendered whenever the folder is read.</summary>
    Recipe,
}

/// <summary>A <see cref="Scenario"/> in the user's terms. Its file also marks a folder as simulated.</summary>
internal sealed record Recipe
{
    public const string FileName = "simulation.yaml";

    /// <summary>Rises whenever a recipe would no longer give the same truth.</summary>
    private const int Version = 1;

    public SimulationFormat Format { get; init; }

    public string Sensor { get; init; } = "radiate";

    /// <summary>A trajectory file, or empty for the town.</summary>
    public string RoutePath { get; init; } = "";

    /// <summary>The trajectory file that the streets are built along, or empty for the route.</summary>
    public string WorldPath { get; init; } = "";

    /// <summary>A built-in site in place of a route, or empty.</summary>
    public string Site { get; init; } = "";

    public Vehicle Vehicle { get; init; } = new();

    public Pose2 Mount { get; init; }

    public double TimeOffset { get; init; }

    /// <summary>Null leaves it to the sensor.</summary>
    public double? DopplerBeta { get; init; }

    public int Seed { get; init; } = 1;

    public int Day { get; init; }

    public Weather Weather { get; init; } = Weather.Clear;

    public double FromMetres { get; init; }

    public double ToMetres { get; init; } = double.PositiveInfinity;

    /// <summary>
    /// The drive of a folder that holds a recipe in place of scans, or else null. Like a dataset, it brings no odometry.
    /// </summary>
    public static SimulatedDrive? TryOpen(string input)
    {
        string path = Path.GetFileName(input) == FileName ? input : Path.Combine(input, FileName);
        if (!File.Exists(path) || Read(path) is not { Format: SimulationFormat.Recipe } recipe) return null;
        return new SimulatedDrive(recipe.ToScenario() with { RecordedOdometry = [] });
    }

    /// <summary>
    /// What a folder that was simulated along a route implies. The route's real odometry may be of a frame and clock of its own,
    /// which a calibration would find and the truth would not share.
    /// </summary>
    public static Dictionary<string, string> ImpliedBy(string folder) =>
        Path.Combine(folder, FileName) is var path && File.Exists(path)
        && Read(path) is { RoutePath.Length: > 0, TimeOffset: 0 } recipe && recipe.Mount == default
            ? new() { ["mount"] = "[0, 0, 0]", ["time_offset"] = "0" }
            : [];

    /// <summary>Sets a value by the name that it has in the file and on the command line.</summary>
    public Recipe With(string name, string text)
    {
        return name switch
        {
            "version" when text == $"{Version}" => this,
            "version" => throw new BadInputException(
                $"This RadLoc reads simulations of version {Version}, not '{text}'. Simulate it again."),
            "format" => this with { Format = OneOf(Enum.GetValues<SimulationFormat>(), NameOf) },
            "sensor" => this with { Sensor = OneOf(Storage.Sensors.Sensor.Names, sensor => sensor) },
            "route" => this with { RoutePath = text },
            "world" => this with { WorldPath = text },
            "site" => this with { Site = OneOf(Simulation.Site.Names, site => site) },
            "hidden" => this with { Vehicle = Vehicle with { HiddenRadians = double.DegreesToRadians(Between(0, 300)) } },
            "body" => this with { Vehicle = Vehicle with { BodyMetres = Between(4, 28) } },
            "bearing" => this with { Vehicle = Vehicle with { Bearing = double.DegreesToRadians(Between(-360, 360)) } },
            "mount" => this with { Mount = (Pose2)Parameter.Named("mount").Parse(text) },
            "time-offset" => this with { TimeOffset = Between(-10, 10) },
            "doppler-beta" => this with { DopplerBeta = (double)Parameter.Named("doppler_beta").Parse(text) },
            "seed" => this with { Seed = Whole(int.MaxValue) },
            "day" => this with { Day = Whole(3650) },
            "weather" => this with { Weather = OneOf(Weather.All, weather => weather.Name) },
            "from" => this with { FromMetres = Metres() },
            "to" => this with { ToMetres = Metres() },
            _ => throw new BadInputException($"A simulation has no setting '{name}'. 'radloc simulate --help' lists them."),
        };

        T OneOf<T>(IReadOnlyList<T> choices, Func<T, string> nameOf) =>
            choices.Where(choice => nameOf(choice).Equals(text, StringComparison.OrdinalIgnoreCase)).ToList() is [var found]
                ? found
                : throw Refusal($"one of {string.Join(", ", choices.Select(nameOf))}");

        int Whole(int most) => int.TryParse(text, CultureInfo.InvariantCulture, out int number) && number >= 0 && number <= most
            ? number
            : throw Refusal($"a whole number from 0 to {most}");

        double Metres() =>
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double metres) && metres >= 0
                ? metres
                : throw Refusal("metres along the route, such as 250.5");

        double Between(int least, int most) =>
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            && number >= least && number <= most
                ? number
                : throw Refusal($"a number from {least} to {most}");

        BadInputException Refusal(string wanted) => new($"'{name}' cannot be '{text}': it takes {wanted}.");
    }

    /// <param name="odometryPath">Real odometry on the route's clock, or null to simulate it.</param>
    public Scenario ToScenario(string? odometryPath = null)
    {
        if (Site.Length > 0 && RoutePath.Length + WorldPath.Length > 0)
            throw new BadInputException($"Site '{Site}' has its own world and routes. Leave out --site, or --route and --world.");
        RouteFile? file = RoutePath.Length > 0 ? RouteFile.Read(RoutePath) : null;
        if (file is null && odometryPath is not null)
            throw new BadInputException(
                $"{odometryPath} cannot be the odometry of the built-in town. Give its true path with --route.");
        SimulatedRadar radar = SimulatedRadar.Of(Storage.Sensors.Sensor.Named(Sensor));
        var scenario = new Scenario
        {
            Route = file?.Route ?? Town.Route(),
            World = WorldPath.Length > 0 ? World.Around(Seed, RouteFile.Read(WorldPath).Route) : null,
            RecordedOdometry = odometryPath is null ? null : file!.ReadOdometry(odometryPath),
            Radar = radar with
            {
                Vehicle = Vehicle,
                Mount = Mount,
                TimeOffset = TimeOffset,
                DopplerBeta = DopplerBeta ?? radar.DopplerBeta,
            },
            Seed = Seed,
            Day = Day,
            Weather = Weather,
            FromMetres = FromMetres,
            ToMetres = ToMetres,
        };
        return Site.Length > 0 ? Simulation.Site.Named(Site, Seed).On(Day, scenario) : scenario;
    }

    /// <summary>Writes the file, with copies of the routes, so that the folder can be moved.</summary>
    public void Write(string folder)
    {
        List<FormattableString> lines =
        [
            $"# Made by 'radloc simulate'. This file marks the folder as simulated.",
            $"version: {Version}", $"format: {NameOf(Format)}", $"sensor: {Sensor}",
            $"seed: {Seed}", $"day: {Day}", $"weather: {Weather.Name}",
        ];
        if (Site.Length > 0) lines.Add($"site: {Site}");
        if (Vehicle.HiddenRadians > 0) lines.Add($"hidden: {double.RadiansToDegrees(Vehicle.HiddenRadians):0.######}");
        if (Vehicle.BodyMetres > 0) lines.Add($"body: {Vehicle.BodyMetres}");
        if (Vehicle != new Vehicle()) lines.Add($"bearing: {double.RadiansToDegrees(Vehicle.Bearing):0.######}");
        if (Mount != default) lines.Add($"mount: [{Mount.X}, {Mount.Y}, {Mount.Yaw}]");
        if (TimeOffset != 0) lines.Add($"time-offset: {TimeOffset}");
        if (DopplerBeta is not null) lines.Add($"doppler-beta: {DopplerBeta}");
        if (FromMetres > 0) lines.Add($"from: {FromMetres}");
        if (double.IsFinite(ToMetres)) lines.Add($"to: {ToMetres}");
        foreach (var (name, path) in new[] { ("route", RoutePath), ("world", WorldPath) }.Where(file => file.Item2.Length > 0))
        {
            // A dataset's truth file is known by its name, so the copy keeps that.
            string copy = Path.Combine(name, Path.GetFileName(path));
            Directory.CreateDirectory(Path.Combine(folder, name));
            File.Copy(path, Path.Combine(folder, copy));
            lines.Add($"{name}: '{copy.Replace("'", "''")}'");
        }
        File.WriteAllLines(Path.Combine(folder, FileName), lines.Select(FormattableString.Invariant));
    }

    private static Recipe Read(string path)
    {
        var recipe = new Recipe();
        foreach (var (name, text, line) in ParameterFile.Read(path, nodeName: null))
        {
            try
            {
                recipe = recipe.With(
                    name,
                    name is "route" or "world" && text.Length > 0 ? Path.Combine(Path.GetDirectoryName(path)!, text) : text);
            }
            catch (BadInputException error)
            {
                throw new BadInputException($"{path}, line {line}: {error.Message}", error);
            }
        }
        return recipe;
    }

    private static string NameOf(SimulationFormat format) => format.ToString().ToLowerInvariant();
}
