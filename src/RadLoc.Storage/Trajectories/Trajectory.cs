namespace RadLoc.Storage.Trajectories;

internal readonly record struct StampedPose(long StampNs, Pose2 Pose)
{
    /// <summary>Metres up, or null if unknown.</summary>
    public double? Height { get; init; }
}

/// <summary>Poses with z up, at rising stamps.</summary>
internal sealed class Trajectory(IEnumerable<StampedPose> poses)
{
    /// <summary>Nothing is known of the path across a longer gap.</summary>
    private const long MaxGapNs = 2_500_000_000;

    /// <summary>Covers a sweep's middle when the first or last pose is stamped with its start or end.</summary>
    private const long MaxOverhangNs = 150_000_000;

    private readonly StampedPose[] _poses = [.. poses];

    public IReadOnlyList<StampedPose> Poses => _poses;

    /// <summary>The file and its format, for people.</summary>
    public string Description { get; init; } = "";

    /// <summary>False where the file gives positions alone, and the heading is the direction of travel.</summary>
    public bool HasHeading { get; init; } = true;

    /// <summary>The pose at any instant, or null outside the trajectory and in its gaps.</summary>
    public Pose2? At(long stampNs)
    {
        int after = IndexFrom(stampNs);
        if (after < _poses.Length && _poses[after].StampNs == stampNs) return _poses[after].Pose;
        if (Between(after - 1, stampNs) is { } inside) return inside;
        if (after < _poses.Length && _poses[after].StampNs - (Int128)stampNs <= MaxOverhangNs)
            return Between(after, stampNs) ?? _poses[after].Pose;
        if (after > 0 && (Int128)stampNs - _poses[after - 1].StampNs <= MaxOverhangNs)
            return Between(after - 2, stampNs) ?? _poses[after - 1].Pose;
        return null;
    }

    /// <summary>The same path with each pose changed.</summary>
    public Trajectory With(Func<StampedPose, StampedPose> change) =>
        new(_poses.Select(change)) { Description = Description, HasHeading = HasHeading };

    /// <summary>The same positions, with the direction of travel for their headings.</summary>
    public Trajectory WithoutHeadings() =>
        new(_poses.Zip(Headings.FromTravel([.. _poses.Select(pose => pose.Pose)]), (given, pose) => given with { Pose = pose }))
        {
            Description = Description,
            HasHeading = false,
        };

    /// <summary>The index of the first pose at or after an instant.</summary>
    public int IndexFrom(long stampNs)
    {
        int index = Array.BinarySearch(_poses, new StampedPose(stampNs, default), ByStamp);
        return index >= 0 ? index : ~index;
    }

    private static Comparer<StampedPose> ByStamp { get; } = Comparer<StampedPose>.Create(
        (a, b) => a.StampNs.CompareTo(b.StampNs));

    private Pose2? Between(int first, long stampNs)
    {
        if (first < 0 || first + 1 >= _poses.Length) return null;
        (StampedPose from, StampedPose to) = (_poses[first], _poses[first + 1]);
        long gap = to.StampNs - from.StampNs;
        return gap is > 0 and <= MaxGapNs ? from.Pose.Towards(to.Pose, (double)(stampNs - from.StampNs) / gap) : null;
    }
}
