using RadLoc.Ros.Bags.Containers;
using RadLoc.Ros.Cdr;
using RadLoc.Storage;

namespace RadLoc.Ros.Bags.Writing;

/// <summary>Writes a rosbag2 folder on MCAP.</summary>
internal sealed class BagWriter
{
    private readonly McapWriter _mcap;
    private readonly CdrWriter _cdr = new();

    private BagWriter(McapWriter mcap) => _mcap = mcap;

    /// <summary>Creates the folder if need be, and a bag of whatever <paramref name="fill"/> writes.</summary>
    /// <exception cref="BadInputException">The folder cannot be written.</exception>
    public static void Create(string folder, Action<BagWriter> fill) => FileErrors.Writing(folder, () =>
    {
        const string FileName = "recording_0.mcap";
        Directory.CreateDirectory(folder);
        using McapWriter mcap = new(File.Create(Path.Combine(folder, FileName)));
        fill(new BagWriter(mcap));
        mcap.Complete();
        File.WriteAllText(Path.Combine(folder, BagMetadata.FileName), Metadata(mcap, FileName));
    });

    /// <param name="topic">An absolute name, such as /odom.</param>
    /// <param name="message">A message record.</param>
    /// <param name="recordedNs">When a player will publish it.</param>
    public void Write<T>(string topic, T message, long recordedNs) where T : notnull
    {
        var type = MessageType.Of<T>();
        McapChannel channel = _mcap.Channels.FirstOrDefault(known => known.Topic == topic)
            ?? _mcap.AddChannel(topic, type.Name, MessageDefinition.Of(type));
        _cdr.Reset();
        _cdr.WriteMessage(message);
        _mcap.Write(channel, recordedNs, _cdr.Written);
    }

    // Version 5 is Humble's, which later releases still read.
    private static string Metadata(McapWriter mcap, string fileName)
    {
        string extent = $"starting_time: {{nanoseconds_since_epoch: {mcap.FirstNs}}}\n" +
            $"duration: {{nanoseconds: {mcap.LastNs - mcap.FirstNs}}}\nmessage_count: {mcap.MessageCount}";
        IEnumerable<string> topics = mcap.Channels.Select(channel => $$"""

                - topic_metadata: {name: {{channel.Topic}}, type: {{channel.Type}}, serialization_format: cdr, offered_qos_profiles: ""}
                  message_count: {{channel.Count}}
            """);
        return $"""
            rosbag2_bagfile_information:
              version: 5
              storage_identifier: mcap
              {extent.Replace("\n", "\n  ")}
              topics_with_message_count:{string.Concat(topics.DefaultIfEmpty(" []"))}
              compression_format: ""
              compression_mode: ""
              relative_file_paths: [{fileName}]
              files:
                - path: {fileName}
                  {extent.Replace("\n", "\n      ")}

            """;
    }
}
