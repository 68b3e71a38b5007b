using RadLoc.Places;
using RadLoc.Scans;

namespace RadLoc.Calibration;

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
        if (place.Loan is not null) return place;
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

    /// <summary>
    /// A registration of two radars as the pose between the two vehicles, widened by what is not known of the calibration.
    /// </summary>
    public static UncertainPose BetweenVehicles(Place match, Place query, UncertainPose radars)
    {
        static UncertainPose MountOf(Place place) => new(place.Mount, place.Loan?.Covariance ?? default);
        UncertainPose vehicles = MountOf(match) * radars * MountOf(query).Inverse();
        return vehicles with { Covariance = vehicles.Covariance.Plus(Widening(match, query, radars.Pose)) };
    }

    /// <summary>
    /// The calibration's part of a loop's covariance. It is one error that all loops of a revisit share, not noise of each.
    /// </summary>
    public static Covariance3 Widening(Place match, Place query, Pose2 radars)
    {
        const double Small = 1e-4;
        Pose2 loop = match.Mount * radars * query.Mount.Inverse();
        double[][]? matchErrors = match.Calibration?.Errors(), queryErrors = query.Calibration?.Errors();
        Covariance3 Spread(double[]? matchError, double[]? queryError)
        {
            Pose2 moved = MountWith(match, matchError, Small) * radars * MountWith(query, queryError, Small).Inverse();
            return Covariance3.Outer(
                new Pose2((moved.X - loop.X) / Small, (moved.Y - loop.Y) / Small, Pose2.Wrap(moved.Yaw - loop.Yaw) / Small));
        }

        // Sessions that nothing has told apart are taken for one vehicle, whose error cancels where it drives the same way.
        Covariance3 sum = default;
        bool isShared = match.Keyframe.Id.Session == query.Keyframe.Id.Session;
        if (!isShared && match.Calibration is { } a && query.Calibration is { } b && a.CouldBe(b))
        {
            // Then what the two estimates differ by is an error of one of them.
            (isShared, sum) = (true, Spread(null, [.. Enumerable.Range(0, RadarCalibration.Count).Select(i => b.OffFrom(a, i))]));

            // The rest is one error that both have, also where one session has learnt more of it than the other.
            matchErrors = queryErrors;
        }
        for (int i = 0; i < RadarCalibration.Count; i++)
        {
            sum = sum.Plus(isShared
                ? Spread(matchErrors?[i], queryErrors?[i])
                : Spread(matchErrors?[i], null).Plus(Spread(null, queryErrors?[i])));
        }
        return sum;
    }

    // To a registration, a Doppler shift that is left in the peaks looks like a radar that is further along its way.
    private static Pose2 MountWith(Place place, double[]? error, double share)
    {
        if (error is not [var x, var y, var yaw, var late, var beta]) return place.Mount;
        Twist2 velocity = place.Deskewing.Velocity;
        return new Pose2(place.Mount.X + share * x, place.Mount.Y + share * y, place.Mount.Yaw + share * yaw)
            * velocity.Over(share * late) * (velocity with { Yaw = 0 }).Over(share * beta);
    }

    private static byte[] Shifted(byte[] peaks, float shiftX, float shiftY)
    {
        byte[] shifted = [.. peaks];
        for (int i = 0; i < Peak.CountIn(peaks); i++)
        {
            var (x, y, strength) = Peak.Unpack(peaks, i);
            float scale = 1 + (shiftX * x + shiftY * y) / Math.Max(x * x + y * y, 1);
            if (Math.Max(Math.Abs(x), Math.Abs(y)) * Math.Abs(scale) < Peak.Reach)
                new Peak(scale * x, scale * y, strength).Pack(shifted, i);
        }
        return shifted;
    }
}
