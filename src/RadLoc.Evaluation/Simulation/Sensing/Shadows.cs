using System.Numerics;

namespace RadLoc.Evaluation.Simulation;

/// <summary>A shape in the frame of a <see cref="Beams"/>.</summary>
internal readonly record struct PlacedShape(Shape Shape, Vector2 Centre, Vector2 Axis, Vector2 Velocity);

/// <summary>
/// The nearest few obstacles on each spoke. Each weakens what lies behind it, and nothing is seen behind the last.
/// </summary>
internal sealed class Shadows(Beams sweep)
{
    private const int Depth = 4;
    private const float OverheadDb = 12, LeastLossDb = 1.5f;

    // Keeps a face from shading itself, or its neighbour in the same line.
    private const float Skin = 0.5f;
    private readonly Obstacle[] _obstacles = new Obstacle[sweep.Spokes * Depth];

    public void Cast(List<PlacedShape> shapes)
    {
        Array.Fill(_obstacles, new Obstacle(float.MaxValue, default, 0, 0, -1));
        for (int index = 0; index < shapes.Count; index++)
        {
            if (shapes[index].Shape.Material.LossDb > 0) Cast(shapes[index], index);
        }
    }

    /// <summary>The first obstacle on a spoke. Its shape is -1 if there is none.</summary>
    public Obstacle First(int spoke) => _obstacles[spoke * Depth];

    /// <summary>Marks the shapes that some spoke reaches with less than the given loss.</summary>
    public void MarkReached(Span<bool> reached, float maxLossDb)
    {
        for (int spoke = 0; spoke < sweep.Spokes; spoke++)
        {
            float lossDb = 0;
            foreach (ref readonly Obstacle obstacle in _obstacles.AsSpan(spoke * Depth, Depth))
            {
                if (obstacle.Shape < 0 || lossDb > maxLossDb) break;
                reached[obstacle.Shape] = true;
                lossDb += obstacle.LossDb;
            }
        }
    }

    /// <summary>A tall thing shows above low obstacles, however many, and is weakened only by walls.</summary>
    public float LossDbAt(int spoke, Vector2 point, bool isTall = false)
    {
        float lossDb = 0;
        foreach (ref readonly Obstacle obstacle in _obstacles.AsSpan(spoke * Depth, Depth))
        {
            if (obstacle.DepthOf(point) < Skin) return lossDb;
            lossDb += isTall ? Math.Max(obstacle.LossDb - OverheadDb, LeastLossDb) : obstacle.LossDb;
        }
        return isTall ? lossDb + LeastLossDb : float.PositiveInfinity;
    }

    private void Cast(PlacedShape placed, int index)
    {
        // A disc shades as its diameter across the line of sight does.
        float half = placed.Shape.HalfLength;
        Vector2 axis = placed.Shape.Material.IsRound
            ? Vector2.Normalize(new Vector2(-placed.Centre.Y, placed.Centre.X))
            : placed.Axis;
        var normal = new Vector2(-axis.Y, axis.X);

        // The radar's own motion shifts near shapes by many spokes.
        Vector2 start = placed.Centre - half * axis, end = placed.Centre + half * axis;
        float a = sweep.RoughSpokeOf(start), b = sweep.RoughSpokeOf(end);
        float shift = Math.Max(Math.Abs(sweep.SpokeOf(start, a) - a), Math.Abs(sweep.SpokeOf(end, b) - b));
        float margin = Math.Min(1 + shift, sweep.Spokes / 2f);
        var (from, to) = Math.Abs(a - b) < sweep.Spokes / 2f
            ? (Math.Min(a, b), Math.Max(a, b))
            : (Math.Max(a, b), Math.Min(a, b) + sweep.Spokes);
        int first = (int)(from - margin + sweep.Spokes), count = Math.Min((int)(to - from + 2 * margin) + 2, sweep.Spokes);

        for (int i = first; i < first + count; i++)
        {
            int spoke = i % sweep.Spokes;
            ref readonly Beams.Beam beam = ref sweep[spoke];
            float facing = Vector2.Dot(beam.Direction, normal), range = Vector2.Dot(placed.Centre - beam.Origin, normal) / facing;
            if (!(range > 0 && Math.Abs(Vector2.Dot(beam.Origin + range * beam.Direction - placed.Centre, axis)) <= half))
                continue;
            Vector2 away = facing > 0 ? normal : -normal;
            var obstacle = new Obstacle(range, away, Vector2.Dot(away, placed.Centre), placed.Shape.Material.LossDb, index);
            Insert(_obstacles.AsSpan(spoke * Depth, Depth), obstacle);
        }
    }

    private static void Insert(Span<Obstacle> nearestFirst, Obstacle obstacle)
    {
        int at = Depth - 1;
        if (obstacle.Range >= nearestFirst[at].Range) return;
        for (; at > 0 && obstacle.Range < nearestFirst[at - 1].Range; at--) nearestFirst[at] = nearestFirst[at - 1];
        nearestFirst[at] = obstacle;
    }

    /// <summary>Where a spoke meets a shape, and the shape's line, with its normal pointing away from the radar.</summary>
    internal readonly record struct Obstacle(float Range, Vector2 Normal, float Offset, float LossDb, int Shape)
    {
        public float DepthOf(Vector2 point) => Vector2.Dot(point, Normal) - Offset;
    }
}
