using RadLoc;
using RadLoc.Benchmarks;
using RadLoc.Benchmarks.Inputs;
using RadLoc.Benchmarks.Stages;
using RadLoc.Benchmarks.WholeRuns;
using RadLoc.Registration;

if (args is [Memory.ChildFlag, string map])
{
    Memory.RunChild(map);
    return 0;
}

var stages = new StageTargets();
Dictionary<string, Func<IEnumerable<Row>>> parts = new()
{
    ["describe"] = stages.Describing,
    ["register"] = stages.Registering,
    ["keyframe"] = WholeKeyframe.Measure,
    ["search"] = stages.Searching,
    ["latency"] = () => Latency.Measure(radloc: args[0]),
    ["backend"] = BackEnd.Measure,
    ["memory"] = Memory.Measure,
    ["run"] = () => Throughput.Measure(radloc: args[0]),
    ["fleet"] = FleetScaling.Measure,
    ["visits"] = ManyVisits.Measure,
    ["g2o"] = BesideG2o.Measure,
};

try
{
    if (args.Length == 0 || args.Skip(1).Any(name => !parts.ContainsKey(name)))
        throw new BadInputException($"Run scripts/benchmark with no argument, or with some of: {string.Join(", ", parts.Keys)}.");
    if (!Directory.Exists(RealScans.PathOf("oxford")))
        throw new BadInputException("$RADLOC_DATA has no folder 'oxford'. See docs/performance.md.");
    FloatImage.LimitThreads(1);

    // These take minutes each, or need g2o on the PATH, so they must be asked for.
    Console.WriteLine(Row.Header);
    IEnumerable<string> chosen = args.Length > 1 ? args.Skip(1) : parts.Keys.Except(["run", "fleet", "visits", "g2o"]);
    foreach (Row row in chosen.SelectMany(name => parts[name]())) Console.WriteLine(row);
    return 0;
}
catch (BadInputException error)
{
    Console.Error.WriteLine($"error: {error.Message}");
    return 2;
}
