namespace RadLoc.Evaluation.Simulation;

/// <summary>Oncoming vehicles, and ones that keep pace ahead and behind, which look the same from every place.</summary>
internal sealed class Traffic(Route route, long key)
{
    private const double OncomingSpeed = 11, OncomingSpacing = 45, LaneWidth = 3.2, Sight = 90;
    private const long CompanyNs = 20_000_000_000;

    public IEnumerable<Shape> At(long stampNs)
    {
        double here = route.MetresAt(stampNs), flowed = OncomingSpeed * (stampNs - route.StartNs) * 1e-9;
        Pose2 vehicle = route.At(stampNs);
        List<Shape> shapes = [];

        for (long i = (long)((here + flowed - Sight) / OncomingSpacing); i * OncomingSpacing < here + flowed + Sight; i++)
        {
            Dice dice = Dice.Of(key, i);
            if (dice.Chance(0.45)) Add((i + 0.7 * dice.Next()) * OncomingSpacing - flowed, LaneWidth, -OncomingSpeed, dice);
        }

        double speed = (route.MetresAt(stampNs + 100_000_000) - here) * 10;
        foreach (int side in (int[])[1, -1])
        {
            Dice dice = Dice.Of(key + side, (stampNs - route.StartNs) / CompanyNs);
            if (dice.Chance(0.4)) Add(here + side * (dice.Between(8, 16) + 0.8 * speed), 0, speed, dice);
        }
        return shapes;

        void Add(double metres, double left, double velocity, Dice dice)
        {
            if (metres < 0 || metres > route.Metres) return;
            Pose2 car = route.Along(metres) * new Pose2(0, left, 0);
            if (car.To(vehicle) is { X: > -6 and < 6, Y: > -2 and < 2 }) return;
            var (sin, cos) = Math.SinCos(car.Yaw);
            shapes.AddRange(Shape.Car(car, dice)
                .Select(face => face with { VelocityX = (float)(velocity * cos), VelocityY = (float)(velocity * sin) }));
        }
    }
}
