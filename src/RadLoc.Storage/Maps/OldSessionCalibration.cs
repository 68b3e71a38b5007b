using MathNet.Numerics.LinearAlgebra;
using RadLoc.Calibration;
using RadLoc.Places;
using RadLoc.Registration;
using RadLoc.Verification;
using static RadLoc.Calibration.Variables;

namespace RadLoc.Storage.Maps;

/// <summary>
/// Format 1 took the mount, time offset and Doppler coefficient for zero unless they were set, and no loop from a calibrated
/// drive agrees with that. So they are fitted afterwards: the stored scans must move as the stored odometry does.
/// </summary>
internal static class OldSessionCalibration
{
    private const int MostPairs = 300, KeyframesAPair = 3, Rounds = 15, Unknowns = TurnPerMetre + 1;

    /// <summary>
    /// Calibrates each session of this robot that has no calibration, and corrects its loops. All of that, or none.
    /// </summary>
    public static void Apply(MapFile map)
    {
        List<MapSession> old = [.. map.Sessions.Where(session => session is { Calibration: null, IsPeer: false })];
        if (old is [] || map.Options.IsPaper) return;
        Dictionary<KeyframeId, LoopEnd> ends = [];
        map.Change(durable: true, () =>
        {
            foreach (MapSession session in old)
            {
                int[] rows = [.. map.RowsOf(session)];
                Keyframe[] keyframes = Array.ConvertAll(rows, map.KeyframeAt);
                Twist2[] velocities = [.. keyframes.Select((_, at) => VelocityAt(keyframes, at))];
                RadarCalibration used = UsedBy(session, map.Read(rows[0]).Mount);
                RadarCalibration fitted = Fit(used, Register(map, rows, keyframes), velocities);
                foreach (var (keyframe, velocity) in keyframes.Zip(velocities))
                {
                    var end = new LoopEnd(used, velocity.At(fitted.Mount));
                    if (end.Shift(fitted) != end.Shift(used)) ends[keyframe.Id] = end;
                    Place place = map.Read(map.RowOf(keyframe.Id));
                    map.Complete(
                        place with { Calibration = fitted, Deskewing = new(end.Velocity, used.TimeOffset, used.DopplerBeta) });
                }
            }

            // A map that is only read keeps the poses that it was exported with.
            if (map.IsReadOnly) return;
            map.Append([], [.. map.ReadLoops().Where(at => ends.ContainsKey(at.Loop.Match) || ends.ContainsKey(at.Loop.Query))
                .Select(at => at with { Loop = Corrected(at.Loop), Revision = at.Revision + 1 })], origin: null);
        });

        LoopConstraint Corrected(LoopConstraint loop) => (loop with
        {
            Calibration = new(loop.Covariance, ends.GetValueOrDefault(loop.Match), ends.GetValueOrDefault(loop.Query)),
        }).Under(session => map.SessionOf(session).Calibration);
    }

    private static RadarCalibration UsedBy(MapSession session, Pose2 mount)
    {
        DetectorOptions recorded = MapSettings.Adopt(
            new DetectorOptions(), MapSettings.Recorded(session.Settings).Where(at => at.Key is "time_offset" or "doppler_beta"),
            $"Session {session.Id}");
        return new RadarCalibration(mount, recorded.TimeOffset, recorded.DopplerBeta);
    }

    private static Twist2 VelocityAt(Keyframe[] keyframes, int at)
    {
        var (first, last) = (Math.Max(at - 1, 0), Math.Min(at + 1, keyframes.Length - 1));
        double seconds = (keyframes[last].Id.StampNs - keyframes[first].Id.StampNs) / 1e9;
        return seconds > 0 ? Twist2.Of(Between(keyframes, first, last), seconds) : default;
    }

    private static Pose2 Between(Keyframe[] keyframes, int first, int last) =>
        keyframes[(first + 1)..(last + 1)].Aggregate(default(Pose2), (pose, keyframe) => pose * keyframe.FromPrevious);

    private static List<Pair> Register(MapFile map, int[] rows, Keyframe[] keyframes)
    {
        using var registrar = new Registrar();
        using var verifier = new Verifier(registrar);
        List<Pair> pairs = [];
        for (int last = KeyframesAPair; last < rows.Length; last += Math.Max(KeyframesAPair, rows.Length / MostPairs))
        {
            int first = last - KeyframesAPair;
            var (match, query, odometry) = (map.Read(rows[first]), map.Read(rows[last]), Between(keyframes, first, last));
            if (match.Peaks is [] || query.Peaks is []) continue;
            Alignment found = verifier.Correlate(match, query, odometry.Yaw, isWhole: true);
            double seconds = (keyframes[last].Id.StampNs - keyframes[first].Id.StampNs) / 1e9;
            if (found.Score >= Verifier.LeastScanScore)
                pairs.Add(new Pair(first, last, odometry, seconds, verifier.Refine(match, found).Pose));
        }
        return pairs;
    }

    /// <summary>
    /// Gauss-Newton on the errors of what was used, with the live smoother's priors. A value that was set is exact.
    /// </summary>
    private static RadarCalibration Fit(RadarCalibration used, List<Pair> pairs, Twist2[] velocities)
    {
        const double Small = 1e-6, Exact = 1e-7;
        bool WasSet(int i) => i <= MountYaw ? used.Mount != default : i <= Doppler && used[i] != 0;
        Pose2 Residual(Pair pair, Vector<double> x)
        {
            Pose2 mount = used.Mount.Plus(new Pose2(x[MountX], x[MountY], x[MountYaw]));
            Pose2 MountAt(int at) =>
                new LoopEnd(used, velocities[at].At(mount))
                    .Nudged(x.AsArray()[..RadarCalibration.Count], 1) * used.Mount;
            var (step, scale) = (pair.Odometry, 1 + x[Scale]);
            double turn = x[TurnScale] * step.Yaw + x[TurnPerSecond] * pair.Seconds + x[TurnPerMetre] * step.Length;
            step = new Pose2(scale * step.X, scale * step.Y, step.Yaw + turn);
            return MountAt(pair.First).To(step * MountAt(pair.Last)).Minus(pair.Radars.Pose);
        }

        Matrix<double> prior =
            Matrix<double>.Build.DenseDiagonal(Unknowns, Unknowns, i => Math.Pow(WasSet(i) ? Exact : Priors[i].Sigma, -2));
        var (errors, hessian) = (Vector<double>.Build.Dense(Unknowns), prior);
        for (int round = 0; round < Rounds; round++)
        {
            Vector<double> gradient = prior * errors;
            hessian = prior.Clone();
            foreach (Pair pair in pairs)
            {
                Pose2 residual = Residual(pair, errors);
                Pose2[] slopes = [.. Enumerable.Range(0, Unknowns).Select(i => default(Pose2).Plus(
                    Residual(pair, errors.MapIndexed((j, x) => i == j ? x + Small : x, Zeros.Include)).Minus(residual),
                    1 / Small))];
                Covariance3 information = pair.Radars.Covariance.Plus(Covariance3.FromSigmas(0.05, 0.003)).Inverse();
                information = information.Times(1 / (1 + residual.Dot(information.Times(residual)) / Agreement.Gate));
                gradient += Vector<double>.Build.Dense(Unknowns, i => slopes[i].Dot(information.Times(residual)));
                hessian += Matrix<double>.Build.Dense(Unknowns, Unknowns, (i, j) => slopes[i].Dot(information.Times(slopes[j])));
            }
            errors -= hessian.Solve(gradient);
        }

        double Error(int i) => WasSet(i) ? 0 : errors[i];
        return new RadarCalibration(
            used.Mount.Plus(new Pose2(Error(MountX), Error(MountY), Error(MountYaw))), used.TimeOffset + Error(Delay),
            used.DopplerBeta + Error(Doppler))
        {
            Covariance = hessian.Inverse().SubMatrix(0, RadarCalibration.Count, 0, RadarCalibration.Count)
                .MapIndexed((i, j, c) => WasSet(i) || WasSet(j) ? 0 : i == j ? c + Math.Pow(Priors[i].Systematic, 2) : c)
                .ToRowMajorArray(),
        };
    }

    /// <summary>The motion between two keyframes: of the vehicle by its odometry, and of the radar by its scans.</summary>
    private sealed record Pair(int First, int Last, Pose2 Odometry, double Seconds, UncertainPose Radars);
}
