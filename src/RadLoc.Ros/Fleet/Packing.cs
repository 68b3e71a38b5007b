using RadLoc.Calibration;
using RadLoc.Gnss;
using RadLoc.Places;
using RadLoc.Ros.Messages;

namespace RadLoc.Ros.Fleet;

/// <summary>Turns what a map holds into the parts of a <see cref="FleetMessage"/>, and back. Only peaks are rounded.</summary>
internal static class Packing
{
    /// <summary>Without a sketch, the search keys are left out too.</summary>
    public static FleetKeyframe Pack(Place place, byte[]? sketch)
    {
        Keyframe keyframe = place.Keyframe;
        return new(
            keyframe.Id.StampNs, keyframe.ScanStampNs, Values(keyframe.Pose), Values(keyframe.FromPrevious),
            Values(keyframe.FromPreviousCovariance), Values(place.Mount),
            sketch is null ? [] : place.Bands, sketch is null ? [] : place.Signature, sketch ?? [])
        {
            Height = keyframe.Height is { } height ? [height] : [],
        };
    }

    public static IEnumerable<Place> Unpack(FleetSession session) => session.Keyframes.Select((packed, i) => new Place(
        new Keyframe
        {
            Id = new KeyframeId(session.Session, session.First + (uint)i, packed.StampNs),
            ScanStampNs = packed.ScanStampNs,
            Pose = PoseOf(packed.Pose),
            FromPrevious = PoseOf(packed.Step),
            FromPreviousCovariance = CovarianceOf(packed.Covariance),
            Height = packed.Height is [var height] ? height : null,
        },
        PoseOf(packed.Mount), packed.Bands, packed.Signature, [], [], [])
    {
        Sketch = packed.Sketch,
    });

    public static FleetLoop Pack(LoopStatus status)
    {
        LoopConstraint loop = status.Loop;
        return new(
            loop.Match.Session, loop.Match.Index, loop.Query.Session, loop.Query.Index, Values(loop.Pose),
            Values(loop.Covariance), loop.Score, loop.Probability, status.Revision, status.IsAccepted, status.Reason)
        {
            Calibration = loop.Calibration?.Values ?? [],
        };
    }

    public static LoopStatus Unpack(FleetLoop loop, KeyframeId match, KeyframeId query) => new(
        new LoopConstraint
        {
            Match = match,
            Query = query,
            Pose = PoseOf(loop.Pose),
            Covariance = CovarianceOf(loop.Covariance),
            Score = loop.Score,
            Probability = loop.Probability,
            Calibration = LoopCalibration.Of(loop.Calibration),
        },
        loop.Accepted ? LoopState.Accepted : LoopState.Withdrawn, loop.Revision, loop.Reason);

    public static FleetFix Pack(KeyframeFix fix) => new(
        fix.Keyframe.Session, fix.Keyframe.Index, fix.Antenna.X, fix.Antenna.Y, fix.Position.Latitude, fix.Position.Longitude,
        fix.Sigma)
    {
        Timing = fix.Timing?.Values ?? [],
    };

    public static KeyframeFix Unpack(FleetFix fix, KeyframeId keyframe) =>
        new(keyframe, new Pose2(fix.X, fix.Y, 0), new Geodetic(fix.Latitude, fix.Longitude), fix.Sigma)
        {
            Timing = FixTiming.Of(fix.Timing),
        };

    public static FleetScan PackScan(Place place)
    {
        var (velocity, timeOffset, beta) = place.Deskewing;
        return new(
            place.Keyframe.Id.Session, place.Keyframe.Id.Index, place.HiddenSectors,
            [velocity.X, velocity.Y, velocity.Yaw, timeOffset, beta],
            place.Calibration is { } c ? [.. Values(c.Mount), c.TimeOffset, c.DopplerBeta, .. c.Covariance] : [],
            PeakCodec.Compress(place.Peaks));
    }

    /// <summary>The place with its scan, but for the rings.</summary>
    public static Place Unpack(FleetScan scan, Place keys) => keys with
    {
        Peaks = PeakCodec.Expand(scan.Peaks),
        HiddenSectors = scan.HiddenSectors,
        Deskewing = new Deskewing(
            new Twist2(scan.Deskewing[0], scan.Deskewing[1], scan.Deskewing[2]), scan.Deskewing[3], scan.Deskewing[4]),
        Calibration = scan.Calibration is [var x, var y, var yaw, var timeOffset, var beta, .. var covariance]
            ? new RadarCalibration(new Pose2(x, y, yaw), timeOffset, beta) { Covariance = covariance }
            : null,
    };

    public static Covariance3 CovarianceOf(double[] c) => new(c[0], c[1], c[2], c[3], c[4], c[5]);

    private static double[] Values(Pose2 pose) => [pose.X, pose.Y, pose.Yaw];

    private static double[] Values(Covariance3 c) => [c.XX, c.XY, c.XYaw, c.YY, c.YYaw, c.YawYaw];

    private static Pose2 PoseOf(double[] values) => new(values[0], values[1], values[2]);
}
