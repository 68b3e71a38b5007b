using RadLoc.Ros.Radar;
using RadLoc.Storage.Configuration;

namespace RadLoc.Ros.Tests.Radar;

/// <summary>Uses a decoder as a host does, for a user who set the given parameters.</summary>
internal sealed class Receiver(params string[] assignments)
{
    private readonly UserSettings _user = assignments.Aggregate(new UserSettings(), (user, assignment) => user.With(assignment));

    public RadarDecoder Decoder { get; } = new();

    public Settings Settings => _user.Resolve(Decoder.Implied);

    public static byte[] Power(PolarScan scan) =>
        [.. Enumerable.Range(0, scan.Spokes).SelectMany(spoke => scan.Spoke(spoke).ToArray())];

    public PolarScan? Take(string type, byte[] message, bool isRos1 = false) =>
        Decoder.Decode(type, message, isRos1) is { } sweep ? Decoder.ToScan(sweep, Settings, "/topic") : null;

    public PolarScan? Take((string Type, byte[] Message) typed) => Take(typed.Type, typed.Message);
}
