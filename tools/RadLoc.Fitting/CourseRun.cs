using RadLoc.Evaluation.Metrics;
using RadLoc.Graph;
using RadLoc.Loops;
using RadLoc.Places;

namespace RadLoc.Fitting;

/// <summary>The whole detector on a course, each day into the same map, scored against the truth.</summary>
internal sealed class CourseRun
{
    /// <summary>
    /// A revisit comes this near to path that lies so far back. It is closed by a true loop within so much path.
    /// </summary>
    private const double NearMetres = 10, EarlierMetres = 100, ClosingMetres = 5;

    private readonly Course _course;
    private readonly List<Detection> _detections = [];

    public CourseRun(Course course, bool withOdometry)
    {
        _course = course;
        var map = new MemoryKeyframeStore();
        foreach (TrueSweep[] day in course.Days)
        {
            using var detector = new LoopDetector(course.Options, map, Guid.NewGuid, new Pipeline { Model = course.Model });
            foreach (TrueSweep sweep in day)
            {
                if (withOdometry && sweep.Odometry is { } pose)
                    _detections.AddRange(detector.Add(new OdometrySample(sweep.StampNs, pose)));
                _detections.AddRange(detector.Add(sweep.Scan()));
            }
            _detections.AddRange(detector.Flush());
        }
    }

    public IReadOnlyList<Detection> Detections => _detections;

    /// <summary>Every loop that was ever published, also if it was withdrawn later.</summary>
    public IEnumerable<LoopConstraint> Published => _detections.SelectMany(detection => detection.Loops);

    public IEnumerable<LoopConstraint> Standing => LoopStatus.Standing(_detections.SelectMany(detection => detection.Changes));

    public int False => Published.Count(loop => !IsTrue(loop));

    public int BetweenSessions => Standing.Count(loop => loop.Match.Session != loop.Query.Session && IsTrue(loop));

    public bool IsTrue(LoopConstraint loop) => _course.IsTrue(loop);

    /// <summary>The share of the revisited path that is closed.</summary>
    public double Closed()
    {
        List<(long StampNs, Pose2 Truth, double Step, double Path)> path = [];
        foreach (TrueSweep[] day in _course.Days)
        {
            double travelled = path is [.., var last] ? last.Path + 2 * EarlierMetres : 0;
            foreach (var (before, sweep) in day.Prepend(day[0]).Zip(day))
            {
                double step = before.Truth.To(sweep.Truth).Length;
                path.Add((sweep.StampNs, sweep.Truth, step, travelled += step));
            }
        }
        double[] closedAt =
            [.. Standing.Where(IsTrue).Select(loop => path.MinBy(at => Math.Abs(at.StampNs - loop.Query.StampNs)).Path)];
        var revisits = path.FindAll(at => path.TakeWhile(earlier => earlier.Path < at.Path - EarlierMetres)
            .Any(earlier => earlier.Truth.Minus(at.Truth).Length < NearMetres));
        return revisits.Where(at => closedAt.Any(closed => Math.Abs(closed - at.Path) <= ClosingMetres)).Sum(at => at.Step)
            / revisits.Sum(at => at.Step);
    }

    /// <summary>The optimised keyframes' ATE, all aligned as one. Sessions that no loop joins make it large.</summary>
    public double? Error()
    {
        SolvedGraph solved =
            new KeyframeGraph(_detections.Select(detection => detection.Keyframe).OfType<Keyframe>(), Standing).Solve();
        return TrajectoryError.Of(solved.Poses.Zip(solved.Keyframes.Select(keyframe => _course.TruthAt(keyframe.Id.StampNs))));
    }
}
