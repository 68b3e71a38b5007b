namespace RadLoc;

internal static class Parabola
{
    /// <summary>Where a maximum lies between its two neighbouring samples, from -0.5 to 0.5.</summary>
    public static double Vertex(double before, double at, double after)
    {
        double curvature = before - 2 * at + after;
        return curvature < 0 ? Math.Clamp(0.5 * (before - after) / curvature, -0.5, 0.5) : 0;
    }
}
