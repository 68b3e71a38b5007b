using RadLoc.Ros.Cdr;

namespace RadLoc.Ros.Messages;

[Message("rcl_interfaces/msg/Log")]
internal sealed record LogMessage(RosTime Stamp, byte Level, string Name, string Msg, string File, string Function, uint Line);

[Message("rcl_interfaces/msg/ParameterValue")]
internal sealed record ParameterValue(
    byte Type, bool BoolValue, long IntegerValue, double DoubleValue, string StringValue,
    [Field(Octet = true)] byte[] ByteArrayValue,
    bool[] BoolArrayValue, long[] IntegerArrayValue, double[] DoubleArrayValue, string[] StringArrayValue)
{
    public static ParameterValue NotSet { get; } = new(0, false, 0, 0, "", [], [], [], [], []);

    public static ParameterValue Of(object value) => value switch
    {
        bool flag => NotSet with { Type = 1, BoolValue = flag },
        int whole => NotSet with { Type = 2, IntegerValue = whole },
        long whole => NotSet with { Type = 2, IntegerValue = whole },
        double number => NotSet with { Type = 3, DoubleValue = number },
        string text => NotSet with { Type = 4, StringValue = text },
        double[] numbers => NotSet with { Type = 8, DoubleArrayValue = numbers },
        string[] texts => NotSet with { Type = 9, StringArrayValue = texts },
        _ => throw new ArgumentException($"No ROS parameter is a {value.GetType()}."),
    };

    /// <summary>The value if it is a single one. Null for a list, and for none.</summary>
    public object? Content() => Type switch { 1 => BoolValue, 2 => IntegerValue, 3 => DoubleValue, 4 => StringValue, _ => null };
}

[Message("rcl_interfaces/msg/Parameter")]
internal sealed record Parameter(string Name, ParameterValue Value);

[Message("rcl_interfaces/msg/ParameterEvent")]
internal sealed record ParameterEvent(
    RosTime Stamp, string Node, Parameter[] NewParameters, Parameter[] ChangedParameters, Parameter[] DeletedParameters);

[Message("rcl_interfaces/msg/ParameterDescriptor")]
internal sealed record ParameterDescriptor(
    string Name, byte Type, string Description, string AdditionalConstraints, bool ReadOnly, bool DynamicTyping,
    [Field(AtMost = 1)] FloatingPointRange[] FloatingPointRange, [Field(AtMost = 1)] IntegerRange[] IntegerRange);

[Message("rcl_interfaces/msg/FloatingPointRange")]
internal sealed record FloatingPointRange(double FromValue, double ToValue, double Step);

[Message("rcl_interfaces/msg/IntegerRange")]
internal sealed record IntegerRange(long FromValue, long ToValue, ulong Step);

[Message("rcl_interfaces/msg/ListParametersResult")]
internal sealed record ListParametersResult(string[] Names, string[] Prefixes);

[Message("rcl_interfaces/msg/SetParametersResult")]
internal sealed record SetParametersResult(bool Successful, string Reason);

[Message("rcl_interfaces/srv/ListParameters_Request")]
internal sealed record ListParametersRequest(string[] Prefixes, ulong Depth);

[Message("rcl_interfaces/srv/ListParameters_Response")]
internal sealed record ListParametersResponse(ListParametersResult Result);

[Message("rcl_interfaces/srv/GetParameters_Request")]
internal sealed record GetParametersRequest(string[] Names);

[Message("rcl_interfaces/srv/GetParameters_Response")]
internal sealed record GetParametersResponse(ParameterValue[] Values);

[Message("rcl_interfaces/srv/GetParameterTypes_Request")]
internal sealed record GetParameterTypesRequest(string[] Names);

[Message("rcl_interfaces/srv/GetParameterTypes_Response")]
internal sealed record GetParameterTypesResponse(byte[] Types);

[Message("rcl_interfaces/srv/DescribeParameters_Request")]
internal sealed record DescribeParametersRequest(string[] Names);

[Message("rcl_interfaces/srv/DescribeParameters_Response")]
internal sealed record DescribeParametersResponse(ParameterDescriptor[] Descriptors);

[Message("rcl_interfaces/srv/SetParameters_Request")]
internal sealed record SetParametersRequest(Parameter[] Parameters);

[Message("rcl_interfaces/srv/SetParameters_Response")]
internal sealed record SetParametersResponse(SetParametersResult[] Results);

[Message("rcl_interfaces/srv/SetParametersAtomically_Request")]
internal sealed record SetParametersAtomicallyRequest(Parameter[] Parameters);

[Message("rcl_interfaces/srv/SetParametersAtomically_Response")]
internal sealed record SetParametersAtomicallyResponse(SetParametersResult Result);
