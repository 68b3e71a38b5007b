using System.Collections.Concurrent;
using RadLoc.Ros.Cdr;
using RadLoc.Ros.Cyclone;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;

namespace RadLoc.Ros.Tests.Hosting;

/// <summary>Calls a node's services as rmw_cyclonedds does.</summary>
internal sealed class ParameterServiceTests
{
    private static readonly byte[] CallId = Convert.FromHexString("48DBB511B9DC22230100000000000000");

    private RosNode _node;
    private Participant _client;
    private Receiver _receiver;

    [OneTimeSetUp]
    public void Join()
    {
        var network = DdsNetwork.Private();
        _node = RosNode.Open(
            RosArguments.Parse("radloc", ["-r", "__ns:=/a", "-p", "sensor:=radiate", "-p", "mount:=[1.5, 0, 0.5]"]), network);
        _client = new Participant(network);
        _receiver = new Receiver(_client, "replies");
    }

    [OneTimeTearDown]
    public void Leave()
    {
        _receiver.Dispose();
        _client.Dispose();
        _node.Dispose();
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
    public void Every_listed_parameter_is_described_as_read_only()
    {
        string[] names = Call<ListParametersRequest, ListParametersResponse>("list_parameters", new([], 0)).Result.Names;

        ParameterDescriptor[] described = Call<DescribeParametersRequest, DescribeParametersResponse>(
            "describe_parameters", new(names)).Descriptors;

        Assert.That(names, Is.SupersetOf(new[] { "map", "use_sim_time", "scan_qos" }));
        Assert.That(
            described.Where(one => one is { ReadOnly: true, Description.Length: > 0 }).Select(one => one.Name),
            Is.EqualTo(names));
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

    private TResponse Call<TRequest, TResponse>(string service, TRequest request) where TRequest : notnull
    {
        ConcurrentQueue<byte[]> replies = [];
        int handle = _client.CreateReader($"rr/a/radloc/{service}Reply", TopicType.Of<TResponse>(), Qos.Default, TypeOps.Opaque);
        var reader = new CycloneReader(handle, "", (_, reply) => replies.Enqueue(reply.ToArray()), _receiver.Remove);
        _receiver.Add(reader);
        CycloneWriter writer = _client.CreateWriter($"rq/a/radloc/{service}Request", TopicType.Of<TRequest>(), Qos.Default);
        Eventually.True(() => writer.Subscribers == 1 && reader.Publishers == 1);

        byte[] fields = Serialization.Encode(request);
        writer.Publish([.. fields[..4], .. CallId, 0xFF, 0xFF, 0xFF, 0x7F]); // Cut short: it must be survived.
        writer.Publish([.. fields[..4], .. CallId, .. fields[4..]]);

        Eventually.True(() => !replies.IsEmpty);
        Assert.That(replies.Single()[4..20], Is.EqualTo(CallId));
        return Serialization.Decode<TResponse>((byte[])[.. replies.Single()[..4], .. replies.Single()[20..]]);
    }
}
