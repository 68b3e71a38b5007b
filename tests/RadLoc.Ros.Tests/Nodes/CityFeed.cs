using RadLoc.Graph;
using RadLoc.Ros.Nodes.Backend;

namespace RadLoc.Tests.Graph;

internal static class CityFeed
{
    /// <summary>Gives a back end these keyframes, and the loops that they close.</summary>
    public static void Feed(this CityDrive drive, LiveTrajectory live, int first, int end, bool follows = true)
    {
        foreach (Keyframe keyframe in drive.Keyframes[first..end]) live.Add(keyframe);
        foreach (Edge loop in drive.Loops.Where(loop => loop.To >= first && loop.To < end)) live.Add(drive.ConstraintOf(loop));
        if (follows) live.Follow(CityDrive.Session);
    }
}
