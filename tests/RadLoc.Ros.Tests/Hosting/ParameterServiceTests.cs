using System.Collections.Concurrent;
using RadLoc.Ros.Cdr;
using RadLoc.Ros.Cyclone;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;

namespace RadLoc.Ros.Tests.Hosting;

internal sealed class ParameterServiceTests
{
    private DdsNetwork _network;
    private RosNode _node;
    private ServiceClient _client;

    [SetUp]
    public void Join()
    {
        _network = DdsNetwork.Private();
        _node = RosNode.Open(
            RosArguments.Parse("radloc", ["-r", "__ns:=/a", "-p", "sensor:=radiate", "-p", "mount:=[1.5, 0, 0.5]"]), _network);
        _client = new ServiceClient(_network) { SendsDamagedCallFirst = true };
    }

    [TearDown]
    public void Leave()
    {
        _client.Dispose();
        _node.Dispose();
    }

    [Test]
    public void What_is_set_before_anyone_follows_it_is_not_missed()
    {
        Call<SetParametersRequest, SetParametersResponse>(
            "set_parameters", new([new("keyframe_distance", ParameterValue.Of(6.0))]));
        List<double> followed = [];

        _node.OnParametersSet(() => followed.Add(_node.Settings.Detector.KeyframeDistance));
        _node.Run(new CancellationToken(canceled: true));

        Assert.That(followed, Is.EqualTo(new[] { 6.0 }));
    }

    [Test]
    public void Values_come_with_their_ros_types()
    {
        string[] names = ["use_sim_time", "threads", "range_resolution", "sensor", "mount", "no_such"];

        ParameterValue[] values = Call<GetParametersRequest, GetParametersResponse>("get_parameters", new(names)).Values;
        byte[] types = Call<GetParameterTypesRequest, GetParameterTypesResponse>("get_parameter_types", new(names)).Types;

        Assert.That(types, Is.EqualTo(new[] { 1, 2, 3, 4, 8, 0 }).And.EqualTo(values.Select(value => value.Type)));
        Assert.That(
            (values[1].IntegerValue, values[2].DoubleValue, values[3].StringValue), Is.EqualTo((1L, 0.173611, "radiate")));
        Assert.That(values[4].DoubleArrayValue, Is.EqualTo(new[] { 1.5, 0, 0.5 }));
    }

    [Test]
    public void Dump_of_what_is_estimated_leaves_it_estimated()
    {
        string[] names = ["time_offset", "doppler_beta", "mount"];
        using var folder = new TemporaryFolder();

        ParameterValue[] values = Call<GetParametersRequest, GetParametersResponse>("get_parameters", new(names)).Values;
        File.WriteAllText(folder.At("dump.yaml"), "/radloc:\n  ros__parameters:\n    time_offset: null\n    mount: null\n");
        DetectorOptions loaded =
            RosArguments.Parse("radloc", ["--params-file", folder.At("dump.yaml")]).Settings.Resolve().Detector;

        Assert.That(values.Select(value => value.Type), Is.EqualTo(new[] { 0, 0, 8 }));
        Assert.That((loaded.GivesTimeOffset, loaded.GivesMount), Is.EqualTo((false, false)));
    }

    [Test]
    public void Every_listed_parameter_is_described()
    {
        string[] names = Call<ListParametersRequest, ListParametersResponse>("list_parameters", new([], 0)).Result.Names;

        ParameterDescriptor[] described = Call<DescribeParametersRequest, DescribeParametersResponse>(
            "describe_parameters", new(names)).Descriptors;

        Assert.That(names, Is.SupersetOf(new[] { "map", "use_sim_time", "scan_qos" }));
        Assert.That(described.Where(one => one.Description != "").Select(one => one.Name), Is.EqualTo(names));
        var byName = described.ToDictionary(one => one.Name);
        Assert.That((byName["map"].ReadOnly, byName["odometry_tf"].ReadOnly), Is.EqualTo((true, false)));
        Assert.That(byName["range_offset"].FloatingPointRange, Is.EqualTo(new[] { new FloatingPointRange(-10, 100, 0) }));
        Assert.That(byName["threads"].IntegerRange, Is.EqualTo(new[] { new IntegerRange(1, 256, 1) }));
    }

    [Test]
    public void No_call_can_name_a_map()
    {
        Parameter[] change = [new("map", ParameterValue.Of("other.radloc"))];

        var each = Call<SetParametersRequest, SetParametersResponse>("set_parameters", new(change));
        var all = Call<SetParametersAtomicallyRequest, SetParametersAtomicallyResponse>("set_parameters_atomically", new(change));

        Assert.That(
            (each.Results.Single().Successful, all.Result.Successful, _node.Settings.Map.Path), Is.EqualTo((false, false, "")));
    }

    [Test]
    public void Live_parameter_changes_and_the_change_is_published()
    {
        using var listener = new CycloneTransport(new NodeName("/", "listener"), _network);
        ConcurrentQueue<ParameterEvent> events = [];
        ISubscription heard = listener.Subscribe(
            "/parameter_events", TopicType.Of<ParameterEvent>(), Qos.Default,
            bytes => events.Enqueue(Serialization.Decode<ParameterEvent>(bytes)));
        bool value = false;

        // The node may not have found the listener at the first try.
        Eventually.True(() => Set(("odometry_tf", value = !value)).Single().Successful && value && !events.IsEmpty);

        Assert.That((heard.Publishers, _node.Settings.Node.OdometryTf), Is.EqualTo((1, true)));
        Eventually.True(() => events.Last() is
        {
            Node: "/a/radloc", ChangedParameters: [{ Name: "odometry_tf", Value: { Type: 1, BoolValue: true } }],
        });
    }

    [TestCase("odometry_tf", 1L, "takes true or false")]
    [TestCase("odometry_tv", true, "Did you mean 'odometry_tf'?")]
    [TestCase("band_width", 4.0, "read-only")]
    public void Wrong_change_is_refused_with_its_reason(string name, object value, string reason)
    {
        var before = _node.Settings;

        SetParametersResult result = Set((name, value)).Single();

        Assert.That((result.Successful, _node.Settings), Is.EqualTo((false, before)));
        Assert.That(result.Reason, Does.Contain(reason));
    }

    [Test]
    public void Atomic_change_is_made_whole_or_not_at_all()
    {
        Parameter[] change = [new("odometry_tf", ParameterValue.Of(true)), new("localize", ParameterValue.Of(true))];

        var all = Call<SetParametersAtomicallyRequest, SetParametersAtomicallyResponse>("set_parameters_atomically", new(change));
        Assert.That((all.Result.Successful, _node.Settings.Node.OdometryTf), Is.EqualTo((false, false)));

        Assert.That(
            Set(("odometry_tf", true), ("localize", true)).Select(one => one.Successful), Is.EqualTo(new[] { true, false }));
        Assert.That(_node.Settings.Node.OdometryTf);
    }

    [Test]
    public void Change_outlasts_what_a_driver_implies()
    {
        var implied = _node.Arguments.Settings.Resolve(new Dictionary<string, string> { ["stamp_at"] = "end" });
        Set(("odometry_tf", true));

        _node.Settings = implied;

        Assert.That((_node.Settings.Node.OdometryTf, _node.Settings.Detector.StampAt), Is.EqualTo((true, SweepInstant.End)));
        Assert.That(_node.Arguments.Settings.Resolve().Node.OdometryTf);
    }

    [Test]
    public void Clock_follows_use_sim_time()
    {
        using var player = new CycloneTransport(new NodeName("/", "player"), _network);
        IPublisher clock = player.Advertise("/clock", TopicType.Of<ClockMessage>(), Qos.Default);

        Set(("use_sim_time", true));
        Eventually.True(() => clock.Publish(Serialization.Encode(new ClockMessage(new(7, 0)))) && _node.NowNs == 7_000_000_000);
        Set(("use_sim_time", false));

        Assert.That(_node.NowNs, Is.EqualTo(RosNode.WallClockNs).Within(60_000_000_000));
        Eventually.True(() => clock.Subscribers == 0);
    }

    private SetParametersResult[] Set(params (string Name, object Value)[] changes) =>
        Call<SetParametersRequest, SetParametersResponse>(
            "set_parameters", new([.. changes.Select(one => new Parameter(one.Name, ParameterValue.Of(one.Value)))])).Results;

    private TResponse Call<TRequest, TResponse>(string service, TRequest request) where TRequest : notnull =>
        _client.Call<TRequest, TResponse>($"/a/radloc/{service}", request);
}
