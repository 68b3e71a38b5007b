using RadLoc.Ros.Bags.Containers;

namespace RadLoc.Ros.Tests.Bags;

internal sealed class DamagedBagTests
{
    private static readonly string[] Kinds = TestBags.Kinds;

    [TestCaseSource(nameof(Kinds))]
    public void Cut_and_corrupted_bag_ends_in_a_result_or_our_own_error(string kind)
    {
        using TemporaryFolder folder = new();
        string path = TestBags.Write(folder.At("bag"), kind, ContainerTests.Drive(10, scanBytes: 60));

        Damage.Try(File.ReadAllBytes(path), rounds: 600, damaged =>
        {
            File.WriteAllBytes(path, damaged);
            _ = Bag.IsAt(path);
            using Bag bag = new(path, Serilog.Core.Logger.None);
            ContainerTests.Digest(bag);
        });
    }

    [Test]
    public void Cut_and_corrupted_metadata_does_not_stop_a_bag_from_being_read()
    {
        using TemporaryFolder folder = new();
        TestBags.Write(folder.At("drive_0.mcap"), "mcap", ContainerTests.Drive(4));
        byte[] metadata = """
            rosbag2_bagfile_information:
              relative_file_paths:
                - "drive_0.mcap"
              topics_with_message_count:
                - topic_metadata: {name: /scan, type: sensor_msgs/msg/Image, serialization_format: cdr}
                  message_count: 2
            """u8.ToArray();

        Damage.Try(metadata, rounds: 600, damaged =>
        {
            File.WriteAllBytes(folder.At("metadata.yaml"), damaged);
            Assert.That(MessagesIn(folder.Root), Is.EqualTo(4));
        });
    }

    [Test]
    public void Deeply_nested_metadata_is_passed_over()
    {
        using TemporaryFolder folder = new();
        TestBags.Write(folder.At("drive_0.mcap"), "mcap", ContainerTests.Drive(4));
        File.WriteAllText(folder.At("metadata.yaml"), string.Concat(Enumerable.Repeat("- ", 100_000)));

        Assert.That(MessagesIn(folder.Root), Is.EqualTo(4));
    }

    [TestCase("")]
    [TestCase("rosbag2_bagfile_information: [")]
    [TestCase("another: program")]
    public void Metadata_that_cannot_be_used_is_named(string text)
    {
        using TemporaryFolder folder = new();
        TestBags.Write(folder.At("drive_0.mcap"), "mcap", ContainerTests.Drive(4));
        File.WriteAllText(folder.At("metadata.yaml"), text);
        var log = new WarningLog();

        using Bag bag = new(folder.Root, log.Logger);

        Assert.That(log.Lines, Has.Count.EqualTo(1).And.All.Contains("metadata.yaml").And.All.Contains("is damaged"));
    }

    private static int? MessagesIn(string path)
    {
        try
        {
            using Bag bag = new(path, Serilog.Core.Logger.None);
            return ContainerTests.Digest(bag).Count;
        }
        catch (BadInputException)
        {
            return null;
        }
    }
}
