using RadLoc.Calibration;
using RadLoc.Scans;

namespace RadLoc.Places;

/// <summary>What a place's peaks were corrected with, so that a better calibration can be applied to them later.</summary>
/// <param name="Velocity">Of the radar, in its own frame.</param>
/// <param name="TimeOffset">The offset that gave the instant which they were moved to.</param>
/// <param name="DopplerBeta">The Doppler shift that has been taken out of them.</param>
internal readonly record struct Deskewing(Twist2 Velocity, double TimeOffset, double DopplerBeta);

/// <summary>Takes places and their registrations from the radar to the vehicle, under a calibration that changes.</summary>
internal static class PlaceCalibration
{
    /// <summary>The place as a later calibration of its own session has it. It costs nothing if they are the same.</summary>
    public static Place Under(this Place place, RadarCalibration? newest)
    {
        if (newest is null || place.Calibration is null || ReferenceEquals(newest, place.Calibration)) return place;
        if (place.Proxy is not null) return place;
        var (velocity, timeOffset, dopplerBeta) = place.Deskewing;
        double beta = newest.DopplerBeta - dopplerBeta;
        bool shifts = Math.Abs(beta) * velocity.Speed > 0.03;
        return place with
        {
            Calibration = newest,
            Mount = newest.Mount * velocity.Over(newest.TimeOffset - timeOffset),
            Peaks = shifts ? Shifted(place.Peaks, (float)(beta * velocity.X), (float)(beta * velocity.Y)) : place.Peaks,
            Deskewing = shifts ? place.Deskewing with { DopplerBeta = newest.DopplerBeta } : place.Deskewing,
        };
    }

    /// <summary>A registration of two radars as the loop between the two vehicles.</summary>
    public static LoopConstraint BetweenVehicles(Place match, Place query, UncertainPose radars)
    {
        static UncertainPose MountOf(Place place) => new(place.Mount, place.Proxy?.Covariance ?? default);
        static LoopEnd EndOf(Place place) => new(place.Calibration, place.Deskewing.Velocity);
        var (pose, noise) = MountOf(match) * radars * MountOf(query).Inverse();
        var (older, newer) = (match.Keyframe.Id, query.Keyframe.Id);
        return new LoopConstraint { Match = older, Query = newer, Pose = pose, Covariance = noise, Score = 0 }
            .With(pose, new LoopCalibration(noise, EndOf(match), EndOf(query)));
    }

    private static byte[] Shifted(byte[] peaks, float shiftX, float shiftY)
    {
        byte[] shifted = [.. peaks];
        for (int i = 0; i < Peak.CountIn(peaks); i++)
        {
            var (x, y, strength) = Peak.Unpack(peaks, i);
            float scale = 1 + (shiftX * x + shiftY * y) / Math.Max(x * x + y * y, 1);
            new Peak(scale * x, scale * y, strength).Pack(shifted, i, Peak.ScaleOf(peaks));
        }
        return shifted;
    }
}
