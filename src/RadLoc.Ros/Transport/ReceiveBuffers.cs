using System.Globalization;
using System.Net.Sockets;

namespace RadLoc.Ros.Transport;

/// <summary>A scan travels as one burst of UDP packets, and all of it has to fit into the socket's receive buffer.</summary>
internal static class ReceiveBuffers
{
    public const int WantedBytes = 4 << 20;

    /// <summary>What the system gives a socket that asks for <see cref="WantedBytes"/>.</summary>
    public static int GrantedBytes()
    {
        using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp);
        socket.ReceiveBufferSize = WantedBytes;
        return SizeOf(socket);
    }

    /// <summary>
    /// Enlarges the buffer of every UDP socket that the process has open. Each middleware has a setting for this, but only in
    /// a configuration file that belongs to the user.
    /// </summary>
    public static void Enlarge()
    {
        const string OpenFiles = "/proc/self/fd";
        foreach (string link in Directory.Exists(OpenFiles) ? Directory.GetFileSystemEntries(OpenFiles) : [])
        {
            try
            {
                if (new FileInfo(link).LinkTarget?.StartsWith("socket:", StringComparison.Ordinal) != true) continue;
                int descriptor = int.Parse(Path.GetFileName(link), CultureInfo.InvariantCulture);
                using var socket = new Socket(new SafeSocketHandle(descriptor, ownsHandle: false));
                if (socket.ProtocolType == ProtocolType.Udp && SizeOf(socket) < WantedBytes)
                    socket.ReceiveBufferSize = WantedBytes;
            }
            catch (Exception error) when (error is SocketException or IOException)
            {
                // It was closed since the listing.
            }
        }
    }

    // Linux reports twice the size, for its own bookkeeping.
    private static int SizeOf(Socket socket) => socket.ReceiveBufferSize / 2;
}
