using System.Globalization;
using RadLoc.Odometry;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Recordings;
using Serilog;

namespace RadLoc.Storage.Trajectories;

/// <summary>A TUM, KITTI or CSV file, or a dataset's own truth.</summary>
/// <param name="Trajectory">The odometry's child frame, with z up.</param>
/// <param name="Frames">Converts back to the file's own frames.</param>
internal sealed record TrajectoryFile(Trajectory Trajectory, OdometryFrames Frames)
{
    private const double MaxSlipDegrees = 5;

    /// <param name="path">The file. Its content tells its format.</param>
    /// <param name="settings">For <c>z_down</c>, and for <c>mount</c> where a dataset gives the radar's own pose.</param>
    /// <param name="sweepMiddles">The instant of each scan, for a file that has a pose for each and no stamps.</param>
    public static TrajectoryFile Read(string path, Settings settings, Func<IReadOnlyList<long>>? sweepMiddles = null)
    {
        PoseTable table = PoseTable.Read(path);
        PoseColumns columns = table.Columns;

        // Programs that know no orientation leave the quaternion at zero, or the heading empty.
        bool hasHeading = columns.HasHeading && (table.Rows.Count == 1 || table.Rows.Any(row => row.Pose.IsValid));
        List<PoseRow> given = hasHeading
            ? table.Rows
            : table.Rows.ConvertAll(row => row with { Pose = row.Pose with { Qx = 0, Qy = 0, Qz = 0, Qw = 1 } });
        (long StampNs, PoseRow Row)[] rows = InOrder(path, table, columns.Format == TrajectoryFormat.Kitti
            ? OneForEachScan(path, given, sweepMiddles?.Invoke())
            : FrameNumbers.Stamped(path, columns, given, sweepMiddles) ?? Stamped(path, columns, given));
        table.LeftOut.Warn();
        Pose2[] planar = [.. rows.Select(row => row.Row.Pose.Planar)];
        bool zDown = settings.Input.ZDown;
        OdometryFrames asSet = new(zDown, zDown);

        // A z that never changes is that of odometry in the plane.
        bool climbs = rows.Any(row => row.Row.Pose.Z != rows[0].Row.Pose.Z);
        TrajectoryFile Result(
            string format, IEnumerable<Pose2> poses, OdometryFrames frames, Func<Pose3, double>? up = null) => new(
            new Trajectory(rows.Zip(
                poses, (row, pose) => new StampedPose(row.StampNs, pose) { Height = climbs ? up?.Invoke(row.Row.Pose) : null }))
            {
                Description = $"{path} ({format}, {rows.Length} {(hasHeading ? "poses" : "positions")})",
                HasHeading = hasHeading,
            }, frames);

        if (columns.IsGeographic || rows.All(row => Earth.IsCentred(row.Row.Pose)))
        {
            hasHeading = false;
            Pose2[] flat = Earth.Flattened([.. rows.Select(row => PlaceOf(path, row.Row, columns.IsGeographic))]);
            return Result(columns.IsGeographic ? "latitude and longitude" : "earth-centred", Headings.FromTravel(flat), asSet);
        }

        if (DatasetTruth.Of(path, columns.Format, planar, settings.Input.Sensor) is var (dataset, radarPoses))
        {
            // Every dataset was driven in a car. In several HeRCULES drives the heading has drifted by tens of degrees.
            Pose2[] radar = [.. radarPoses];
            if (double.RadiansToDegrees(Headings.UsualSlip(radar)) is > MaxSlipDegrees and double slip)
            {
                Log.Warning("The headings of {Path} are typically {Slip:F0} degrees off its own " +
                    "path, so only its positions are used", path, slip);
                (radar, hasHeading) = (Headings.FromTravel(radar), false);
            }
            return Result(dataset, radar.Select(pose => pose * settings.Detector.Mount.Inverse()), asSet, pose => pose.Z);
        }

        if (LiesInXZ(rows.Select(row => row.Row.Pose)))
        {
            if (!columns.Indices.ContainsKey(Field.R00))
                throw new BadInputException(
                    $"{path} moves in its x-z plane, as a camera's frame does. Convert it to x forward, y left, z up.");
            var upright = rows.Select(row => new Pose2(row.Row.Pose.Z, -row.Row.Pose.X, row.Row.CameraYaw));
            return Result("KITTI, camera axes", upright, asSet, pose => -pose.Y);
        }

        if (hasHeading) RefuseMisreadHeadings(path, columns, [.. rows.Select(row => row.Row)], planar);
        var own = OdometryFrames.Of(rows[0].Row.Pose, zDown);
        if (own is { ParentZDown: true, ChildZDown: false })
            Log.Warning("The poses of {Path} are upside down, so its fixed frame is taken to have z down. " +
                "If it is the vehicle's that has, set z_down:=true", path);
        Pose2[] zUp = [.. rows.Select(row => own.ToZUp(row.Row.Pose))];
        string name = columns.Format switch { TrajectoryFormat.Tum => "TUM", TrajectoryFormat.Csv => "CSV", _ => "KITTI" };
        return Result(name, hasHeading ? zUp : Headings.FromTravel(zUp), own, pose => own.ParentZDown ? -pose.Z : pose.Z);
    }

    /// <summary>
    /// One of its poses as an odometry node would publish it. Where the file has no headings, the yaw is always 0.
    /// </summary>
    public OdometryReading ReadingOf(StampedPose given)
    {
        Pose3 pose = Frames.FromZUp(Trajectory.HasHeading ? given.Pose : given.Pose with { Yaw = 0 });
        double z = (Frames.ParentZDown ? -given.Height : given.Height) ?? 0;
        return new OdometryReading(given.StampNs, pose with { Z = z }) { HasHeight = given.Height is not null };
    }

    /// <summary>Writes z-up poses in the given frames, with exact stamps.</summary>
    public static void WriteTum(TextWriter writer, IEnumerable<StampedPose> poses, OdometryFrames frames = default)
    {
        writer.WriteLine("# timestamp x y z qx qy qz qw");
        foreach ((long stampNs, Pose2 pose) in poses)
        {
            Pose3 p = frames.FromZUp(pose);
            writer.WriteLine(string.Create(CultureInfo.InvariantCulture,
                $"{Stamps.Format(stampNs)} {p.X + 0.0:F6} {p.Y + 0.0:F6} 0 " +
                $"{p.Qx:0.#########} {p.Qy + 0.0:0.#########} {p.Qz + 0.0:0.#########} {p.Qw:0.#########}"));
        }
    }

    private static (double Latitude, double Longitude) PlaceOf(string path, PoseRow row, bool isGeographic) =>
        !isGeographic ? Earth.Geographic(row.Pose)
        : Math.Abs(row.Pose.Y) <= 90 && Math.Abs(row.Pose.X) <= 360 ? (row.Pose.Y, row.Pose.X)
        : throw new BadInputException(
            $"{path}, line {row.Line}: {row.Pose.Y} and {row.Pose.X} are no latitude and longitude. Give decimal degrees.");

    private static IEnumerable<(long, PoseRow)> Stamped(string path, PoseColumns columns, List<PoseRow> rows)
    {
        if (columns.Format == TrajectoryFormat.OxfordOdometry)
        {
            // The first motion starts from a pose that has no row of its own.
            PoseRow first = rows.MinBy(row => row.Stamp);
            rows = [new PoseRow(first.Line, first.EarlierStamp, Pose3.From(default)), .. rows];
        }
        long unit = columns.StampUnit ?? Stamps.UnitOf(rows.Select(row => row.Stamp), path);
        return rows.Select(row => (Stamps.ToNanoseconds(row.Stamp, unit) ?? throw new BadInputException(
            $"{path}, line {row.Line}: the stamp {row.Stamp} is too large for the file's unit of time. " +
            "Use one unit throughout, and name it rightly."), row));
    }

    private static IEnumerable<(long, PoseRow)> OneForEachScan(string path, List<PoseRow> rows, IReadOnlyList<long>? stamps) =>
        stamps?.Count == rows.Count ? stamps.Zip(rows) : throw new BadInputException(
            $"{path} is a KITTI file, which has no stamps and so needs one pose for each scan. It has {rows.Count} poses for " +
            $"{stamps?.Count ?? 0} scans. Put a stamp before each row.");

    private static (long StampNs, PoseRow Row)[] InOrder(
        string path, PoseTable table, IEnumerable<(long StampNs, PoseRow Row)> stamped)
    {
        List<(long StampNs, PoseRow Row)> given = [], rows = [];
        foreach (var row in stamped)
        {
            if (!row.Row.Pose.IsValid) table.LeftOut.Add(row.Row.Line, "hold NaN, an empty cell or no rotation");
            else if (table.Columns.IsGeographic && row.Row.Pose is { X: 0, Y: 0 }) table.LeftOut.Add(row.Row.Line, "have no fix");
            else given.Add(row);
        }
        if (given.Count == 0)
            throw new BadInputException(
                $"{path} holds no valid pose: each row has NaN, an empty cell or no rotation. {PoseColumns.Expected}");

        foreach (var row in given.OrderBy(row => row.StampNs))
        {
            if (rows.Count > 0 && rows[^1].StampNs == row.StampNs)
                table.LeftOut.Add(row.Row.Line, "repeat an earlier row's stamp");
            else rows.Add(row);
        }
        if (rows.Count * 2 < given.Count) throw Stamps.Rounded(path, rows.Count, given.Count);

        long[] backwards = [.. given.Zip(given.Skip(1)).Where(pair => pair.Second.StampNs < pair.First.StampNs)
            .Select(pair => pair.Second.Row.Line)];
        if (backwards.Length > 0)
        {
            Log.Warning("{Count} stamps of {Path} run backwards, the first on line {Line}. The poses are sorted",
                backwards.Length, path, backwards[0]);
        }
        return [.. rows];
    }

    private static bool LiesInXZ(IEnumerable<Pose3> poses)
    {
        (double alongY, double alongZ) = poses.Zip(poses.Skip(1)).Aggregate((Y: 0.0, Z: 0.0),
            (sum, step) => (sum.Y + Math.Abs(step.Second.Y - step.First.Y), sum.Z + Math.Abs(step.Second.Z - step.First.Z)));
        double rise = poses.Max(pose => pose.Z) - poses.Min(pose => pose.Z);
        double run = poses.Max(pose => pose.X) - poses.Min(pose => pose.X);

        // A road that runs straight along x may climb more than it bends, but it is never steep.
        return alongZ > 2 * alongY && rise > Math.Max(2, 0.25 * run);
    }

    /// <summary>These mistakes would give wrong loops with no error, and only the path gives them away.</summary>
    private static void RefuseMisreadHeadings(string path, PoseColumns columns, PoseRow[] rows, Pose2[] planar)
    {
        void Refuse(Func<PoseRow, double> otherYaw, string problem)
        {
            if (Headings.FitsFarBetter(rows.Select(row => new Pose2(row.Pose.X, row.Pose.Y, otherYaw(row))), planar))
                throw new BadInputException($"{path} has headings that follow its path only if {problem}");
        }

        if (columns.HasQuaternion)
        {
            Refuse(row => (row.Pose with { Qw = row.Pose.Qx, Qx = row.Pose.Qy, Qy = row.Pose.Qz, Qz = row.Pose.Qw }).Planar.Yaw,
                "the quaternion starts with w. Name the columns in a header: timestamp x y z qw qx qy qz.");
        }
        Refuse(row => double.DegreesToRadians(row.RawYaw),
            "they are in degrees. Name the columns in a header, with yaw_deg for that one.");
        Refuse(row => -double.DegreesToRadians(row.RawYaw), "they are compass degrees. Give yaw in radians, from x towards y.");
        Refuse(row => -row.Pose.Planar.Yaw, "they turn the other way. Give yaw from x towards y.");
    }
}
