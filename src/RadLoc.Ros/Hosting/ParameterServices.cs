using RadLoc.Ros.Messages;
using RadLoc.Storage.Configuration;
using Option = RadLoc.Storage.Configuration.Parameter;

namespace RadLoc.Ros.Hosting;

/// <summary>The six services behind <c>ros2 param</c>.</summary>
internal static class ParameterServices
{
    public static void Serve(RosNode node, NodeParameters parameters)
    {
        ParameterValue ValueOf(string name) => Find(name) is { } option ? parameters.ValueOf(option) : ParameterValue.NotSet;

        node.Serve("~/list_parameters", (ListParametersRequest request) => new ListParametersResponse(new(
            [.. Option.All.Select(option => option.Name)
                .Where(name => request.Prefixes is [] || request.Prefixes.Contains(name))],
            [])));
        node.Serve(
            "~/get_parameters", (GetParametersRequest request) => new GetParametersResponse([.. request.Names.Select(ValueOf)]));
        node.Serve("~/get_parameter_types", (GetParameterTypesRequest request) =>
            new GetParameterTypesResponse([.. request.Names.Select(name => ValueOf(name).Type)]));
        node.Serve("~/describe_parameters", (DescribeParametersRequest request) =>
            new DescribeParametersResponse([.. request.Names.Select(name => Describe(name, node.Settings))]));
        node.Serve("~/set_parameters", (SetParametersRequest request) =>
            new SetParametersResponse([.. request.Parameters.Select(one => parameters.Set([one]))]));
        node.Serve("~/set_parameters_atomically", (SetParametersAtomicallyRequest request) =>
            new SetParametersAtomicallyResponse(parameters.Set(request.Parameters)));
    }

    private static Option? Find(string name) => Option.All.FirstOrDefault(option => option.Name == name);

    private static ParameterDescriptor Describe(string name, Settings settings)
    {
        if (Find(name) is not { } option) return new(name, ParameterValue.NotSet.Type, "", "", false, false, [], []);
        object value = option.ValueIn(settings);
        return new(
            name, ParameterValue.Of(value).Type, option.Meaning, $"{option.Allowed} {option.Unit}".Trim(), !option.IsLive, false,
            (value, option.Range) is (double, var (from, to)) ? [new(from, to, 0)] : [],
            (value, option.Range) is (long, var (least, most)) ? [new((long)least, (long)most, 1)] : []);
    }
}
