using System.Text;
using RadLoc.Graph;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Datasets;
using RadLoc.Storage.Exports;
using RadLoc.Storage.Images;
using RadLoc.Storage.Sensors;
using RadLoc.Storage.Tests.Trajectories;
using RadLoc.Storage.Trajectories;

namespace RadLoc.Storage.Tests;

/// <summary>Whatever is done to a file, its reader gives a result or our own error, in bounded time and memory.</summary>
public sealed class DamagedInputTests
{
    private const long MaxBytesAllocated = 16 << 20;

    private static readonly string[] Splinters =
        ["9999999999999999999", "1e308", "1e-30", "-", "NaN", "\"", "'", "\n", "\t", ",", ";", ":",
            "[", "{", "&a ", "*a", "- ", "? ", "#", "\0", "é", "0", "!!"];

    [TestCase("# timestamp x y z qx qy qz qw\n1549986547.551268035 0 0 0 0 0 0 1\n" +
        "1549986547.78 4 0.1 0 0 0 0.6 0.8\n1549986548.01 8 1 0 0 0 0.6 0.8\n")]
    [TestCase("Time [ms];X;Y;Yaw (deg)\n0;0;0;0\n250;1,5;2;10\n500;9;2;20\n")]
    [TestCase("1 0 0 0 0 1 0 0 0 0 1 0\n1 0 0 0 0 1 0 0 0 0 1 9\n")]
    [TestCase("source_timestamp,destination_timestamp,x,y,z,roll,pitch,yaw\n1547131014730417,1547131014477724,2,0,0,0,0,0.1\n")]
    [TestCase("timestamp,utm_northing,utm_easting\n1637842717347129,0,0\n1637842718347129,5,0\n1637842719347129,9,4\n")]
    [TestCase("note,time,lat,lon\n,s,deg,deg\n\"a,\nb\",2019-02-12T15:49:07.5Z,45,7\nc,2019-02-12T15:49:08Z,45.1,7\n")]
    public Task Trajectories(string clean) => ReadDamaged(clean, path =>
    {
        Trajectory trajectory = TrajectoryFile.Read(path, new Settings(), () => [1, 2]).Trajectory;
        Assert.That(trajectory.Poses.Select(pose => pose.StampNs), Is.Not.Empty.And.Ordered.And.Unique);
        Assert.That(trajectory.Poses.All(pose => trajectory.At(pose.StampNs + 1) is { IsFinite: true }));
    });

    [TestCaseSource(typeof(GnssFileTests), nameof(GnssFileTests.Layouts))]
    public Task Gnss_files(string clean, double _) => ReadDamaged(clean, path =>
        Assert.That(GnssFile.Read(path).TrueForAll(fix => fix is { IsValid: true, StampNs: >= 0 })), trials: 150);

    [TestCase("time,yaw_rate\n1549986547.5,0.1\n1549986547.6,-0.2\n")]
    [TestCase("t [ms];wx;wy;wz [deg/s];ax;ay;az\n0;0;0;1,5;0;0;-9,8\n10;0;0;2;0;0;-9,8\n")]
    public Task Gyro_files(string clean) =>
        ReadDamaged(clean, path => Assert.That(GyroFile.Read(path).TrueForAll(sample => double.IsFinite(sample.YawRate))));

    [Test]
    public Task Pose_graphs() => ReadDamaged(
        "VERTEX_SE2 1 0 0 0\nVERTEX_SE2 2 1 0 0\nVERTEX_SE2 3 1 1 1.5\nEDGE_SE2 1 2 1 0 0 9 0 0 9 0 99\n" +
        "EDGE_SE2 2 3 0 1 1.5 9 0 0 9 0 99\nEDGE_SE2 1 3 1 1 1.5 9 0 0 9 0 99 # a loop\n",
        path => Assert.That(GraphOptimizer.Solve(G2oFile.Read(path).Graph).Poses.All(pose => pose.IsFinite)));

    [Test]
    public Task Spoke_times() => Survive(random =>
    {
        long start = random.NextInt64() >> random.Next(64), step = 1L << random.Next(40);
        long[] times = [.. Enumerable.Range(0, random.Next(500))
            .Select(spoke => random.Next(20) == 0 ? random.NextInt64(long.MinValue, long.MaxValue) : start + spoke * step)];
        if (SpokeTimes.Of(times) is not { } found) return;

        long stampNs = random.Next(2) == 0 ? random.NextInt64() : found.FirstNs + random.Next();
        Assert.That(found.Restamp(stampNs, new Settings()) - stampNs, Is.InRange(-5e9, 5e9));
        Assert.That(() => new UserSettings().Resolve(found.Implied(stampNs).ToDictionary()), Throws.Nothing);
    });

    [Test]
    public Task Parameter_files() => ReadDamaged(
        "/**:\n  ros__parameters:\n    sensor: 'oord'\n    threads: &n 2\n    candidates: *n\n" +
        "    mount: [1, 0.5, 0]\n    z_down: true\n",
        path => new UserSettings().WithFile(path).WithFile(path, "/robot/radloc").Resolve());

    [Test]
    public Task Radiate_stamps() => ReadDamaged(
        "Frame: 000001 Time: 1549986547.551268035\nFrame: 000002 Time: 1549986548.10563645\n",
        path => Assert.That(RadiateIndex.Read(path).Values, Is.All.Not.Negative));

    [Test]
    public async Task The_longest_allowed_line_of_one_pattern_does_not_stall_a_reader(
        [Values(" ", "1 ", "1,1 ", "a_", "\"", "a", "frame 1 ")] string pattern)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder.At("long"), string.Concat(Enumerable.Repeat(pattern, 65_000 / pattern.Length)) + ",,x\n1 2 3\n");
        await Task.Run(() =>
        {
            Assert.Throws<BadInputException>(() => TrajectoryFile.Read(folder.At("long"), new Settings()));
            if (pattern.StartsWith('f')) Assert.Throws<BadInputException>(() => RadiateIndex.Read(folder.At("long")));
            else Assert.That(RadiateIndex.Read(folder.At("long")), Is.Empty);
        }).WaitAsync(TimeSpan.FromMinutes(1));
    }

    [Test]
    public Task Row_headers() => Survive(random =>
    {
        int spokes = random.Next(360, 408), size = random.Next(4) == 0 ? random.Next(65537) : 5600, noise = random.Next(2, 50);
        byte[] pixels = new byte[spokes * 43];
        for (int spoke = 0; spoke < spokes; spoke++)
            BitConverter.TryWriteBytes(pixels.AsSpan(spoke * 43 + 8),
                (ushort)(random.Next(noise) == 0 ? random.Next() : spoke * size / spokes));
        var options = new InputOptions { RangeResolution = 1, RowHeader = HeaderPresence.Present, EncoderSize = size };

        float[] azimuths = new ScanBuilder().Build(1, new GreyImage(pixels, 43, spokes, 43), options, "").Azimuths.ToArray();
        Assert.That(azimuths.Zip(azimuths.Skip(1))
            .All(pair => pair.First <= pair.Second && pair.Second - azimuths[0] <= MathF.Tau + 1e-4));
    });

    private static async Task ReadDamaged(string clean, Action<string> read, int trials = 600)
    {
        using var folder = new TemporaryFolder();
        await Survive(random =>
        {
            List<byte> bytes = [.. Encoding.UTF8.GetBytes(clean)];
            for (int edits = random.Next(1, 4); edits > 0 && bytes.Count > 0; edits--)
            {
                int at = random.Next(bytes.Count), kind = random.Next(6);
                if (kind == 0) bytes.RemoveRange(at, bytes.Count - at);
                else if (kind == 1) bytes.RemoveRange(at, Math.Min(random.Next(1, 12), bytes.Count - at));
                else if (kind == 2) bytes[at] = (byte)random.Next(256);
                else bytes.InsertRange(at, Encoding.UTF8.GetBytes(Splinters[random.Next(Splinters.Length)]));
            }
            File.WriteAllBytes(folder.At("damaged"), [.. bytes]);
            read(folder.At("damaged"));
        }, trials);
    }

    private static Task Survive(Action<Random> trial, int trials = 600) => Task.Run(() =>
    {
        int results = 0;
        for (int seed = 0; seed < trials * Damage.Effort; seed++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            try
            {
                trial(new Random(seed));
                results++;
            }
            catch (Exception error)
            {
                Assert.That(error, Is.TypeOf<BadInputException>(), $"seed {seed}");
            }

            // Until a first result, the reader may still be setting itself up.
            if (results > 1)
                Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(MaxBytesAllocated), $"seed {seed}");
        }
        Assert.That(
            results, Is.GreaterThan(trials / 60), "Some damage is harmless, so a reader that refuses everything is broken.");
    }).WaitAsync(TimeSpan.FromMinutes(3 * Damage.Effort));
}
