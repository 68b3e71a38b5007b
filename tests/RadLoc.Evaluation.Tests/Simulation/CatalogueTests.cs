using RadLoc.Evaluation.Simulation;

namespace RadLoc.Evaluation.Tests.Simulation;

public class CatalogueTests
{
    [TestCaseSource(typeof(DriveCatalogue), nameof(DriveCatalogue.Kinds))]
    public void Every_route_is_clear_to_drive_and_its_size_follows_the_seed(string kind)
    {
        using DriveSeries one = DriveCatalogue.Open(kind, 1), other = DriveCatalogue.Open(kind, 2);

        Assert.That(one.Days[0].Scenario.Route.Metres, Is.Not.EqualTo(other.Days[0].Scenario.Route.Metres));
        foreach (SimulatedDrive day in one.Days.Concat(other.Days))
        {
            Assert.That(
                day.Truth.Min(truth => day.World.Near(truth.Pose, 5, parking: 0).Min(shape => Gap(shape, truth.Pose)) ?? 5),
                Is.GreaterThan(0.5));
        }

        static double? Gap(Shape shape, Pose2 pose)
        {
            Pose2 local = shape.Centre.To(pose);
            return shape.Material.IsRound
                ? local.Length - shape.HalfLength
                : double.Hypot(Math.Max(Math.Abs(local.X) - shape.HalfLength, 0), local.Y);
        }
    }

    [TestCase("exact-twins", 100, 1, 1)]
    [TestCase("twin-streets", 18, 1, 1)]
    [TestCase("twin-streets", 100, 0.05, 0.6)]
    public void Twins_share_what_they_should(string kind, double radius, double leastShare, double mostShare)
    {
        using DriveSeries series = DriveCatalogue.Open(kind, 3);
        double apart = series.Days[1].Scenario.Route.Along(0).Y;
        long[] mapped = TexturesAround(new Pose2(15, 0, 0)), twin = TexturesAround(new Pose2(15, apart, 0));

        Assert.That((double)twin.Count(mapped.Contains) / twin.Length, Is.InRange(leastShare, mostShare));

        long[] TexturesAround(Pose2 place) => [.. series.Days[0].World.Near(place, radius, parking: 0)
            .Where(shape => shape.Material.LossDb > 8 && shape.Material != Material.Van)
            .Where(shape => place.To(shape.Centre).Length < radius).Select(shape => shape.Texture)];
    }

    [Test]
    public void The_truth_of_a_stamp_is_that_of_its_own_day()
    {
        using DriveSeries series = DriveCatalogue.Open("twin-streets", 1);

        foreach (OdometrySample truth in series.Days.SelectMany(day => day.Truth))
            Assert.That(series.TruthAt(truth.StampNs), Is.EqualTo(truth.Pose));
    }

    [Test]
    public void A_hidden_sector_shows_nothing_and_the_body_shows_where_it_is_put()
    {
        // Both lie to the left, which is spoke 300.
        byte[] hidden = BrightestOfEachSpoke(new Vehicle { Bearing = Math.PI / 2, HiddenRadians = 1 }, null);
        byte[] body = BrightestOfEachSpoke(new Vehicle { Bearing = Math.PI / 2, BodyMetres = 12 }, new World([], []));

        Assert.That(hidden[275..325], Is.All.LessThan(55));
        Assert.That(hidden[75..125].Average(grey => grey), Is.GreaterThan(80));
        Assert.That(body[250..350].Average(grey => grey), Is.GreaterThan(body[50..150].Average(grey => grey) + 40));

        static byte[] BrightestOfEachSpoke(Vehicle vehicle, World? world)
        {
            using var drive =
                new SimulatedDrive(new Scenario { World = world, Radar = new SimulatedRadar { Vehicle = vehicle } });
            PolarScan scan = drive.Scan(20);
            return [.. Enumerable.Range(0, scan.Spokes).Select(spoke => scan.Spoke(spoke)[20..].ToArray().Max())];
        }
    }
}
