using System.Numerics;
using System.Runtime.InteropServices;

namespace RadLoc.Evaluation.Simulation;

/// <summary>One scatterer as the radar meets it. Its power is in units of the noise, and its closing speed in m/s.</summary>
internal readonly record struct Echo(float Spoke, float Range, float ClosingSpeed, float Power);

/// <summary>Turns shapes into echoes: scatterers that fade with the angle of view, flashes, shadows and multipath.</summary>
internal sealed class EchoTracer
{
    private const float FaintestDb = -6, HiddenDb = 45, MirroredFromDb = 28, MirrorLossDb = 17, BounceLossDb = 22;
    private const float FinestStep = 0.125f, CamberDegrees = 1.4f;

    private readonly Beams _sweep;
    private readonly Shadows _shadows;
    private readonly Weather _weather;
    private readonly SimulatedRadar _radar;
    private readonly float _maxRange;
    private readonly float[] _hiddenDb;
    private readonly List<PlacedShape> _shapes = [];
    private readonly List<Echo> _echoes = [];
    private readonly List<(Vector2 Point, float LevelDb)> _bright = [];
    private bool[] _reached = [];
    private Dice _dice;

    /// <summary>Degrees by which the beam points above the horizon, straight ahead and to the left.</summary>
    private Vector2 _tilt;

    public EchoTracer(Beams sweep, SimulatedRadar radar, Weather weather)
    {
        (_sweep, _shadows, _weather, _radar, _maxRange) = (sweep, new Shadows(sweep), weather, radar, (float)radar.MaxRange);
        _hiddenDb = [.. Enumerable.Range(0, radar.Spokes).Select(spoke => radar.Vehicle.LossDbAt(radar.AzimuthOf(spoke)))];
    }

    /// <summary>How an echo gets to the radar.</summary>
    private enum Way
    {
        Direct,

        /// <summary>From a tall thing, over what stands in front of it.</summary>
        Overhead,

        /// <summary>By a detour, whose losses are already counted.</summary>
        Ghost,
    }

    /// <summary>The echoes of one sweep. They are valid until the next call.</summary>
    public ReadOnlySpan<Echo> Trace(IEnumerable<Shape> shapes, Dice dice)
    {
        _dice = dice;
        _tilt = new Vector2(0.3f * _dice.Normal(), CamberDegrees + 0.3f * _dice.Normal());
        _echoes.Clear();
        _bright.Clear();
        Place(shapes);
        _shadows.Cast(_shapes);
        if (_reached.Length < _shapes.Count) _reached = new bool[2 * _shapes.Count];
        Array.Clear(_reached);
        _shadows.MarkReached(_reached, HiddenDb);

        for (int i = 0; i < _shapes.Count; i++)
        {
            PlacedShape placed = _shapes[i];
            if (!_reached[i] && placed.Shape.Material.LossDb > 0 && !ShowsOverhead(placed)) continue;
            if (placed.Shape.Material.IsRound) TraceDisc(placed);
            else TraceFace(placed);
        }
        AddGroundClutter();
        MirrorInNearestWall(0, _sweep.Spokes / 2);
        MirrorInNearestWall(_sweep.Spokes / 2, _sweep.Spokes);
        _radar.Vehicle.AddBody(_echoes, _radar, ref _dice);
        return CollectionsMarshal.AsSpan(_echoes);
    }

    /// <summary>A tall building still hides its own back.</summary>
    private static bool ShowsOverhead(in PlacedShape placed) =>
        placed.Shape.IsTall && (placed.Shape.Material.IsRound || Vector2.Cross(placed.Axis, placed.Centre) < 0);

    private void Place(IEnumerable<Shape> shapes)
    {
        _shapes.Clear();
        Pose2 middle = _sweep.Middle;
        Matrix3x2 toSweep = Matrix3x2.CreateRotation((float)-middle.Yaw);
        foreach (Shape shape in shapes)
        {
            var offset = new Vector2((float)(shape.Centre.X - middle.X), (float)(shape.Centre.Y - middle.Y));
            if (offset.Length() > _maxRange + shape.HalfLength || offset == Vector2.Zero) continue;
            var (sin, cos) = MathF.SinCos((float)(shape.Centre.Yaw - middle.Yaw));
            Vector2 velocity = Vector2.Transform(new Vector2(shape.VelocityX, shape.VelocityY), toSweep);
            _shapes.Add(new PlacedShape(shape, Vector2.Transform(offset, toSweep), new Vector2(cos, sin), velocity));
        }
    }

    private void TraceDisc(PlacedShape placed)
    {
        Shape shape = placed.Shape;
        var across = new Vector2(-placed.Axis.Y, placed.Axis.X);
        for (int i = 0; i < 5 * shape.HalfLength * shape.HalfLength; i++)
        {
            Dice dice = Dice.Of(shape.Texture, i);
            var (sin, cos) = MathF.SinCos(MathF.Tau * dice.Next());
            Vector2 point = placed.Centre + shape.HalfLength * MathF.Sqrt(dice.Next()) * (cos * placed.Axis + sin * across);
            Scatter(placed, point, shape.Material.DiffuseDb, dice);
        }
    }

    private void TraceFace(PlacedShape placed)
    {
        Shape shape = placed.Shape;
        Material material = shape.Material;
        Vector2 start = placed.Centre - shape.HalfLength * placed.Axis;
        float length = 2 * shape.HalfLength, distance = Math.Abs(Vector2.Cross(start, placed.Axis));

        // The beam is wider far away, so there one scatterer stands for several.
        for (int i = 0, stride; i * FinestStep < length; i += stride - i % stride)
        {
            Vector2 point = start + i * FinestStep * placed.Axis;
            float range = point.Length();
            stride = range switch { < 9 => 1, < 20 => 2, < 50 => 4, _ => 8 };
            float grazingDb = 4 * MathF.Log10(distance / range + 0.02f), strideDb = 3 * (BitOperations.Log2((uint)stride) - 1);
            Scatter(placed, point, material.DiffuseDb + grazingDb + strideDb, Dice.Of(shape.Texture, i));
        }

        for (int i = 0; i < length * material.FeaturesPerMetre; i++)
        {
            Dice dice = Dice.Of(shape.Texture, ~i);
            Scatter(placed, start + (i == 0 ? 0 : length * dice.Next()) * placed.Axis, material.FeatureDb, dice);
        }

        // The flash slides along with the vehicle, and comes again at twice the range after a bounce off the vehicle.
        float foot = -Vector2.Dot(start, placed.Axis);
        if (foot < 0 || foot > length) return;
        Vector2 square = start + foot * placed.Axis;
        float flashDb = material.FlashDb + shape.GainDb + 4 * _dice.Normal();
        Emit(square, placed.Velocity, flashDb);
        if (_shadows.LossDbAt(_sweep.Nearest(_sweep.RoughSpokeOf(square)), square) == 0)
            Emit(2 * square, placed.Velocity, flashDb - BounceLossDb, Way.Ghost);
    }

    /// <summary>A scatterer has its own strength, a pattern over the angle of view, and a flicker from scan to scan.</summary>
    private void Scatter(in PlacedShape placed, Vector2 point, float levelDb, Dice own)
    {
        const float OwnDb = 4, AspectDb = 8, FlickerDb = 3, LobesPerRadian = 9;
        levelDb += placed.Shape.GainDb + OwnDb * own.Normal() + _weather.CoverDb * own.Normal() + FlickerDb * _dice.Normal();

        float aspect = MathF.Atan2(Vector2.Cross(placed.Axis, point), Vector2.Dot(placed.Axis, point));
        float lobe = (aspect + MathF.PI) * LobesPerRadian + own.Next();
        long pattern = own.NextKey();
        Dice view = Dice.Of(pattern, (int)lobe);
        levelDb += AspectDb * float.Lerp(view.Normal(), Dice.Of(pattern, (int)lobe + 1).Normal(), lobe - (int)lobe);

        // Sills, recesses and bumpers: which part of a thing answers depends on the view.
        point += placed.Shape.Material.ReliefMetres * new Vector2(view.Normal(), view.Normal());
        Way way = ShowsOverhead(placed) ? Way.Overhead : Way.Direct;
        Emit(point, placed.Velocity, levelDb, way);
        AddTail(point, placed.Velocity, levelDb, way, Dice.Of(pattern, ~(int)(2 * lobe)));
    }

    /// <summary>
    /// Some of the beam rattles about in rooms, branches and under cars. It returns late, by paths that depend on the view.
    /// </summary>
    private void AddTail(Vector2 point, Vector2 velocity, float levelDb, Way way, Dice view)
    {
        const float MeanDetour = 12, FirstLossDb = 4, LossDbPerMetre = 0.14f;
        levelDb -= FirstLossDb + _shadows.LossDbAt(_sweep.Nearest(_sweep.RoughSpokeOf(point)), point, way == Way.Overhead);
        for (float detour = 0; view.Chance(0.66);)
        {
            detour -= MeanDetour * MathF.Log(1 - view.Next());
            float lateDb = levelDb - LossDbPerMetre * detour;
            if (lateDb < FaintestDb) return;
            Emit(point * (1 + detour / point.Length()), velocity, lateDb, Way.Ghost);
        }
    }

    /// <summary>Glints from the road, kerbs and grass, which never come twice from the same spot.</summary>
    private void AddGroundClutter()
    {
        const int Glints = 800;
        for (int i = 0; i < Glints; i++)
        {
            var (sin, cos) = MathF.SinCos(MathF.Tau * _dice.Next());
            Emit(_dice.Between(5, 50) * new Vector2(cos, sin), default, 14 + 6 * _dice.Normal());
        }
    }

    /// <summary>Shows the bright scatterers again behind the wall that fills most of these spokes.</summary>
    private void MirrorInNearestWall(int fromSpoke, int toSpoke)
    {
        Shadows.Obstacle mirror = default;
        for (int spoke = fromSpoke, run = 0, longest = 0; spoke < toSpoke; spoke++)
        {
            Shadows.Obstacle first = _shadows.First(spoke);
            run = spoke > fromSpoke && first.Shape == _shadows.First(spoke - 1).Shape ? run + 1 : 1;
            if (run > longest && first.LossDb > 20) (mirror, longest) = (first, run);
        }

        foreach (var (point, levelDb) in _bright)
        {
            float depth = mirror.DepthOf(point);
            if (depth > -1) continue;
            Vector2 image = point - 2 * depth * mirror.Normal;
            int spoke = _sweep.Nearest(_sweep.RoughSpokeOf(image));
            Vector2 bounce = _sweep[spoke].Origin + _shadows.First(spoke).Range * _sweep[spoke].Direction;
            if (Math.Abs(mirror.DepthOf(bounce)) < 0.5f)
                Emit(image, default, levelDb - MirrorLossDb + 3 * _dice.Normal(), Way.Ghost);
        }
    }

    private void Emit(Vector2 point, Vector2 velocity, float levelDb, Way way = Way.Direct)
    {
        // The two ends of a sweep are a whole turn apart in time, so what lies dead ahead may be seen twice, or never.
        float rough = _sweep.RoughSpokeOf(point), seam = _sweep.Spokes / 16f;
        EmitNear(rough, point, velocity, levelDb, way);
        if (rough < seam || rough > _sweep.Spokes - seam)
            EmitNear(rough < seam ? _sweep.Spokes : 0, point, velocity, levelDb, way);
    }

    private void EmitNear(float guess, Vector2 point, Vector2 velocity, float levelDb, Way way)
    {
        float exact = _sweep.SpokeOf(point, guess);
        int spoke = _sweep.Nearest(exact);
        if (way != Way.Ghost) levelDb -= _shadows.LossDbAt(spoke, point, way == Way.Overhead);
        levelDb -= _hiddenDb[spoke];
        if (levelDb < FaintestDb) return;

        // The receiver's gain rises with range, so levels fall far more slowly than the radar equation says.
        ref readonly Beams.Beam beam = ref _sweep[spoke];
        float range = Vector2.Distance(point, beam.Origin);
        float receivedDb = levelDb - 15 * MathF.Log10((range + 10) / 30)
            - _weather.RadomeLossDb - _weather.LossDbPerMetre * range;

        // The road's camber and bumps tilt the thin beam, which then passes over or under far things.
        float elevation = Vector2.Dot(_tilt, beam.Direction);
        receivedDb -= 7 * elevation * elevation * Math.Min(range / 60, 1);
        if (receivedDb < FaintestDb || range < 1 || range > _maxRange) return;

        float closingSpeed = Vector2.Dot(beam.Velocity - velocity, point - beam.Origin) / range;
        _echoes.Add(new Echo(exact, range, closingSpeed, Decibels.ToPower(receivedDb)));
        if (way == Way.Direct && levelDb > MirroredFromDb) _bright.Add((point, levelDb));
    }
}

internal static class Decibels
{
    public static float ToPower(float decibels) => MathF.Exp(decibels * 0.23025851f);
}
