using RadLoc.Loops;

namespace RadLoc.Tests.Registration;

[Category("Kernels")]
internal sealed class RegistrationTests
{
    private static readonly Scene Street = new(Scene.Street(seed: 1));

    private static PairRegistration Register(Pose2 query, DetectorOptions? options = null) =>
        PairRegistration.Of(Street.Scan(default), Street.Scan(query), options ?? new DetectorOptions());

    [Test]
    public void Every_heading_is_found([Range(-180, 165, 15)] int degrees, [Values(0, 7.3)] double extra)
    {
        var truth = new Pose2(6, -3.5, Poses.Radians(degrees + extra));

        PairRegistration found = Register(truth);

        Assert.That(found.Rejection, Is.EqualTo(Rejection.None));
        Poses.AssertNear(found.Pose, truth, metres: 0.05, degrees: 0.1);
    }

    [Test]
    public void A_mirrored_street_is_another_place()
    {
        var mirrored = new Scene(Scene.Street(seed: 1).Select(point => (point.X, -point.Y)));

        Assert.That(
            PairRegistration.Of(Street.Scan(default), mirrored.Scan(default), new()).Rejection,
            Is.Not.EqualTo(Rejection.None));
    }

    [Test]
    public void Spokes_that_come_later_mean_that_the_radar_turned_left()
    {
        PolarScan scan = Street.Scan(default);
        int split = 350 * Scene.Bins;
        byte[] later = [.. scan.Power.Span[split..], .. scan.Power.Span[..split]];

        PairRegistration found =
            PairRegistration.Of(scan, new PolarScan(1, later, Scene.Spokes, Scene.Bins, Scene.MetresPerBin), new());

        Poses.AssertNear(found.Pose, new Pose2(0, 0, Poses.Radians(45)), metres: 0.02, degrees: 0.05);
    }

    [Test]
    public void A_scan_registers_on_itself_at_zero() =>
        Poses.AssertNear(Register(default).Pose, default, metres: 1e-3, degrees: 1e-3);

    [Test]
    public void The_mount_moves_the_pose_and_its_covariance_to_the_vehicle()
    {
        var mount = new Pose2(20, 0, Math.PI / 2);
        PairRegistration radar = Register(new Pose2(0, 0, Math.PI)),
            vehicle = Register(new Pose2(0, 0, Math.PI), new() { Mount = mount });

        Poses.AssertNear(vehicle.Pose, new Pose2(40, 0, Math.PI), metres: 0.06, degrees: 0.1);

        // The vehicle's y is the radar's x, and its origin swings on a 20 m lever.
        Covariance3 c = radar.Covariance;
        Assert.That(vehicle.Covariance.YY, Is.EqualTo(c.XX + 2 * 20 * c.XYaw + 400 * c.YawYaw).Within(1).Percent);
        Assert.That(vehicle.Covariance.XX, Is.EqualTo(c.YY).Within(1).Percent);
    }

    [Test]
    public void Blank_scans_are_refused_with_finite_numbers([Values] LoopMethod method)
    {
        var blank = new PolarScan(1, new byte[400 * 500], 400, 500, 0.2);

        PairRegistration found = PairRegistration.Of(blank, blank, new() { Method = method });

        Assert.That((found.Rejection, found.Pose.IsFinite, found.Score), Is.EqualTo((Rejection.WeakCorrelation, true, 0f)));
    }

    // Taking the image itself to log-polar form finds a rotation only about the radar, so that variant gets no offset.
    [Test]
    public void The_papers_registration_finds_the_pose(
        [Values(-140, 25, 178)] int degrees, [Values] bool onSpectrum, [Values] bool onPeaks)
    {
        var truth = new Pose2(onSpectrum ? 5 : 0, onSpectrum ? -3 : 0, Poses.Radians(degrees));
        var options = new DetectorOptions
        {
            Method = LoopMethod.Paper,
            PaperRotation = onSpectrum ? PaperRotation.Spectrum : PaperRotation.Image,
            PaperImage = onPeaks ? PaperImage.Peaks : PaperImage.Scan,
        };

        Poses.AssertNear(Register(truth, options).Pose, truth, metres: 0.5, degrees: 1);
    }
}
