using RadLoc.Places;
using RadLoc.Scans;

namespace RadLoc.Verification;

/// <summary>A keyframe's scan, and its radar's pose in the frame of a submap.</summary>
internal readonly record struct View(Place Place, Pose2 Pose);

/// <summary>
/// A keyframe's surroundings: the returns that last across its neighbours' scans, in its radar's frame. Noise, traffic, and
/// multipath that moves with the vehicle do not last.
/// </summary>
/// <param name="Peaks">
/// One for each lasting cell, packed as <see cref="Peak"/> says, and the stronger the more often seen.
/// </param>
/// <param name="Views">What it was built from, the keyframe's own first.</param>
/// <param name="LastingShare">Of the cells that the keyframe's own scan fills.</param>
/// <param name="RangeMetres">How far its radar sees.</param>
internal sealed record Submap(byte[] Peaks, IReadOnlyList<View> Views, float LastingShare, float RangeMetres)
{
    /// <summary>So many views share its path.</summary>
    public const double ViewsAlong = 8.5;

    public float Scale => Peak.ScaleOf(Peaks);

    public int Count => Peak.CountIn(Peaks);

    /// <summary>The length of path that a submap covers: one place each way.</summary>
    public static double PathAt(float scale) => 2 * Place.SizeAt(scale);

    /// <summary>Whether a return at this point would have lasted: half of the views reach it unhidden.</summary>
    public bool Covers(float x, float y, ReadOnlySpan<(float Sin, float Cos)> headings)
    {
        int needed = (Views.Count + 1) / 2;
        for (int i = 0; i < Views.Count && needed > 0; i++)
        {
            View view = Views[i];
            float dx = x - (float)view.Pose.X, dy = y - (float)view.Pose.Y;
            if (dx * dx + dy * dy > RangeMetres * RangeMetres) continue;
            if (view.Place.HiddenSectors != 0)
            {
                var (sin, cos) = headings[i];
                int sector = (int)MathF.Floor(MathF.Atan2(cos * dy - sin * dx, cos * dx + sin * dy) * (64 / MathF.Tau));
                if ((view.Place.HiddenSectors >> (sector & 63) & 1) != 0) continue;
            }
            needed--;
        }
        return needed == 0 && Math.Max(MathF.Abs(x), MathF.Abs(y)) < Peak.Reach * Scale;
    }
}
