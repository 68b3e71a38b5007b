namespace RadLoc.Ros.Cyclone;

/// <summary>How ROS 2 spells its names on DDS.</summary>
internal static class DdsNames
{
    public static string TopicOf(string rosTopic) => "rt" + rosTopic;

    public static string RequestsOf(string rosService) => $"rq{rosService}Request";

    public static string RepliesOf(string rosService) => $"rr{rosService}Reply";

    /// <summary>"pkg/msg/T" is "pkg::msg::dds_::T_".</summary>
    public static string TypeOf(string rosType) => rosType.Insert(rosType.LastIndexOf('/') + 1, "dds_/").Replace("/", "::") + "_";

    /// <summary>Null for a topic that is not a ROS topic.</summary>
    public static string? RosTopicOf(string ddsTopic) =>
        ddsTopic.StartsWith("rt/", StringComparison.Ordinal) ? ddsTopic[2..] : null;

    /// <summary>A type that is not spelt the ROS way is left as it is.</summary>
    public static string RosTypeOf(string ddsType) =>
        ddsType.Split("::") is [var package, var kind, "dds_", [.. var name, '_']] ? $"{package}/{kind}/{name}" : ddsType;
}
