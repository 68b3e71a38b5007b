using RadLoc.Evaluation.Trials;
using RadLoc.Fitting;
using RadLoc.Fitting.Sites;

if (args is not (["fit", _] or ["places", ..]) || Environment.GetEnvironmentVariable("RADLOC_DATA") is not { } data)
{
    Console.Error.WriteLine("Set RADLOC_DATA, and run scripts/fit-loop-model or scripts/real-places [SITE ...].");
    return 2;
}

RealSite[] sites = args is ["places", _, ..] ? [.. args[1..].Select(RealSite.Named)] : [.. RealSite.All];
var fits = new LeftOut(TrainingSet.Survey(data, Environment.ProcessorCount), Environment.ProcessorCount);
if (args is ["fit", var source])
{
    File.WriteAllText(source, ModelFit.SourceOf(fits.OnAll));
    Console.WriteLine(ReliabilityTable.Markdown(ReliabilityTable.Of(fits.Registrations)));
    return 0;
}

Course[] courses = [.. sites.Select(site => site.Open(data)).Zip(sites, (course, site) =>
    course with { Model = fits.Without(site.Source) })];
var rows = Cores.Map(courses, Environment.ProcessorCount, course =>
{
    bool[] ways = course.Days[0][0].Odometry is null ? [false] : [true, false];
    CourseRun[] runs = [.. ways.Select(withOdometry => new CourseRun(course, withOdometry))];
    string Column(Func<CourseRun, string> figure) => string.Join(", ", runs.Select(figure));
    string row = $"| {course.Name} | {Column(run => $"{run.Standing.Count()}")} | {Column(run => $"{run.BetweenSessions}")} "
        + $"| {Column(run => $"{run.False}")} | {Column(run => $"{run.Closed():0.00}")} "
        + $"| {Column(run => $"{run.Error():0.00}")} |";
    return (Row: row,
        Claims: runs.SelectMany(run => run.Published.Select(loop => ((double)loop.Probability, run.IsTrue(loop)))).ToList());
});
Console.WriteLine("| Place | Loops | Between sessions | False, ever | Closed | ATE m |\n|---|---:|---:|---:|---:|---:|");
foreach (var (row, _) in rows) Console.WriteLine(row);
Console.WriteLine($"\nSingle registrations:\n\n{ReliabilityTable.Markdown(ReliabilityTable.Of(fits.Registrations))}");
Console.WriteLine($"\nPublished loops:\n\n{ReliabilityTable.Markdown(ReliabilityTable.Of(rows.SelectMany(row => row.Claims)))}");
Console.WriteLine($"\nFitted on all places, the model is:\n\n{ModelFit.SourceOf(fits.OnAll)}");
return 0;
