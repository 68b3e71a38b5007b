using RadLoc.Calibration;
using RadLoc.Places;
using RadLoc.Scans;

namespace RadLoc.Tests.Calibration;

internal sealed class PlaceCalibrationTests
{
    private static readonly RadarCalibration Unset = new(default, 0, 0);

    private static Place At10MetresASecond(RadarCalibration calibration, params Peak[] peaks)
    {
        byte[] packed = new byte[peaks.Length * Peak.PackedBytes];
        for (int i = 0; i < peaks.Length; i++) peaks[i].Pack(packed, i);
        var keyframe = new Keyframe
        {
            Id = new KeyframeId(Guid.NewGuid(), 0, 0),
            ScanStampNs = 0,
            Pose = default,
            FromPrevious = default,
            FromPreviousCovariance = default,
        };
        return new Place(keyframe, calibration.Mount, [], [], [], packed, [])
        {
            Calibration = calibration,
            Deskewing = new Deskewing(new Twist2(10, 0, 0), calibration.TimeOffset, calibration.DopplerBeta),
        };
    }

    [Test]
    public void A_later_calibration_moves_the_mount_and_the_peaks_once()
    {
        Place place = At10MetresASecond(Unset, new(20, 0, 50), new(0, 20, 50), new(-20, 0, 50));

        place = place.Under(new RadarCalibration(new Pose2(1, 0, Math.PI / 2), 0.2, 0.03))
            .Under(new RadarCalibration(new Pose2(1, 0, Math.PI / 2), 0.1, 0.05));

        Poses.AssertNear(place.Mount, new Pose2(1, 1, Math.PI / 2), metres: 1e-9, degrees: 1e-9);
        Assert.That(
            Enumerable.Range(0, 3).Select(i => Peak.Unpack(place.Peaks, i).X), Is.EqualTo(new[] { 20.5, 0, -19.5 }).Within(0.03));
    }

    [Test]
    public void An_unknown_clock_cancels_going_the_same_way_also_where_the_map_knows_it_better()
    {
        RadarCalibration learnt = Unset with { Covariance = new double[25] }, vague = Unset with { Covariance = new double[25] };
        (learnt.Covariance[18], vague.Covariance[18]) = (0.03 * 0.03, 0.2 * 0.2);

        Covariance3 loop =
            PlaceCalibration.BetweenVehicles(At10MetresASecond(learnt), At10MetresASecond(vague), new Pose2(0, 3, 0)).Covariance;

        Assert.That(loop.WorstSigma, Is.LessThan(0.01));
    }

    [TestCase(0, 0)]
    [TestCase(Math.PI, 2)]
    public void An_unknown_lever_arm_and_clock_cancel_going_the_same_way_and_double_in_the_opposite_lane(double yaw, int times)
    {
        RadarCalibration vague = Unset with { Covariance = new double[25] };
        (vague.Covariance[0], vague.Covariance[18]) = (3 * 3, 0.4 * 0.4);

        Covariance3 loop = PlaceCalibration.BetweenVehicles(
            At10MetresASecond(vague), At10MetresASecond(vague), new Pose2(0, 3, yaw)).Covariance;

        Assert.That(Math.Sqrt(loop.XX), Is.EqualTo(times * double.Hypot(3, 10 * 0.4)).Within(0.01));
    }
}
