using RadLoc.Ros.Cdr;

namespace RadLoc.Ros.Messages;

// The .msg files say what each field means. A property that is no parameter travels in the details of a FleetExchange.
[Message("radloc_msgs/msg/FleetExchange")]
internal sealed record FleetExchange(FleetMessage Message, byte[] Details);

[Message("radloc_msgs/msg/FleetMessage")]
internal sealed record FleetMessage(
    Guid Sender, string Robot, string Settings, FleetSummary[] Summaries, FleetRequest[] Requests, FleetSession[] Sessions,
    FleetLoop[] Loops, FleetFix[] Fixes, FleetScan[] Scans);

[Message("radloc_msgs/msg/FleetSummary")]
internal sealed record FleetSummary(Guid Session, uint Keyframes, ulong Digest);

[Message("radloc_msgs/msg/FleetRequest")]
internal sealed record FleetRequest(
    Guid Session, Guid Peer, uint[] KeyframesFrom, uint BucketWidth, ulong[] Digests, uint[] Scans);

[Message("radloc_msgs/msg/FleetSession")]
internal sealed record FleetSession(Guid Session, string Robot, uint First, FleetKeyframe[] Keyframes);

[Message("radloc_msgs/msg/FleetKeyframe")]
internal sealed record FleetKeyframe(
    long StampNs, long ScanStampNs, [Field(Length = 3)] double[] Pose, [Field(Length = 3)] double[] Step,
    [Field(Length = 6)] double[] Covariance, [Field(Length = 3)] double[] Mount, float[] Bands, byte[] Signature, byte[] Sketch)
{
    public double[] Height { get; set; } = [];
}

[Message("radloc_msgs/msg/FleetLoop")]
internal sealed record FleetLoop(
    Guid MatchSession, uint MatchIndex, Guid QuerySession, uint QueryIndex, [Field(Length = 3)] double[] Pose,
    [Field(Length = 6)] double[] Covariance, float Score, float Probability, uint Revision, bool Accepted, string Reason)
{
    public double[] Calibration { get; set; } = [];
}

[Message("radloc_msgs/msg/FleetFix")]
internal sealed record FleetFix(Guid Session, uint Index, double X, double Y, double Latitude, double Longitude, double Sigma)
{
    public double[] Timing { get; set; } = [];
}

[Message("radloc_msgs/msg/FleetScan")]
internal sealed record FleetScan(
    Guid Session, uint Index, ulong HiddenSectors, [Field(Length = 5)] double[] Deskewing, double[] Calibration, byte[] Peaks);
