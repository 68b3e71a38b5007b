namespace RadLoc.Evaluation.Metrics;

/// <summary>The drift over stretches of 100, 200, ... 800 m of true path, as the KITTI benchmark measures it.</summary>
/// <param name="Percent">The mean error of a stretch's end, for each 100 m of it.</param>
/// <param name="DegreesPer100Metres">The same for the heading.</param>
internal sealed record RelativePoseError(double Percent, double DegreesPer100Metres)
{
    /// <summary>Null if no session is 100 m long, or if the truth has no heading.</summary>
    public static RelativePoseError? Of(RunGraph graph, GroundTruth truth, Func<int, Pose2> estimate)
    {
        List<PoseError> errors = [];
        foreach (int[] session in truth.HasHeading ? graph.Sessions : [])
        {
            (Pose2 Estimate, Visit Truth)[] path = [.. from row in session
                let visit = truth.Of(graph.Keyframes[row].Id)
                where visit.HasValue
                select (estimate(row), visit.Value)];
            for (int metres = 100; metres <= 800; metres += 100)
            {
                for (int from = 0, to = 0; from < path.Length; from++)
                {
                    while (to < path.Length && path[to].Truth.Travelled - path[from].Truth.Travelled < metres) to++;
                    if (to == path.Length) break;
                    var (off, degrees) = PoseError.Between(
                        path[from].Truth.Pose.To(path[to].Truth.Pose), path[from].Estimate.To(path[to].Estimate));
                    errors.Add(new PoseError(100 * off / metres, 100 * degrees / metres));
                }
            }
        }
        return errors.Count == 0 ? null : new(errors.Average(error => error.Metres), errors.Average(error => error.Degrees));
    }
}
