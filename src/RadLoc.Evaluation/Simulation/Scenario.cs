namespace RadLoc.Evaluation.Simulation;

/// <summary>All that decides a simulated drive. The defaults are the town at 15 m/s in clear weather.</summary>
internal sealed record Scenario
{
    /// <summary>The vehicle's exact path.</summary>
    public Route Route { get; init; } = Town.Route();

    /// <summary>Decides the world, and with <see cref="Day"/> everything else that is random.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>
    /// Another day in the same world has other parked cars, traffic, noise and drift, and stamps so many days later.
    /// </summary>
    public int Day { get; init; }

    /// <summary>Null builds it from the seed around the whole route.</summary>
    public World? World { get; init; }

    public bool HasTraffic { get; init; } = true;

    public Convoy? Convoy { get; init; }

    public SimulatedGyro? Gyro { get; init; }

    public SimulatedRadar Radar { get; init; } = new();

    public Weather Weather { get; init; } = Weather.Clear;

    public DriftingOdometry Odometry { get; init; } = new();

    /// <summary>Real odometry on the route's clock, to use in place of <see cref="Odometry"/>.</summary>
    public IReadOnlyList<OdometrySample>? RecordedOdometry { get; init; }

    /// <summary>The travel along the route at which the drive begins.</summary>
    public double FromMetres { get; init; }

    /// <summary>The travel along the route at which the drive ends.</summary>
    public double ToMetres { get; init; } = double.PositiveInfinity;
}
