namespace RadLoc.Tests;

internal static class Poses
{
    public static double Radians(double degrees) => degrees * Math.PI / 180;

    public static void AssertNear(Pose2 actual, Pose2 expected, double metres, double degrees)
    {
        using (Assert.EnterMultipleScope())
        {
            Assert.That(
                double.Hypot(actual.X - expected.X, actual.Y - expected.Y),
                Is.LessThan(metres),
                $"{actual} for {expected}");
            Assert.That(
                Math.Abs(Math.IEEERemainder(actual.Yaw - expected.Yaw, Math.Tau)),
                Is.LessThan(Radians(degrees)),
                $"{actual} for {expected}");
        }
    }
}
