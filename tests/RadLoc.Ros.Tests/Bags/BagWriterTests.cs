using RadLoc.Ros.Bags.Containers;
using RadLoc.Ros.Bags.Writing;
using RadLoc.Ros.Cdr;
using RadLoc.Ros.Messages;

namespace RadLoc.Ros.Tests.Bags;

internal sealed class BagWriterTests
{
    [Test]
    public void Written_bag_of_several_chunks_reads_back_and_agrees_with_its_metadata()
    {
        using TemporaryFolder folder = new();
        WarningLog log = new();
        ImageMessage[] images = [.. Enumerable.Range(1, 9).Select(i =>
            new ImageMessage(Header.At(i), 400, 900, "mono8", 0, 900, Enumerable.Repeat((byte)i, 360_000).ToArray()))];

        BagWriter.Create(folder.At("bag"), bag =>
        {
            foreach (ImageMessage image in images) bag.Write("/radar/polar", image, image.Header.StampNs);
            bag.Write("/done", new BoolMessage(true), 10);
        });

        using Bag read = new(folder.At("bag"), log.Logger);
        Assert.That(
            read.Read(read.Topics.Keys).Select(message => (message.RecordedNs, message.Data.Length, message.Data.Span[^1])),
            Is.EqualTo(images.Select(image => (image.Header.StampNs, 360_048, image.Data.Span[0])).Append((10L, 5, (byte)1))));
        Assert.That(BagMetadata.Read(folder.At("bag/metadata.yaml"))!.Counts,
            Is.EquivalentTo(read.Topics.ToDictionary(t => t.Key, t => (long)t.Value)));
        Assert.That(log.Lines, Is.Empty);
    }

    [Test]
    public void Definition_lists_the_fields_of_a_message_and_of_those_it_uses() => Assert.That(
        MessageDefinition.Of(MessageType.Of<CompressedImageMessage>()), Is.EqualTo("""
            std_msgs/Header header
            string format
            uint8[] data
            ================================================================================
            MSG: std_msgs/Header
            builtin_interfaces/Time stamp
            string frame_id
            ================================================================================
            MSG: builtin_interfaces/Time
            int32 sec
            uint32 nanosec

            """));
}
