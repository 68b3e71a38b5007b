using RadLoc.Ros.Transport;
using static RadLoc.Ros.Cyclone.Ddsc;

namespace RadLoc.Ros.Cyclone;

/// <summary>A DDS writer of bytes that are already serialised.</summary>
internal sealed unsafe class CycloneWriter(int handle, nint sertype) : IPublisher
{
    private const int DataSample = 2;

    public int Handle => handle;

    public int Subscribers => Math.Max(0, dds_get_matched_subscriptions(handle, null, 0));

    public bool Publish(ReadOnlySpan<byte> message)
    {
        // The wire carries whole words.
        int zeros = 0, padding = -message.Length & 3;
        fixed (byte* start = message)
        {
            IoVector* parts = stackalloc IoVector[]
            {
                new() { Start = start, Length = (nuint)message.Length },
                new() { Start = (byte*)&zeros, Length = (nuint)padding },
            };
            Serdata* data = ddsi_serdata_from_ser_iov(
                sertype, DataSample, padding == 0 ? 1u : 2u, parts, (nuint)(message.Length + padding));
            if (data is null) throw new ArgumentException("The message is not CDR.", nameof(message));
            int result = dds_writecdr(handle, data);
            return result != Ddsc.Timeout && Check(result, "publish") >= 0;
        }
    }

    public bool WaitForAcknowledgement(TimeSpan timeout) => dds_wait_for_acks(handle, Nanoseconds(timeout)) == 0;

    /// <summary>Whether a reader of that participant is matched.</summary>
    public bool Reaches(Guid participant)
    {
        const int Most = 256;
        ulong* readers = stackalloc ulong[Most];
        bool found = false;
        for (int i = Math.Min(Most, dds_get_matched_subscriptions(handle, readers, Most)) - 1; i >= 0 && !found; i--)
        {
            Endpoint* reader = dds_get_matched_subscription_data(handle, readers[i]);
            if (reader is null) continue;
            found = reader->Participant == participant;
            dds_builtintopic_free_endpoint(reader);
        }
        return found;
    }
}
