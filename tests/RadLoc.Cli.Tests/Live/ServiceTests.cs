using Microsoft.Data.Sqlite;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;

namespace RadLoc.Cli.Tests.Live;

/// <summary>Commanding and tuning the node while it runs.</summary>
internal sealed class ServiceTests
{
    [Test]
    public void Triggers_save_the_map_resend_it_and_start_a_session()
    {
        using var folder = new TemporaryFolder();
        using var bench = new Bench();
        using var client = new ServiceClient(bench.Network);
        int count = Roundabout.Small.Drive.Count;
        bench.StartNode($"-p sensor:=radiate -p map:={folder.At("a.radloc")}");
        bench.Play(Roundabout.Small.Readings);
        Eventually.True(() => bench.Keyframes.Count == count, () => bench.Log);

        TriggerResponse saved = Trigger(client, "save_map");
        Assert.That((saved.Success, saved.Message.Contains($"{count} keyframes")), Is.EqualTo((true, true)), saved.Message);
        Assert.That(StoredPoses(folder.At("a.radloc")), Is.EqualTo(count));

        Assert.That(Trigger(client, "resend").Success);
        Eventually.True(() => bench.Keyframes.Count == 2 * count, () => bench.Log);
        bench.WaitForLog($"Publishing the map's {count} keyframes");

        Assert.That(Trigger(client, "new_session").Success);
        bench.WaitForLog("The next keyframe starts a new session.");
    }

    [Test]
    public void Scans_from_before_a_new_session_was_asked_for_stay_in_the_old_one()
    {
        using var bench = new Bench();
        using var client = new ServiceClient(bench.Network);
        bench.StartNode("-p sensor:=radiate -p odometry:=internal");
        int sent = 0;

        bench.Play(Roundabout.Small.Scans.Take(12), hasOdometry: false, sending: _ =>
        {
            if (sent++ != 6) return;
            bench.WaitFor("scans", "received", 6);
            Trigger(client, "new_session");
        });

        Eventually.True(() => bench.Keyframes.Count == 12, () => bench.Log);
        Assert.That(bench.Keyframes.CountBy(keyframe => keyframe.Id.Session).Select(session => session.Value), Is.All.EqualTo(6));
    }

    [Test]
    public void Temporary_map_is_not_called_saved()
    {
        using var bench = new Bench();
        using var client = new ServiceClient(bench.Network);
        bench.StartNode();

        Assert.That(
            Trigger(client, "save_map"),
            Is.EqualTo(new TriggerResponse(false, "The map is temporary. Start the node with map:=FILE.")));
    }

    [Test]
    public void Best_effort_publishers_are_heard_once_the_parameters_are_set()
    {
        using var bench = new Bench();
        using var client = new ServiceClient(bench.Network);
        var scans = bench.Listener.Advertise<ImageMessage>("/radar/polar", new Qos(Reliable: false));
        var odometry = bench.Listener.Advertise<OdometryMessage>("/odom", new Qos(Reliable: false));
        bench.StartNode("-p scan_qos:=reliable -p odometry_qos:=reliable");
        bench.WaitFor("scans", "received", 0);
        Assert.That((scans.Subscribers, odometry.Subscribers), Is.EqualTo((0, 0)));

        Set(client, "scan_qos", "best_effort");
        Set(client, "odometry_qos", "best_effort");

        Eventually.True(() => odometry.Subscribers == 1
            && scans.Publish(new ImageMessage(Header.At(1), 400, 64, "mono8", 0, 64, new byte[400 * 64]))
            && bench.Value("scans", "received") > 0);
    }

    [Test]
    public void Detector_follows_a_new_keyframe_distance()
    {
        int keyframes = Roundabout.Detect(Roundabout.Small.Readings, new() { KeyframeDistance = 6 })
            .Count(detection => detection.Outcome == ScanOutcome.Keyframe);

        Assert.That(
            CountAfterSetting("keyframe_distance", from: 2, to: 6, "keyframes"),
            Is.EqualTo(keyframes).And.LessThan(Roundabout.Small.Drive.Count));
    }

    [Test]
    public void Detector_follows_a_new_exclusion_distance() =>
        Assert.That(CountAfterSetting("exclusion_distance", from: 1000, to: 50, "loops"), Is.Positive);

    [Test]
    public void Node_logs_the_words_that_the_replay_launch_file_waits_for()
    {
        string words = File.ReadLines(Repository.At("launch/replay.launch.py"))
            .Single(line => line.StartsWith("LISTENING =", StringComparison.Ordinal)).Split('"')[1];
        using var bench = new Bench();

        bench.StartNode();

        bench.WaitForLog(words);
    }

    private static double CountAfterSetting(string parameter, long from, long to, string key)
    {
        using var bench = new Bench();
        using var client = new ServiceClient(bench.Network);
        bench.StartNode($"-p sensor:=radiate -p {parameter}:={from}");
        Set(client, parameter, to);
        bench.Play(Roundabout.Small.Readings);
        bench.WaitFor("scans", "processed", Roundabout.Small.Drive.Count);
        return bench.Value("loops", key);
    }

    // The map's own reader would work out the poses that are not there.
    private static object? StoredPoses(string path)
    {
        using var database = new SqliteConnection($"Data Source={path};Mode=ReadOnly;Pooling=False");
        database.Open();
        using var query = new SqliteCommand("SELECT count(*) FROM poses", database);
        return query.ExecuteScalar();
    }

    private static TriggerResponse Trigger(ServiceClient client, string name) =>
        client.Call<TriggerRequest, TriggerResponse>($"/radloc/{name}", new());

    private static void Set(ServiceClient client, string name, object value)
    {
        var reply = client.Call<SetParametersRequest, SetParametersResponse>(
            "/radloc/set_parameters", new([new(name, ParameterValue.Of(value))]));
        Assert.That(reply.Results.Single(), Is.EqualTo(new SetParametersResult(true, "")));
    }
}
