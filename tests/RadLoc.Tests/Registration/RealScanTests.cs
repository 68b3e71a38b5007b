using System.Globalization;
using OpenCvSharp;
using RadLoc.Loops;

namespace RadLoc.Tests.Registration;

internal sealed class RealScanTests
{
    private static PolarScan Load(string path, double metresPerBin, bool rangeInRows = false)
    {
        using Mat image = Cv2.ImRead(RealData.At(path), ImreadModes.Grayscale);
        using Mat spokes = rangeInRows ? image.T().ToMat() : image[0, image.Rows, 11, image.Cols].Clone();
        spokes.GetArray(out byte[] power);
        return new PolarScan(1, power, spokes.Rows, spokes.Cols, metresPerBin);
    }

    private static PolarScan Radiate(string drive, int frame) =>
        Load($"{drive}/Navtech_Polar/{frame:000000}.png", 0.173611, rangeInRows: true);

    [Test]
    public void Oxford_pairs_within_ten_metres_are_within_a_quarter_metre_and_a_fifth_of_a_degree()
    {
        string[] names =
            [.. Directory.GetFiles(RealData.At("oxford/radar")).Select(path => Path.GetFileNameWithoutExtension(path)).Order()];
        var steps = File.ReadLines(RealData.At("oxford/gt/radar_odometry.csv"))
            .Select(line => line.Split(','))
            .ToDictionary(row => row[8]);
        List<Pose2> truth = [default];
        foreach (double[] row in
            names.Skip(1).Select(name => steps[name].Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)).ToArray()))
            truth.Add(truth[^1] * new Pose2(row[2], -row[3], -row[7]));
        PolarScan[] scans = [.. names.Select(name => Load($"oxford/radar/{name}.png", 0.0438))];

        var pairs = (from a in Enumerable.Range(0, scans.Length)
                     from b in Enumerable.Range(0, a)
                     where truth[b].To(truth[a]).Length <= 10
                     let found = PairRegistration.Of(scans[b], scans[a], new DetectorOptions())
                     select (found.Rejection, Error: truth[b].To(truth[a]).To(found.Pose))).ToList();

        Assert.That(pairs.Select(pair => pair.Rejection), Has.Exactly(38).EqualTo(Rejection.None));
        Assert.That(pairs.Average(pair => pair.Error.Length), Is.LessThanOrEqualTo(0.25));
        Assert.That(pairs.Average(pair => Math.Abs(pair.Error.Yaw)), Is.LessThanOrEqualTo(Poses.Radians(0.2)));
    }

    [Test]
    public void Scans_of_different_places_are_not_accepted()
    {
        PolarScan[] places =
        [
            Load("oxford/radar/1547131046353776.png", 0.0438), Load("mulran/polar_oxford_form/000000.png", 0.0596),
            Load("mulran/polar/000002.png", 0.0596, rangeInRows: true), Load("boreas-rt/radar/1733239501983835.png", 0.04381),
            Radiate("radiate-fog", 1), Radiate("radiate-city", 1), Radiate("radiate-city", 400), Radiate("radiate-city", 700),
        ];

        var verdicts =
            places.SelectMany((a, i) => places[..i].Select(b => PairRegistration.Of(a, b, new DetectorOptions()).Rejection));

        Assert.That(verdicts, Has.None.EqualTo(Rejection.None));
    }

    [Test]
    public void Look_alike_stretches_of_a_walled_road_are_not_accepted()
    {
        Dictionary<int, PolarScan> scans =
            Enumerable.Range(145, 21).ToDictionary(i => 2 * i, i => Radiate("radiate-city", 2 * i));

        // At least 18 frames is at least 40 m.
        var verdicts =
            from a in scans
            from b in scans
            where b.Key - a.Key >= 18
            select PairRegistration.Of(a.Value, b.Value, new()).Rejection;

        Assert.That(verdicts, Has.None.EqualTo(Rejection.None));
    }
}
