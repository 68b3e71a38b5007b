namespace RadLoc.Evaluation.Simulation;

/// <summary>
/// The built-in route: once round a block, along its first street again, a turn, and back in the opposite lane.
/// The members give the metres of travel at which each part begins.
/// </summary>
internal static class Town
{
    public const long StartNs = 1_700_000_000_000_000_000;
    public const double SameWayFrom = 2 * (Street + SideStreet) + Math.Tau * CornerRadius;
    public const double TurnFrom = SameWayFrom + Street;
    public const double OppositeLaneFrom = TurnFrom + 2 * DeadEnd + 46;

    private const double Street = 200, SideStreet = 90, DeadEnd = 30, CornerRadius = 12, TurnRadius = 7;
    private const double SameLaneOffset = 0.8, LaneWidth = 3.5;

    /// <summary>The drive at the given metres a second on the straights, and slower round the corners.</summary>
    public static Route Route(double speed = 15) => Driver.Along(default, Legs(), speed);

    private static (double Metres, double Curvature)[] Legs()
    {
        (double, double) corner = (Math.PI / 2 * CornerRadius, 1 / CornerRadius);
        double swing = Math.Acos((SameLaneOffset + LaneWidth + 2 * TurnRadius) / (4 * TurnRadius));
        (double, double) swingOut = (swing * TurnRadius, -1 / TurnRadius);
        return
        [
            (Street, 0), corner, (SideStreet, 0), corner, (Street, 0), corner, (SideStreet + SameLaneOffset, 0), corner,
            (Street + DeadEnd, 0),
            swingOut, ((Math.PI + 2 * swing) * TurnRadius, 1 / TurnRadius), swingOut,
            (DeadEnd + Street, 0),
        ];
    }
}
