namespace RadLoc;

internal static class RigidFit
{
    /// <summary>The motion that takes each <c>From</c> nearest to its <c>To</c>, by least squares. Yaws are unused.</summary>
    public static Pose2 Of(IReadOnlyCollection<(Pose2 From, Pose2 To, double Weight)> pairs)
    {
        double total = 0, fromX = 0, fromY = 0, toX = 0, toY = 0, dot = 0, cross = 0;
        foreach (var (from, to, w) in pairs)
            (total, fromX, fromY, toX, toY) = (total + w, fromX + w * from.X, fromY + w * from.Y, toX + w * to.X, toY + w * to.Y);
        (fromX, fromY, toX, toY) = (fromX / total, fromY / total, toX / total, toY / total);
        foreach (var (from, to, w) in pairs)
        {
            dot += w * ((from.X - fromX) * (to.X - toX) + (from.Y - fromY) * (to.Y - toY));
            cross += w * ((from.X - fromX) * (to.Y - toY) - (from.Y - fromY) * (to.X - toX));
        }
        return new Pose2(toX, toY, Math.Atan2(cross, dot)) * new Pose2(-fromX, -fromY, 0);
    }

    /// <summary>The centre of the points <c>From</c>, and the information that they give of the motion's yaw.</summary>
    public static (Pose2 Centre, double YawInformation) Spread(IReadOnlyCollection<(Pose2 From, Pose2 To, double Weight)> pairs)
    {
        double total = pairs.Sum(pair => pair.Weight);
        var centre = new Pose2(pairs.Sum(p => p.Weight * p.From.X) / total, pairs.Sum(p => p.Weight * p.From.Y) / total, 0);
        return (centre, pairs.Sum(pair => pair.Weight * Math.Pow(centre.To(pair.From).Length, 2)));
    }
}
