using static RadLoc.Ros.Tests.Radar.DriverStreams;
using static RadLoc.Ros.Tests.Radar.Wire;

namespace RadLoc.Ros.Tests.Radar;

/// <summary>A sweep runs for 250 ms from <see cref="StartNs"/>. However it is stamped, its middle must come out there.</summary>
internal sealed class SpokeTimeTests
{
    private const string Resolution = "range_resolution:=0.5";
    private const long Millisecond = 1_000_000;

    private static readonly long[] Times = [.. All.Select(spoke => StartNs + spoke * SpokeNs)];

    [Test]
    public void Any_stamp_on_the_spokes_clock_gives_the_sweeps_middle(
        [Values("b-scan", "rows", "columns")] string form, [Values(1, 1000)] int unit,
        [Values(null, 0, 60, 124, 249, 290)] int? stampMs)
    {
        Receiver receiver = new(Resolution, "sensor:=mulran");

        PolarScan scan = receiver.Take(Message(form, StartNs + stampMs * Millisecond ?? 0, [.. Times.Select(ns => ns / unit)]))!;

        Assert.That(MiddleMs(receiver, scan), Is.EqualTo(124.7).Within(1));
        Assert.That(receiver.Settings.Detector.SweepPeriod, Is.EqualTo(0.25));
    }

    [TestCase(0, SweepInstant.Start)]
    [TestCase(124, SweepInstant.Middle)]
    [TestCase(249, SweepInstant.End)]
    public void A_stamp_that_marks_an_instant_is_kept_and_the_instant_is_implied(int stampMs, SweepInstant instant)
    {
        Receiver receiver = new(Resolution);

        PolarScan scan = receiver.Take(Message("b-scan", StartNs + stampMs * Millisecond, Times))!;

        Assert.That((scan.StampNs, receiver.Settings.Detector.StampAt), Is.EqualTo((StartNs + stampMs * Millisecond, instant)));
    }

    [Test]
    public void A_later_scan_that_is_stamped_otherwise_is_brought_into_line()
    {
        Receiver receiver = new(Resolution);
        receiver.Take(Message("b-scan", StartNs, Times));
        var implied = receiver.Decoder.Implied;

        Assert.That(MiddleMs(receiver, receiver.Take(Message("b-scan", Times[^1], Times))!), Is.EqualTo(124.7).Within(1));
        Assert.That(receiver.Decoder.Implied, Is.SameAs(implied));
    }

    [TestCase("row 0 is the latest")]
    [TestCase("the first 60 are lost")]
    [TestCase("the last 60 are lost")]
    [TestCase("two are wild")]
    public void Odd_rows_do_not_move_the_sweep(string fault)
    {
        long[] times = fault switch
        {
            "row 0 is the latest" => [Times[^1] + SpokeNs, .. Times[1..]],
            "the first 60 are lost" => [.. new long[60], .. Times[60..]],
            "the last 60 are lost" => [.. Times[..^60], .. new long[60]],
            _ => [5, .. Times[1..^1], long.MaxValue],
        };
        Receiver receiver = new(Resolution);

        Assert.That(MiddleMs(receiver, receiver.Take(Message("b-scan", StartNs, times))!), Is.EqualTo(125).Within(0.1));
        Assert.That(receiver.Settings.Detector.SweepPeriod, Is.EqualTo(0.25));
    }

    [Test]
    public void Rows_in_order_of_angle_are_put_in_the_order_measured([Values("b-scan", "rows", "columns")] string form)
    {
        PolarScan scan = new Receiver(Resolution).Take(Message(form, StartNs, [.. Times[300..], .. Times[..300]]))!;

        Assert.That(Receiver.Power(scan).SequenceEqual(Rows([.. All[100..], .. All[..100]])));
        Assert.That(scan.AzimuthOf(0), Is.EqualTo(Math.Tau * Encoder(100) / 5600).Within(1e-5));
    }

    [TestCase("stamp_at:=end", 0, -125)]
    [TestCase("sensor:=oxford", 37_000, 37_125)]
    public void The_users_instant_holds_and_so_does_a_stamp_on_another_clock(string setting, int stampMs, int middleMs)
    {
        Receiver receiver = new(Resolution, setting);

        PolarScan scan = receiver.Take(Message("rows", StartNs + stampMs * Millisecond, Times))!;

        Assert.That(MiddleMs(receiver, scan), Is.EqualTo(middleMs));
    }

    [Test]
    public void Row_headers_give_the_period()
    {
        Receiver receiver = new(Resolution);

        receiver.Take(Message("rows", StartNs, [.. All.Select(spoke => StartNs / 1000 + 250 * spoke)]));

        Assert.That(receiver.Settings.Detector.SweepPeriod, Is.EqualTo(0.1));
    }

    private static double MiddleMs(Receiver receiver, PolarScan scan) =>
        (scan.StampNs - StartNs) / 1e6 + 125 * (1 - (int)receiver.Settings.Detector.StampAt);

    private static (string Type, byte[] Message) Message(string form, long stampNs, long[] times)
    {
        if (form == "b-scan")
            return (BScanType, Ros2([.. BScan(Rows(All), [.. All.Select(Encoder)], stampNs: stampNs)[..2], times]));

        byte[][] rows = [.. All.Select(spoke => Bags.TestBags.Bytes(times[spoke], Encoder(spoke), (byte)255, Row(spoke)))];
        const int Length = Bins + 11;
        return (ImageType, Ros2(form == "rows"
            ? Image(Header(stampNs), Spokes, Length, "mono8", Length, [.. rows.SelectMany(row => row)])
            : Image(Header(stampNs), Length, Spokes, "mono8", Spokes,
                [.. Enumerable.Range(0, Length).SelectMany(at => rows.Select(row => row[at]))])));
    }
}
