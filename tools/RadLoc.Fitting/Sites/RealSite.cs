using System.Numerics;
using MathNet.Numerics;

namespace RadLoc.Fitting.Sites;

/// <summary>
/// A real place with its real revisits, from the folder <c>sites</c> of the public data. The lake's scans are a marine radar's.
/// The others are laser or lidar points, drawn as a radar that follows the recorded path.
/// </summary>
/// <param name="Name">As the tables give it.</param>
/// <param name="Source">The recording, and so the place: two sites may share one.</param>
internal sealed record RealSite(string Name, string Source)
{
    private const long StartNs = 1_600_000_000_000_000_000;

    public static IReadOnlyList<RealSite> All { get; } =
    [
        new("kitti00", "kitti00"),
        new("kitti02", "kitti02") { FalseMetres = 5 },
        new("kitti05", "kitti05"),
        new("kitti05-noisy", "kitti05") { SpeckleGrey = 12 },
        new("campus", "campus") { JoinedMetres = 15 },
        new("intel", "intel") { JoinedMetres = 5 },
        new("intel-noisy", "intel") { JoinedMetres = 5, SpeckleGrey = 10 },
        new("killian", "killian") { JoinedMetres = 5 },
        new("lake", "lake") { FalseDegrees = 12 },
    ];

    public double SpeckleGrey { get; init; } = 8;

    /// <summary>A laser sees half a turn, so its views within this much path are drawn together.</summary>
    public double JoinedMetres { get; init; }

    /// <summary>Enlarges the place. For the lake, whose range is not known, it is the length of a bin in metres.</summary>
    public double Size { get; init; } = 1;

    public double FalseMetres { get; init; } = 3;

    public double FalseDegrees { get; init; } = 10;

    public static RealSite Named(string name) => All.FirstOrDefault(site => site.Name == name)
        ?? throw new BadInputException(
            $"There is no site '{name}'. Choose from {string.Join(", ", All.Select(site => site.Name))}.");

    public Course Open(string dataFolder)
    {
        using var file = new NpzFile(Path.Combine(dataFolder, "sites", Source + ".npz"));
        return (file.Has("scans") ? Recorded(file) : Drawn(file)) with { FalseMetres = FalseMetres, FalseDegrees = FalseDegrees };
    }

    /// <summary>A Gaussian mean over a few neighbours, which keeps the recorded path from jolting the radar.</summary>
    private static double[] Smoothed(double[] values)
    {
        const int Radius = 6;
        double[] bell = [.. Enumerable.Range(-Radius, 2 * Radius + 1).Select(i => Math.Exp(-i * i / (2 * 1.5 * 1.5)))];
        return [.. values.Select((_, at) =>
            bell.Select((weight, i) => weight * values[Math.Clamp(at + i - Radius, 0, values.Length - 1)]).Sum() / bell.Sum())];
    }

    private static double[] Summed(IEnumerable<double> steps)
    {
        double sum = 0;
        return [0, .. steps.Select(step => sum += step)];
    }

    /// <summary>Each view's points in its own frame, from ranges at fixed bearings or from a grid of heights.</summary>
    private static Func<int, IEnumerable<Reflector>> ViewsIn(NpzFile file)
    {
        if (file.Has("centimetres"))
        {
            var (bearings, ranges) = (file.Read<double>("bearings").Values, file.Read<ushort>("centimetres").Values);
            return view =>
                from beam in Enumerable.Range(0, bearings.Length)
                let metres = ranges[view * bearings.Length + beam] / 100f
                where metres > 0
                select new Reflector(metres * new Vector2((float)Math.Cos(bearings[beam]), (float)Math.Sin(bearings[beam])), 1);
        }

        // Rows run backwards and columns to the right. Each cell gives a point in each of its quarters.
        const float CellMetres = 0.4f, Middle = 63, TallestLevel = 10;
        var (heights, shape) = file.Read<byte>("heights");
        int cells = shape[1] * shape[2];
        return view =>
            from cell in Enumerable.Range(0, cells)
            where heights[view * cells + cell] > 1
            from quarter in Enumerable.Range(0, 4)
            let corner = new Vector2(Middle - cell / shape[2], Middle - cell % shape[2])
            select new Reflector(
                CellMetres * (corner + new Vector2(0.25f + quarter / 2 * 0.5f, 0.25f + quarter % 2 * 0.5f)),
                MathF.Pow(heights[view * cells + cell] / TallestLevel, 3));
    }

    private Pose2 Enlarged(Pose2 pose) => new(pose.X * Size, pose.Y * Size, pose.Yaw);

    private Course Recorded(NpzFile file)
    {
        const double PauseSeconds = 60;
        var (seconds, poses, (scans, shape)) =
            (file.Read<double>("seconds").Values, file.ReadPoses("poses"), file.Read<byte>("scans"));
        int bytes = shape[1] * shape[2];
        double[] steps = [.. seconds.Zip(seconds.Skip(1), (a, b) => b - a)],
            days = Summed(steps.Select(step => step > PauseSeconds ? 1.0 : 0));
        TrueSweep SweepAt(int i) => new((long)(seconds[i] * 1e9), Enlarged(poses[i]), null,
            () => new PolarScan((long)(seconds[i] * 1e9), scans.AsMemory(i * bytes, bytes), shape[1], shape[2], Size));
        return new Course(
            Name,
            [.. Enumerable.Range(0, seconds.Length).GroupBy(i => days[i], SweepAt).Select(day => day.ToArray())],
            new DetectorOptions { SweepPeriod = Math.Round(steps.Order().ElementAt(steps.Length / 2), 2) });
    }

    private Course Drawn(NpzFile file)
    {
        Pose2[] poses = file.ReadPoses("poses");
        double[] steps = [.. poses.Zip(poses.Skip(1), (a, b) => a.To(b).Length)], path = Summed(steps);
        double[] seconds = file.Has("seconds") ? file.Read<double>("seconds").Values : Paced(poses, steps);
        double[] instants = [.. Enumerable.Range(0, (int)Math.Ceiling(seconds[^1] / RadarDrawing.SweepSeconds))
            .Select(sweep => sweep * RadarDrawing.SweepSeconds)];
        Pose2[] Track(Pose2[] recorded)
        {
            double[] Column(Func<Pose2, double> part) =>
                Smoothed([.. instants.Select(Interpolate.Linear(seconds, recorded.Select(part)).Interpolate)]);
            return [.. Column(pose => pose.X).Zip(Column(pose => pose.Y), Column(pose => pose.Yaw))
                .Select(row => Enlarged(new Pose2(row.First, row.Second, Pose2.Wrap(row.Third))))];
        }

        var (truth, odometry, views) = (Track(poses), Track(file.ReadPoses("odometry")), ViewsIn(file));
        var drawing = new RadarDrawing(SpeckleGrey);
        IEnumerable<Reflector> InWorld(int view)
        {
            Matrix3x2 toWorld = Matrix3x2.CreateRotation((float)poses[view].Yaw)
                * Matrix3x2.CreateTranslation((float)poses[view].X, (float)poses[view].Y) * Matrix3x2.CreateScale((float)Size);
            return views(view).Select(point => point with { At = Vector2.Transform(point.At, toWorld) });
        }
        PolarScan Scan(int sweep, long stampNs)
        {
            int nearest = Enumerable.Range(0, seconds.Length).MinBy(view => Math.Abs(seconds[view] - instants[sweep]));
            IEnumerable<int> joined = Enumerable.Range(0, path.Length)
                .Where(view => view == nearest || Math.Abs(path[view] - path[nearest]) < JoinedMetres);
            var (before, after) = (Math.Max(sweep - 1, 0), Math.Min(sweep + 1, truth.Length - 1));
            Pose2 step = Twist2.Of(truth[before].To(truth[after]), after - before).Over(1);
            return drawing.Draw(joined.SelectMany(InWorld), truth[sweep], step, stampNs);
        }
        TrueSweep[] sweeps = [..
            from sweep in Enumerable.Range(0, instants.Length)
            let stampNs = StartNs + (long)(instants[sweep] * 1e9)
            select new TrueSweep(stampNs, truth[sweep], odometry[sweep], () => Scan(sweep, stampNs))];
        return new Course(Name, [sweeps], new DetectorOptions());
    }

    /// <summary>The laser logs have no usable stamps. They are driven at about a metre a sweep, and slower in turns.</summary>
    private double[] Paced(Pose2[] poses, double[] steps)
    {
        const double MostMetres = 2, MostRadians = 0.15;
        double[] sweeps = [.. steps.Select((metres, i) =>
            Math.Max(metres * Math.Max(1, Size / MostMetres), Math.Abs(poses[i + 1].Yaw - poses[i].Yaw) / MostRadians))];
        return Summed(sweeps.Zip(Smoothed(sweeps), (own, around) => Math.Max(own, around) * RadarDrawing.SweepSeconds));
    }
}
