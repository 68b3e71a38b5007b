using RadLoc.Evaluation.Metrics;

namespace RadLoc.Evaluation.Tests;

/// <summary>
/// A drive whose figures can be worked out on paper. Keyframe i is at second i. The first <c>length</c> go east along
/// y = 0, 2 m apart, and the rest come back along y = 4, so that keyframe i lies beside keyframe 2 * length - 1 - i.
/// </summary>
internal sealed class OutAndBack(int length = 100)
{
    public const long Second = 1_000_000_000;
    private readonly Guid _session = Guid.NewGuid();

    public Keyframe[] Keyframes => field ??= [.. Enumerable.Range(0, 2 * length).Select(i => new Keyframe
    {
        Id = Id(i),
        ScanStampNs = i * Second,
        Pose = Pose(i),
        FromPrevious = i == 0 ? default : Pose(i - 1).To(Pose(i)),
        FromPreviousCovariance = Covariance3.FromSigmas(0.05, 0.002),
    })];

    public Pose2? TruthAt(long stampNs) => stampNs / Second < 2 * length ? Pose((int)(stampNs / Second)) : null;

    public GroundTruth Truth(bool hasHeading = true) => new GroundTruth(hasHeading).Add(TruthAt, Keyframes, []);

    public KeyframeId Id(int i) => new(_session, (uint)i, i * Second);

    public Pose2 Pose(int i) => i < length ? new Pose2(2 * i, 0, 0) : new Pose2(2 * (2 * length - 1 - i), 4, Math.PI);

    /// <summary>
    /// The loop from a keyframe of the way back to the one beside it, or to another, with an error along the match's axes.
    /// </summary>
    public LoopConstraint Loop(int query, Pose2 error = default, int? match = null)
    {
        int older = match ?? 2 * length - 1 - query;
        Pose2 exact = Pose(older).To(Pose(query));
        return new LoopConstraint
        {
            Match = Id(older),
            Query = Id(query),
            Pose = new Pose2(exact.X + error.X, exact.Y + error.Y, Pose2.Wrap(exact.Yaw + error.Yaw)),
            Covariance = new Covariance3(1, 0, 0, 0.01, 0, 0.01),
            Score = 30 + query % 17,
        };
    }

    public RunGraph Graph(params IEnumerable<LoopConstraint> loops) =>
        new(Keyframes, [.. loops], [.. Keyframes.Select(keyframe => keyframe.Pose)]);
}
