using RadLoc.Calibration;
using RadLoc.Fleet;
using RadLoc.Registration;
using RadLoc.Ros.Messages;

namespace RadLoc.Ros.Fleet;

/// <summary>Holds a peer's whole message to what a map can take, before any of it is stored.</summary>
internal static class MessageCheck
{
    public const int MostBytes = 64 << 10, MostRequests = 8, MostBuckets = 256, MostScansAsked = 8, LongestText = 200;

    private const int MostSummaries = 64, MostBands = 128, MostRevisions = 1 << 20;

    /// <summary>Odometry may count in the metres of a map projection. Nothing else is far.</summary>
    private const double FarthestPose = 1e9, LongestStep = 1e6, LongestLoop = 1e3, LargestVariance = 1e12;

    /// <exception cref="BadInputException">It says what is wrong.</exception>
    public static void Require(FleetMessage message)
    {
        Require(
            message is { Summaries.Length: <= MostSummaries, Requests.Length: <= MostRequests, Scans.Length: <= 1 }
                && message.Sessions.Length <= MostRequests,
            "It has more parts than a message may have.");
        foreach (FleetRequest request in message.Requests)
        {
            Require(
                request is { KeyframesFrom.Length: <= 1, Digests.Length: <= MostBuckets, Scans.Length: <= MostScansAsked }
                    && (request.BucketWidth > 0 || request.Digests is []),
                "A request asks for too much.");
        }
        foreach (FleetSession session in message.Sessions)
        {
            Require(session.Robot.Length <= LongestText && session.First < int.MaxValue / 2, "A session cannot be right.");
            foreach (var (i, keyframe) in session.Keyframes.Index()) Require(keyframe, isFirst: session.First + i == 0);
        }
        foreach (FleetLoop loop in message.Loops) Require(loop);
        foreach (FleetFix fix in message.Fixes)
        {
            Require(
                new GnssFix(0, fix.Latitude, fix.Longitude, fix.Sigma).IsValid
                    && AreWithin([fix.X, fix.Y, fix.Sigma, .. fix.Timing], LongestStep),
                "A GNSS fix is not finite or is out of range.");
        }
        foreach (FleetScan scan in message.Scans) Require(scan);
    }

    private static void Require(FleetKeyframe keyframe, bool isFirst)
    {
        Require(
            AreWithin([.. keyframe.Pose, .. keyframe.Height], FarthestPose) && AreWithin(keyframe.Step, isFirst ? 0 : LongestStep)
                && AreWithin(keyframe.Mount, LongestLoop),
            "A keyframe's pose is not finite or is out of range.");
        Require(
            IsCovariance(keyframe.Covariance) || AreWithin(keyframe.Covariance, 0),
            "A keyframe's covariance is not positive definite.");
        Require(
            keyframe is { Signature: [], Bands: [], Sketch: [] }
                || (keyframe is { Signature.Length: SpectrumRings.SignatureLength, Bands.Length: <= MostBands }
                    && Array.TrueForAll(keyframe.Bands, band => Math.Abs(band) <= 1e9) && Sketch.IsValid(keyframe.Sketch)),
            "A keyframe's search keys have the wrong size or are out of range.");
    }

    private static void Require(FleetLoop loop)
    {
        Require(
            AreWithin(loop.Pose, LongestLoop) && IsCovariance(loop.Covariance) && (loop.Calibration is []
                || (AreWithin(loop.Calibration, LargestVariance)
                && LoopCalibration.Of(loop.Calibration)?.Noise.IsPositiveDefinite == true)),
            "A loop's pose is out of range, or its covariance is not positive definite.");
        Require(
            loop is { Probability: >= 0 and <= 1, Score: > -1e6f and < 1e6f, Revision: < MostRevisions }
                && loop.Reason.Length <= LongestText && !loop.Reason.Any(char.IsControl)
                && (loop.MatchSession, loop.MatchIndex) != (loop.QuerySession, loop.QueryIndex),
            "A loop's ends, score or status cannot be right.");
    }

    private static void Require(FleetScan scan)
    {
        // A time offset can be the whole of Unix time.
        static bool AreUsable(double[] values) =>
            values.Index().All(at => Math.Abs(at.Item) <= (at.Index == RadarCalibration.Time ? 1e10 : 1e4));
        Require(
            scan.Calibration.Length is 0 or RadarCalibration.Count * (RadarCalibration.Count + 1)
                && AreUsable(scan.Calibration) && AreUsable(scan.Deskewing),
            "A scan's calibration has the wrong size or is out of range.");
        _ = PeakCodec.Expand(scan.Peaks);
    }

    private static bool IsCovariance(double[] values) =>
        AreWithin(values, LargestVariance) && Packing.CovarianceOf(values).IsPositiveDefinite;

    private static bool AreWithin(double[] values, double limit) => Array.TrueForAll(values, value => Math.Abs(value) <= limit);

    private static void Require(bool holds, string fault)
    {
        if (!holds) throw new BadInputException(fault);
    }
}
