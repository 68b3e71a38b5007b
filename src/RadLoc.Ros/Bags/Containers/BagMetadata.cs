using YamlDotNet.Core;
using YamlDotNet.RepresentationModel;

namespace RadLoc.Ros.Bags.Containers;

/// <summary>The part of rosbag2's <c>metadata.yaml</c> that saves work. All of it can also be had from the files.</summary>
internal sealed record BagMetadata(IReadOnlyList<string> FileNames, Dictionary<BagTopic, long> Counts)
{
    public const string FileName = "metadata.yaml";

    private const int MaxDepth = 32;

    /// <summary>Null if the file is missing, or is not rosbag2's, or cannot be parsed.</summary>
    public static BagMetadata? Read(string path)
    {
        if (new FileInfo(path) is not { Exists: true, Length: > 0 and <= BagLimits.MetadataBytes }) return null;
        try
        {
            string text = File.ReadAllText(path);
            if (IsTooDeep(text)) return null;
            YamlStream yaml = [];
            yaml.Load(new StringReader(text));
            YamlNode? bag = Child(yaml.Documents.FirstOrDefault()?.RootNode, "rosbag2_bagfile_information");
            if (Child(bag, "relative_file_paths") is not YamlSequenceNode files) return null;

            // Early versions put the bag's own folder before each name.
            return new BagMetadata([.. files.Select(file => Path.GetFileName(Text(file)))], ReadCounts(bag));
        }
        catch (Exception error) when (error is YamlException or InvalidOperationException or ArgumentException)
        {
            return null;
        }
    }

    private static Dictionary<BagTopic, long> ReadCounts(YamlNode? bag)
    {
        Dictionary<BagTopic, long> counts = [];
        foreach (YamlNode entry in Child(bag, "topics_with_message_count") as YamlSequenceNode ?? [])
        {
            YamlNode? fields = Child(entry, "topic_metadata");
            string Field(string key) => Text(Child(fields, key));
            var topic = BagTopic.Of(Field("name"), Field("type"), Field("serialization_format"));
            if (topic is not null && long.TryParse(Text(Child(entry, "message_count")), out long count)) counts[topic] = count;
        }
        return counts;
    }

    // Loading recurses, and a stack overflow cannot be caught.
    private static bool IsTooDeep(string text)
    {
        Parser parser = new(new StringReader(text));
        int depth = 0;
        while (depth <= MaxDepth && parser.MoveNext()) depth += parser.Current!.NestingIncrease;
        return depth > MaxDepth;
    }

    private static YamlNode? Child(YamlNode? node, string key) =>
        node is YamlMappingNode map && map.Children.TryGetValue(key, out YamlNode? child) ? child : null;

    private static string Text(YamlNode? node) => (node as YamlScalarNode)?.Value ?? "";
}
