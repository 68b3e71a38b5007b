using RadLoc.Places;
using RadLoc.Registration;

namespace RadLoc.Verification;

/// <summary>The query's radar in the match's radar frame.</summary>
/// <param name="Pose">Refined, unless the registration was given up before that.</param>
/// <param name="Score">The height of the correlation's peak, in standard deviations.</param>
/// <param name="Evidence">Null if the submaps were not compared.</param>
internal readonly record struct Alignment(UncertainPose Pose, float Score, Evidence? Evidence = null);

/// <summary>
/// Registers a query to a match, and gathers the evidence of their submaps. It keeps nothing from one pair to the next.
/// </summary>
/// <param name="scans">Shared with whoever describes the places, so that a query's spectrum is computed once.</param>
/// <param name="submaps">Another, which this disposes of.</param>
internal class Verifier(Registrar scans, Registrar? submaps = null) : IDisposable
{
    /// <summary>Unrelated scans correlate up to about here, so a weaker pair is not worth its submaps.</summary>
    public const float LeastScanScore = 12;

    /// <summary>Scans that share less than this, as under a trailer, give a worse pose than their submaps.</summary>
    public const float TrustedScanScore = 16;

    /// <summary>Two peaks this close are the same one.</summary>
    private const double SamePeakMetres = 2;

    private readonly Registrar _submaps = submaps ?? new();
    private readonly Explainer _explainer = new();

    /// <summary>
    /// The image of a query's submap, or else of its scan, with a flat spectrum. Registering it then reuses that.
    /// </summary>
    public ReadOnlySpan<float> Whitened(Place query, Submap? submap) =>
        submap is null ? scans.Whitened(query.Peaks) : _submaps.Whitened(submap.Peaks);

    /// <summary>Finds the translation between the two scans, and the half-turn unless the yaw is known whole.</summary>
    public Alignment Correlate(Place match, Place query, double yaw, bool isWhole)
    {
        scans.SetQuery(query.Peaks);
        CoarsePose coarse = isWhole ? scans.CorrelateAt(match.Peaks, yaw) : scans.Correlate(match.Peaks, yaw);
        return new Alignment(new UncertainPose(coarse.Pose, scans.CoarseCovariance), coarse.Score);
    }

    /// <summary>Follows <see cref="Correlate"/>.</summary>
    public virtual Alignment Refine(Place match, Alignment coarse) =>
        coarse with { Pose = scans.Refine(match.Peaks, coarse.Pose.Pose) };

    /// <summary>Where the submaps fit best at another pose than the scans, theirs holds, and the scans' is its rival.</summary>
    public Alignment Compare(Submap match, Submap query, Alignment ofScans)
    {
        _submaps.SetQuery(query.Peaks);
        CoarsePose coarse = _submaps.Correlate(match.Peaks, ofScans.Pose.Pose.Yaw);
        Pose2 apart = ofScans.Pose.Pose.To(coarse.Pose);
        bool agree = apart.Length < SamePeakMetres * query.Scale && Math.Abs(apart.Yaw) < Math.PI / 2;
        if (agree && ofScans.Score >= TrustedScanScore)
            return ofScans with { Evidence = Weigh(match, query, coarse, ofScans.Pose.Pose) };
        return OnSubmaps(match, query, agree ? coarse : coarse with { RunnerUp = Math.Max(coarse.RunnerUp, ofScans.Score) });
    }

    /// <summary>Registers the submaps alone, at this yaw or at the ones that they favour themselves.</summary>
    public Alignment Register(Submap match, Submap query, double? yaw)
    {
        if (yaw is not null)
        {
            _submaps.SetQuery(query.Peaks);
            return OnSubmaps(match, query, _submaps.CorrelateAt(match.Peaks, yaw.Value));
        }
        byte[] matchRings = _submaps.Describe(match.Peaks), queryRings = _submaps.Describe(query.Peaks);
        return OnSubmaps(match, query, _submaps.Search(match.Peaks, matchRings, queryRings));
    }

    /// <summary>Registers submaps whose frames are known to be this near. What repeats further away does not count.</summary>
    public Alignment RegisterNear(Submap match, Submap query, double metres, double radians)
    {
        const double YawStep = 0.05, SameYaw = 0.2;
        _submaps.SetQuery(query.Peaks);
        int steps = (int)(Math.Min(radians, Math.PI) / YawStep);
        List<CoarsePose> turns =
            [.. Enumerable.Range(-steps, 2 * steps + 1).Select(i => _submaps.CorrelateAt(match.Peaks, i * YawStep, metres))];
        CoarsePose best = turns.MaxBy(turn => turn.Score);
        foreach (CoarsePose turn in turns.Where(turn => Math.Abs(Pose2.Wrap(turn.Pose.Yaw - best.Pose.Yaw)) > SameYaw))
            best = CoarsePose.Stronger(best, turn);

        // Between two steps the peak is lower, so it is taken again at the refined yaw.
        CoarsePose sharp = _submaps.CorrelateAt(match.Peaks, _submaps.Refine(match.Peaks, best.Pose).Pose.Yaw, metres);
        Alignment found = OnSubmaps(match, query, sharp with { RunnerUp = Math.Max(sharp.RunnerUp, best.RunnerUp) });
        return found with { Evidence = found.Evidence!.Value with { Repetition = 0 } };
    }

    public void Dispose() => _submaps.Dispose();

    private Alignment OnSubmaps(Submap match, Submap query, CoarsePose coarse)
    {
        // The odometry between a submap's views adds to the error of its fit.
        UncertainPose fine = _submaps.Refine(match.Peaks, coarse.Pose);
        fine = fine with { Covariance = fine.Covariance.Plus(Covariance3.FromSigmas(0.2 * query.Scale, 0.008)) };
        Evidence evidence = Weigh(match, query, coarse, fine.Pose);
        bool isLeftOut = IsOwnScanLeftOut(query, match, fine.Pose, evidence.Query)
            || IsOwnScanLeftOut(match, query, fine.Pose.Inverse(), evidence.Match);
        return new Alignment(fine, coarse.Score, evidence with { LeavesOwnScanOut = isLeftOut });
    }

    /// <summary>
    /// A scan also holds what does not last, which in snow is half of it. One with a hidden sector may face away.
    /// </summary>
    private bool IsOwnScanLeftOut(Submap submap, Submap by, Pose2 byFromSubmap, Explained whole) =>
        submap.Views is [{ Place: { HiddenSectors: 0 } own, Pose.Length: < 1e-6 }, _, ..]
        && _explainer.Explain(submap with { Peaks = own.Peaks }, by, byFromSubmap).Near < 0.4f * whole.Near;

    private Evidence Weigh(Submap match, Submap query, CoarsePose coarse, Pose2 matchFromQuery) => new(
        coarse.Score,
        coarse.Score > 0 ? Math.Clamp(coarse.RunnerUp / coarse.Score, 0, 1) : 1,
        _submaps.Repetition(),
        _explainer.Explain(query, match, matchFromQuery),
        _explainer.Explain(match, query, matchFromQuery.Inverse()),
        Math.Min(match.Views.Count, query.Views.Count));
}
