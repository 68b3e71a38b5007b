using RadLoc.Ros.Messages;
using RadLoc.Storage.Configuration;
using Option = RadLoc.Storage.Configuration.Parameter;

namespace RadLoc.Ros.Hosting;

/// <summary>
/// The six services behind <c>ros2 param</c>. Every parameter is read-only, so no message can point the node at a file.
/// </summary>
internal static class ParameterServices
{
    private static readonly SetParametersResult ReadOnly = new(
        false, "RadLoc's parameters are read-only. Set them when the node starts.");

    public static void Serve(RosNode node)
    {
        ParameterValue ValueOf(string name) =>
            Find(name) is { } option ? ParameterValue.Of(option.ValueIn(node.Settings)) : ParameterValue.NotSet;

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
        node.Serve(
            "~/set_parameters",
            (SetParametersRequest request) => new SetParametersResponse([.. request.Parameters.Select(_ => ReadOnly)]));
        node.Serve(
            "~/set_parameters_atomically", (SetParametersAtomicallyRequest _) => new SetParametersAtomicallyResponse(ReadOnly));
    }

    private static Option? Find(string name) => Option.All.FirstOrDefault(option => option.Name == name);

    private static ParameterDescriptor Describe(string name, Settings settings) => Find(name) is { } option
        ? new(
            name, ParameterValue.Of(option.ValueIn(settings)).Type, option.Meaning, $"{option.Allowed} {option.Unit}".Trim(),
            true, false, [], [])
        : new(name, ParameterValue.NotSet.Type, "", "", false, false, [], []);
}
