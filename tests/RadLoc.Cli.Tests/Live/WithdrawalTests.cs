using RadLoc.Places;
using RadLoc.Ros.Hosting;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Nodes.Outputs;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Maps;

namespace RadLoc.Cli.Tests.Live;

internal sealed class WithdrawalTests
{
    private static readonly RosFrames Frames = new("odom", "base_link", default);

    [Test]
    public void Withdrawal_reaches_the_back_end_the_markers_and_a_resend_and_is_a_warning_for_other_back_ends()
    {
        using var bench = new Bench();
        using var map = MapFile.Temporary(new DetectorOptions());
        var paths = bench.Collect<PathMessage>("/radloc_backend/path", Qos.Latched(1));
        var statuses = bench.Collect<LoopStatusMessage>("/radloc/loop_status", Qos.Latched(100));
        var markers = bench.Collect<MarkerArray>("/radloc/markers", Qos.Default);
        var drPogo = bench.Collect<TransformStamped>("/registration_relative_pose", Qos.Latched(100));
        RosNode source = bench.Open("radloc", "-p publish_dr_pogo:=true");
        using var graph = new GraphOutput(source, map, () => Frames);
        IOutput[] outputs = [graph, new MarkerOutput(source), new DialectOutput(source)];
        using var worker = new Bench.Running(source.Run);
        using var backend = BackendTests.Start(bench);

        var session = Guid.NewGuid();
        KeyframeId Id(uint index) => new(session, index, 1_000_000_000L * (index + 1));
        void Drive(uint index, params LoopStatus[] changes)
        {
            var keyframe = new Keyframe
            {
                Id = Id(index),
                ScanStampNs = Id(index).StampNs,
                Pose = new Pose2(2 * index, 0, 0),
                FromPrevious = new Pose2(index == 0 ? 0 : 2, 0, 0),
                FromPreviousCovariance = index == 0 ? default : Covariance3.FromSigmas(1, 0.01),
            };
            var place = new Place(keyframe, default, [], [], [], [], []);
            map.Add(place, changes);
            var detection = new Detection(keyframe.ScanStampNs, ScanOutcome.Keyframe) { Place = place, Changes = changes };
            foreach (IOutput output in outputs) output.Add(detection, Frames);
        }
        void Expect(double secondAtX, int linesDrawn) => Eventually.True(
            () => paths.LastOrDefault()?.Poses is [_, var second, ..] && Math.Abs(second.Pose.Position.X - secondAtX) < 0.01
                && markers.SelectMany(array => array.Markers).LastOrDefault(marker => marker.Ns != "keyframes") is { } last
                && last.Points.Length == 2 * linesDrawn,
            () => bench.Log);
        var loop = new LoopConstraint
        {
            Match = Id(0),
            Query = Id(1),
            Pose = new Pose2(1, 0, 0),
            Covariance = Covariance3.FromSigmas(0.01, 0.01),
            Score = 40,
            Probability = 0.99f,
        };

        Drive(0);
        Drive(1, new LoopStatus(loop, LoopState.Accepted));
        Expect(secondAtX: 1, linesDrawn: 1);
        Drive(2, new LoopStatus(loop, LoopState.Withdrawn, 1, "a rival"));
        Expect(secondAtX: 2, linesDrawn: 0);
        bench.WaitForLog("/registration_relative_pose cannot take a loop back");

        bench.Send("/radloc/resend", new EmptyMessage());
        Eventually.True(() => statuses.Count == 3);
        Drive(3, new LoopStatus(loop, LoopState.Accepted, 2));
        Expect(secondAtX: 1, linesDrawn: 1);
        Eventually.True(() => statuses.Count == 4 && bench.Loops.Count == 2);

        Assert.That(statuses.Select(status => $"{status.Revision} {status.Accepted} {status.Probability} {status.Reason}"),
            Is.EqualTo(new[] { "0 True 0.99 ", "1 False 0.99 a rival", "1 False 0.99 a rival", "2 True 0.99 " }));
        Assert.That(drPogo, Has.Count.EqualTo(1));
    }
}
