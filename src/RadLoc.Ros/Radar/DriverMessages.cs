using RadLoc.Ros.Cdr;
using RadLoc.Ros.Messages;

namespace RadLoc.Ros.Radar;

[Message("navtech_msgs/msg/RadarBScanMsg")]
internal sealed record RadarBScanMsg(ImageMessage BScanImg, ushort[] EncoderValues, ulong[] Timestamps);

[Message("navtech_msgs/msg/RadarFftDataMsg")]
internal sealed record RadarFftDataMsg(
    Header Header, double Angle, ushort Azimuth, ushort SweepCounter, uint NtpSeconds, uint NtpSplitSeconds,
    ReadOnlyMemory<byte> Data, ushort DataLength);

[Message("navtech_msgs/msg/RadarConfigurationMsg")]
internal sealed record RadarConfigurationMsg(
    Header Header, ushort AzimuthSamples, ushort EncoderSize, ushort AzimuthOffset, float BinSize, ushort RangeInBins,
    ushort ExpectedRotationRate, float RangeGain, float RangeOffset);

[Message("navtech_radar_msgs/msg/FftSweep")]
internal sealed record FftSweep(
    Header Header, RosTime EndStamp, uint ConfigurationVersion, uint SweepSequence, byte SampleBitDepth, double RangeResolution,
    ImageMessage Image, ushort[] EncoderValues, ushort[] SweepCounters, RosTime[] Timestamps, RosTime[] HostStamps);

/// <summary>Without its last field, <c>uint16[] data</c>, which is read apart so that it is not copied.</summary>
[Message("navtech_radar_msgs/msg/FftSpoke")]
internal sealed record FftSpokeHead(
    Header Header, RosTime HostStamp, uint ConfigurationVersion, uint NtpSeconds, uint NtpSplitSeconds, ushort SweepCounter,
    ushort Azimuth, double AzimuthAngle, byte SampleBitDepth);

[Message("navtech_radar_msgs/msg/RadarConfiguration")]
internal sealed record FftConfiguration(
    Header Header, uint ConfigurationVersion, ushort AzimuthSamples, ushort EncoderSize, ushort BinSize, ushort RangeBins,
    double RangeResolution, ushort ExpectedRotationRate, ushort PacketRate,
    float RangeGain, float RangeOffset, byte SampleBitDepth);

[Message("dr_pogo/msg/RadarInfo")]
internal sealed record RadarInfo(
    Header Header, string SequenceId, float[] Azimuth, long[] Timestamps, double Resolution, byte[] Chirps);
