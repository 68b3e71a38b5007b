using System.Collections.Immutable;
using RadLoc.Storage.Sensors;
using Serilog;

namespace RadLoc.Storage.Configuration;

/// <summary>
/// What the user asked for, checked as it is added. From weakest to strongest, the layers of the final settings are: the
/// defaults, the sensor's preset, what the recording or the driver implies, parameter files, and single assignments.
/// </summary>
internal sealed record UserSettings
{
    private ImmutableDictionary<string, string> FromFiles { get; init; } = [];

    private ImmutableDictionary<string, string> Assigned { get; init; } = [];

    /// <summary>What a node was given and ignores, for when it has a log. A command logs the same at once.</summary>
    public ImmutableList<string> Warnings { get; private init; } = [];

    /// <summary>Adds a YAML file, flat or in the form of a ROS parameter file.</summary>
    /// <param name="path">The file.</param>
    /// <param name="nodeName">The full name, such as /robot/radloc, that picks the file's sections. Null outside ROS.</param>
    public UserSettings WithFile(string path, string? nodeName = null)
    {
        List<string> warnings = [];
        UserSettings user = this;
        foreach ((string name, string value, long line) in ParameterFile.Read(HomeFolder.Expand(path), nodeName, warnings.Add))
        {
            user = user.PassingOver(name)
                ?? user with { FromFiles = user.FromFiles.SetItem(Parameter.Checked(name, value, path, line), value) };
        }
        if (nodeName is not null) return user with { Warnings = user.Warnings.AddRange(warnings) };
        foreach (string warning in warnings) Log.Warning("{Warning}", warning);
        return user;
    }

    public UserSettings With(string name, string value) =>
        PassingOver(name) ?? this with { Assigned = Assigned.SetItem(Parameter.Checked(name, value), value) };

    /// <summary>Adds <c>name:=value</c>. The value may be in quotes, as ROS allows.</summary>
    public UserSettings With(string assignment)
    {
        if (assignment.Split(":=", 2, StringSplitOptions.TrimEntries) is not [var name, var value])
            throw new BadInputException($"'{assignment}' does not set a parameter. Write name:=value.");
        return With(name, value is ['"', .., '"'] or ['\'', .., '\''] ? value[1..^1] : value);
    }

    /// <summary>Whether the user gave this parameter.</summary>
    public bool Sets(string name) => Assigned.ContainsKey(name) || FromFiles.ContainsKey(name);

    /// <summary>Stacks the layers. Call it again when a driver's message implies more.</summary>
    public Settings Resolve(IReadOnlyDictionary<string, string>? implied = null)
    {
        Dictionary<string, string> values = new(implied ?? ImmutableDictionary<string, string>.Empty);
        foreach ((string name, string value) in FromFiles.Concat(Assigned))
        {
            // Launch files pass their empty defaults on, and those must not hide what the recording says.
            if (!AsksForDefault(name, value)) values[name] = value;
        }

        Sensor? sensor = values.GetValueOrDefault("sensor") is { Length: > 0 } sensorName ? Sensor.Named(sensorName) : null;
        Sensor? resolutionFrom = values.ContainsKey("range_resolution") ? null : sensor;
        Settings settings = new() { Input = new() { ResolutionFrom = resolutionFrom, StampAtIsGiven = Sets("stamp_at") } };
        foreach ((string name, string value) in (sensor?.Preset ?? ImmutableDictionary<string, string>.Empty).Concat(values))
            Parameter.Named(name).Set(settings, value);

        if (!settings.Input.ZDown) return settings;
        DetectorOptions mirrored = settings.Detector with { GnssAntenna = settings.Detector.GnssAntenna.Mirrored() };
        if (mirrored.GivesInitialPose) mirrored = mirrored with { InitialPose = mirrored.InitialPose.Mirrored() };
        return settings with { Detector = mirrored.GivesMount ? mirrored with { Mount = mirrored.Mount.Mirrored() } : mirrored };
    }

    /// <summary>Null unless the name is one that ROS's client libraries give every node.</summary>
    private UserSettings? PassingOver(string name) => name.Split('.') switch
    {
        ["qos_overrides", .., "subscription", "reliability"] =>
            this with { Warnings = Warnings.Add($"'{name}' is ignored. RadLoc's inputs follow scan_qos and odometry_qos.") },
        ["qos_overrides", _, ..] or ["start_type_description_service"] => this,
        _ => null,
    };

    private static bool AsksForDefault(string name, string value) =>
        name is "sensor" or "range_resolution" && Parameter.Named(name).Parse(value) is "" or 0.0;
}
