using System.Runtime.InteropServices;
using RadLoc.Registration;
using RadLoc.Scans;

namespace RadLoc.Odometry;

/// <summary>The built-in odometry: fits each de-skewed sweep to a few recent ones, starting from constant velocity.</summary>
internal sealed class ScanOdometry(DetectorOptions options, Registrar registrar)
{
    private const int MaxFailures = 3;
    private const int MaxReferences = 4;
    private const double ReferenceMetres = 4, ReferenceRadians = 0.2;

    /// <summary>Unrelated scans of like streets share up to 0.4, and successive ones about 0.65.</summary>
    private const float MinShare = 0.3f;

    /// <summary>After a gap the vehicle may be anywhere, so the walls alone are not enough.</summary>
    private const float MinWeakestShareAfterGap = 0.2f;

    private const float MinScore = 20;

    /// <summary>
    /// Radians by which the vehicle may have left its course in one sweep, tried in turn until the fit is as good as usual.
    /// </summary>
    private static readonly double[] Swerves = [0, 0.05, -0.05, 0.11, -0.11];

    private readonly List<Reference> _references = [];
    private readonly byte[] _packed = new byte[EchoFinder.MaxEchoes * Peak.PackedBytes];
    private readonly Refiner _refiner = new();
    private readonly Sweep _first = new();
    private SurfaceGrid _grid = new();
    private byte[] _referencePeaks = [];
    private Pose2 _pose;
    private Twist2? _velocity;
    private long? _stampNs;
    private float _usualShare;
    private int _failures;

    public void Reset() => (_failures, _velocity, _stampNs) = (0, null, null);

    /// <summary>
    /// The radar's pose at the middle of the sweep, or null if the sweep does not fit. After a few such sweeps the odometry
    /// starts again, and says so, because its poses from then on are unrelated to those before.
    /// </summary>
    public (Pose2 Pose, bool Restarted)? Track(Sweep sweep)
    {
        if (sweep.IsEmpty) return null;

        // The body is found only on the move, so a fit that has stood still until now was held by it.
        if (sweep.IsFirstWithoutBody && _pose.Length < 0.5) Reset();
        if (_stampNs is not { } lastNs) return (Begin(sweep, default), false);

        if (FitBest(sweep, elapsed: (sweep.MiddleNs - lastNs) * 1e-9) is not var (pose, (share, _), seconds))
            return ++_failures < MaxFailures ? null : (Begin(sweep, _pose), true);

        (_velocity, _pose, _stampNs, _failures) = (Twist2.Of(_pose.To(pose), seconds), pose, sweep.MiddleNs, 0);
        _usualShare += 0.3f * (share - _usualShare);
        Pose2 moved = _references[^1].Pose.To(pose);
        if (moved.Length > ReferenceMetres || Math.Abs(moved.Yaw) > ReferenceRadians || share < 1.5f * MinShare) Keep(sweep);
        return (pose, false);
    }

    private Pose2 Begin(Sweep sweep, Pose2 pose)
    {
        Reset();
        _references.Clear();
        (_pose, _stampNs, _usualShare) = (pose, sweep.MiddleNs, 0);
        _first.Echoes.Clear();
        _first.Echoes.AddRange(sweep.Echoes);
        Keep(sweep);
        return pose;
    }

    private void Keep(Sweep sweep)
    {
        _referencePeaks = Build(_grid, sweep, _velocity ?? default).ToArray();
        _references.Add(new Reference(_grid, _pose));
        _grid = _references.Count > MaxReferences ? _references[0].Grid : new SurfaceGrid();
        if (_references.Count > MaxReferences) _references.RemoveAt(0);
    }

    private Attempt? FitBest(Sweep sweep, double elapsed)
    {
        // Stamps are often arrival times, so a long interval may be lost sweeps or just one late sweep.
        double sweeps = Math.Max(1, Math.Round(elapsed / options.SweepPeriod)), seconds = sweeps * options.SweepPeriod;
        bool Holds(Attempt? fit) =>
            fit?.Overlap is { Share: >= MinShare } overlap && (sweeps <= 2 || overlap.WeakestShare >= MinWeakestShareAfterGap);
        Attempt? best = null;
        if (_velocity is { } velocity)
        {
            if (sweeps > 1) best = Fit(sweep, _pose * velocity.Over(options.SweepPeriod), options.SweepPeriod);
            foreach (double swerve in Swerves)
            {
                best = Better(best, Fit(sweep, _pose * velocity.Over(seconds) * new Pose2(0, 0, swerve), seconds));
                if (Holds(best) && best.Value.Overlap.Share >= 0.9f * _usualShare) return best;
            }
        }

        byte[] referenceRings = registrar.Describe(_referencePeaks);
        CoarsePose found = registrar.Search(
            _referencePeaks, referenceRings, registrar.Describe(Build(_grid, sweep, _velocity ?? default).ToArray()));
        if (found.Score >= MinScore)
        {
            if (_velocity is null) Build(_references[^1].Grid, _first, Twist2.Of(found.Pose, seconds));
            best = Better(best, Fit(sweep, _references[^1].Pose * found.Pose, seconds));
        }
        return Holds(best) ? best : null;
    }

    private static Attempt Better(Attempt? a, Attempt b) => a?.Overlap.Share >= b.Overlap.Share ? a.Value : b;

    private Attempt Fit(Sweep sweep, Pose2 guess, double seconds)
    {
        // The sweep is de-skewed by the motion being sought, so a fit that changes that motion much is repeated.
        Pose2 pose = guess;
        for (int pass = 0; pass < 3; pass++)
        {
            Build(_grid, sweep, Twist2.Of(_pose.To(pose), seconds));
            (guess, pose) = (pose, _refiner.Refine(CollectionsMarshal.AsSpan(_references), _grid, pose).Pose);
            if (guess.To(pose) is { Length: < 0.15, Yaw: > -0.006 and < 0.006 }) break;
        }
        return new Attempt(pose, Overlap.Of(_references[^1].Grid, _grid, _references[^1].Pose.To(pose)), seconds);
    }

    private Span<byte> Build(SurfaceGrid grid, Sweep sweep, Twist2 velocity)
    {
        Span<byte> peaks = Deskew.Into(_packed, sweep, new SweepMotion(velocity), options);
        grid.Build(peaks);
        return peaks;
    }

    private readonly record struct Attempt(Pose2 Pose, Overlap Overlap, double Seconds);
}
