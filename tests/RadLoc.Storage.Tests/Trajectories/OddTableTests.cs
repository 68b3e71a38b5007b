using System.Text;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Trajectories;

namespace RadLoc.Storage.Tests.Trajectories;

/// <summary>One bend of 120 poses, in the forms that people's tools give it.</summary>
[NonParallelizable]
public sealed class OddTableTests
{
    private const int Count = 120;
    private const long StartNs = 1_549_986_547_000_000_000, StepNs = 250_000_000;

    private static readonly Dictionary<string, (string Header, Func<int, string> Row)> Forms = new()
    {
        ["semicolon in a status"] = ("time,x,y,yaw,status", i => $"{Plain(i)},{(i < 40 ? "float;8 sats" : "fix")}"),
        ["list in a cell"] = ("time,x,y,yaw,satellites", i => $"{Plain(i)},1;2;3;4;5;6;7;8;9"),
        ["bar and hash in a first cell"] = ("note,time,x,y,yaw", i => $"a|b #{i},{Plain(i)}"),
        ["mostly words"] = ("time,x,y,yaw,a,b,c,d,e", i => $"{Plain(i)},{(i < 9 ? "no,fix,at,all,yet" : "1,2,3,4,5")}"),
        ["quoted separators and lines"] = ("time,x,y,yaw,note", i => $"{Plain(i)},\"one, \"\"two\"\"\nthree\""),
        ["inch mark"] = ("time,x,y,yaw,note", i => $"{Plain(i)},17\" wheel"),
        ["tabs with spaces and gaps"] = ("state\tspare\ttime\tx\ty\tyaw", i => $"rtk float\t\t{Plain(i, '\t')}"),
        ["words after a plain row"] = ("", i => $"{Plain(i, ' ')} ok"),
        ["units row"] = ("time,x,y,yaw\ns,m,m,rad", i => Plain(i)),
        ["units row that converts"] = ("time;x;y;yaw;speed\n[ms];[mm];[cm];[deg];[m/s]",
            i => $"{Seconds(i) * 1000};{At(i).X * 1000};{At(i).Y * 100};{Degrees(i)};8"),
        ["units in a comment"] = ("# time x y yaw\n# (s) (m) (m) (deg)", i => $"{Seconds(i)} {At(i).X} {At(i).Y} {Degrees(i)}"),
        ["degree sign"] = ("time;x;y;yaw [°]", i => $"{Seconds(i)};{At(i).X};{At(i).Y};{Degrees(i)}"),
        ["micro sign"] = ("time (µs),x,y,yaw°", i => $"{Seconds(i) * 1_000_000},{At(i).X},{At(i).Y},{Degrees(i)}"),
        ["comment like a header"] = ("# converted from: time x y yaw", Tum),
        ["comment as wide as the rows"] = ("# made by us from time x y yaw", Tum),
        ["comment that starts like a header"] = ("# time x y yaw were converted to TUM", Tum),
        ["title like a header"] = ("was time x y yaw", Tum),
        ["comment that is the header"] = ("# columns: time yaw z roll pitch speed x y",
            i => $"{Seconds(i)} {At(i).Yaw} 0 0 0 8 {At(i).X} {At(i).Y}"),
        ["ros2 topic echo, Odometry"] = ("", i => $"{Echo(i, "odom,base_link")}{string.Concat(Enumerable.Repeat(",0.0", 78))}"),
        ["ros2 topic echo, no child frame"] = ("", i => $"{Echo(i, "odom,")}{string.Concat(Enumerable.Repeat(",0.0", 78))}"),
        ["ros2 topic echo, PoseStamped"] = ("", i => Echo(i, "map")),
        ["pandas"] = (",0,1,2,3,4,5,6,7", i => $"{i},{Tum(i).Replace(' ', ',')}"),
        ["dates"] = ("time,x,y,yaw",
            i => $"{DateTimeOffset.FromUnixTimeMilliseconds((long)(Seconds(i) * 1000)):O},{At(i).X},{At(i).Y},{At(i).Yaw}"),
        ["dates with slashes"] = ("time,x,y,yaw", i =>
            $"{DateTimeOffset.FromUnixTimeMilliseconds((long)(Seconds(i) * 1000)):yyyy'/'MM'/'dd HH:mm:ss.fff}," +
            $"{At(i).X},{At(i).Y},{At(i).Yaw}"),
        ["KITTI after a counter"] = ("", i => $"{i} {Kitti(i)}"),
        ["KITTI after a counter from 400"] = ("", i => $"{i + 400:0.00000e+00} {Kitti(i)}"),
        ["frames by name"] = ("frame,x,y,yaw", i => $"{i + 1},{At(i).X},{At(i).Y},{At(i).Yaw}"),
    };

    private Warnings _warnings;

    private static IEnumerable<string> FormNames => Forms.Keys;

    [SetUp]
    public void Listen() => _warnings = new Warnings();

    [TearDown]
    public void StopListening() => _warnings.Dispose();

    [Test]
    public void Each_form_gives_every_pose_and_no_warning([ValueSource(nameof(FormNames))] string form, [Values] bool onWindows)
    {
        string text = Table(Forms[form].Header, Forms[form].Row);

        Trajectory read = onWindows ? Read(text.Replace("\n", "\r\n"), Encoding.Unicode) : Read(text);

        Assert.That(read.Poses.Select(pose => pose.StampNs), Is.EqualTo(Stamps()));
        Assert.That(read.Poses.Select((pose, i) => At(i).To(pose.Pose)).Max(off => off.Length + Math.Abs(off.Yaw)),
            Is.LessThan(1e-6));
        Assert.That(_warnings.Lines, Is.Empty);
    }

    [TestCase("{0},,,", "an empty cell")]
    [TestCase("{0},#N/A,NA,null", "NaN")]
    [TestCase("# {0},1,2,3", "comments")]
    [TestCase("1549986547,1,2,3", "repeat")]
    public void Rows_that_are_left_out_are_counted_with_their_reason(string row, string reason)
    {
        Trajectory read = Read(Table("time,x,y,yaw", i => i is 7 or 8 or 90 ? row.Replace("{0}", $"{Seconds(i)}") : Plain(i)));

        Assert.That(read.Poses, Has.Count.EqualTo(Count - 3));
        Assert.That(_warnings.Lines, Has.One.Match($"3 row.*{reason}.*line 9"));
    }

    [Test]
    public void Rows_above_a_change_of_separator_are_counted()
    {
        Assert.That(Read(Table("", i => Plain(i, i < 12 ? ',' : ';'))).Poses, Has.Count.EqualTo(Count - 12));
        Assert.That(_warnings.Lines, Has.One.Match("12 row.*not laid out"));
    }

    [TestCase(5, "{0},1,2,0,\"open", "line 7: a quote")]
    [TestCase(0, "{0},x,x,x,fix", "line 2: 'x'")]
    public void A_row_that_would_take_others_with_it_or_pass_for_a_title_is_refused(int at, string row, string cause) =>
        Assert.That(
            () => Read(Table("time,x,y,yaw,note", i => i == at ? row.Replace("{0}", $"{Seconds(i)}") : $"{Plain(i)},fix")),
            Throws.TypeOf<BadInputException>().With.Message.Contains(cause));

    [Test]
    public void Frame_numbers_with_gaps_keep_their_scans_and_a_count_that_fits_no_scans_is_refused()
    {
        Assert.That(Read(Table("", i => i is > 50 and < 60 ? "" : $"{i} {Kitti(i)}")).Poses.Select(pose => pose.StampNs),
            Is.EqualTo(Stamps().Where((_, i) => i is <= 50 or >= 60)));
        Assert.That(() => Read(Table("", i => i < 60 ? $"{i} {Kitti(i)}" : "")),
            Throws.TypeOf<BadInputException>().With.Message.Contains("frame numbers").And.Message.Not.Contains("time_offset"));
    }

    // On the WGS 84 ellipsoid at 45 degrees, a degree is 111,132 m of meridian and 78,847 m of parallel.
    [TestCase("time,latitude,longitude,altitude,heading", "45,7,300,90", "45.001,7.002,350,90")]
    [TestCase("%time,field.longitude,field.latitude", "7,45", "7.002,45.001")]
    [TestCase("time,x,y,z", "4483917.44,550555.83,4487348.41", "4483820.22,550702.77,4487426.99")]
    public void Geographic_and_earth_centred_positions_become_metres_east_and_north(string header, string first, string second)
    {
        Trajectory read = Read($"{header}\n{Seconds(0)},{first}\n{Seconds(1)},{second}");

        Assert.That(read.HasHeading, Is.False);
        Assert.That(new[] { read.Poses[1].Pose.X - read.Poses[0].Pose.X, read.Poses[1].Pose.Y - read.Poses[0].Pose.Y },
            Is.EqualTo(new[] { 157.69, 111.13 }).Within(0.15));
    }

    [TestCase("{0} {1} {2} 0 0 0 0 0")]
    [TestCase("{0},{1},{2}")]
    public void A_file_with_no_rotation_in_any_row_gives_positions(string row)
    {
        Trajectory read = Read(Table("", i => string.Format(null, row, Seconds(i), At(i).X, At(i).Y)));

        Assert.That((read.HasHeading, read.Poses.Count, read.Poses[^1].Pose.X), Is.EqualTo((false, Count, At(Count - 1).X)));
    }

    [Test]
    public void A_file_that_is_not_UTF8_is_refused_with_that_cause() => Assert.That(
        () => Read(Table("time;x;y;yaw [°]", i => Plain(i, ';')), Encoding.Latin1),
        Throws.TypeOf<BadInputException>().With.Message.Contains("not UTF-8"));

    [TestCase("time,x,y,yaw,z", 0.5, 0.5)]
    [TestCase("time,x,y,yaw,z [cm]", 50, 0.5)]
    [TestCase("time,x,y,yaw,z", 0, null)]
    [TestCase("time,x,y,yaw,speed", 0.5, null)]
    public void Height_is_kept_where_the_file_has_one_that_changes(string header, double rise, double? second) =>
        Assert.That(Read(Table(header, i => $"{Plain(i)},{i * rise}")).Poses[1].Height, Is.EqualTo(second));

    private static Pose2 At(int i) => new Twist2(8, 0, 0.08).Over(i * 0.25);

    private static decimal Seconds(int i) => (StartNs + i * StepNs) / 1e9m;

    [Test]
    public void A_spreadsheets_dates_do_not_pass_for_seconds([Values(0.01, 1, 9)] double step) => Assert.That(
        () => Read(Table("time,x,y,yaw", i => $"{43509.65 + i * step / 86400:F10},{At(i).X},{At(i).Y},{At(i).Yaw}")),
        Throws.TypeOf<BadInputException>().With.Message.Contains("count days"));

    [Test]
    public void A_frame_that_an_index_lists_twice_is_counted()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder.At("index.txt"), "Frame: 1 Time: 5.5\nFrame: 2 Time: 6.5\nFrame: 1 Time: 7.5\n");

        Assert.That(Storage.Datasets.RadiateIndex.Read(folder.At("index.txt")), Has.Count.EqualTo(2));
        Assert.That(_warnings.Lines, Has.One.Contains("1 row(s) that repeat"));
    }

    private static long[] Stamps() => [.. Enumerable.Range(0, Count).Select(i => StartNs + i * StepNs)];

    private static double Degrees(int i) => double.RadiansToDegrees(At(i).Yaw);

    private static string Plain(int i, char separator = ',') => string.Join(separator, Seconds(i), At(i).X, At(i).Y, At(i).Yaw);

    private static string Tum(int i) =>
        $"{Seconds(i)} {At(i).X} {At(i).Y} 0 0 0 {Math.Sin(At(i).Yaw / 2)} {Math.Cos(At(i).Yaw / 2)}";

    private static string Echo(int i, string frames) =>
        $"{(long)Seconds(i)},{i % 4 * StepNs},{frames},{string.Join(',', Tum(i).Split(' ')[1..])}";

    private static string Kitti(int i) =>
        Math.SinCos(At(i).Yaw) is var (sin, cos) ? $"{cos} {-sin} 0 {At(i).X} {sin} {cos} 0 {At(i).Y} 0 0 1 0" : "";

    private static string Table(string header, Func<int, string> row) =>
        string.Join('\n', Enumerable.Range(0, Count).Select(row).Prepend(header)) + "\n";

    private static Trajectory Read(string text, Encoding? encoding = null)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder.At("poses.txt"), text, encoding ?? new UTF8Encoding(false));
        return TrajectoryFile.Read(folder.At("poses.txt"), new Settings(), Stamps).Trajectory;
    }
}
