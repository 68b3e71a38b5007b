using System.Globalization;
using System.Net.Sockets;
using System.Security;
using System.Text.RegularExpressions;

namespace RadLoc.Ros.Cyclone;

/// <summary>
/// Which DDS network to join. libddsc reads none of the ROS variables, so they are applied here as its RMW does.
/// </summary>
internal sealed partial record DdsNetwork(int Domain, bool LocalhostOnly)
{
    public const int WantedBufferBytes = 4 << 20;
    private const int MaxDomain = 232;

    /// <summary>Only Cyclone participants with the same tag find each other.</summary>
    public string Tag { get; init; } = "";

    public IReadOnlyList<string> Peers { get; init; } = [];

    /// <summary>CYCLONEDDS_URI. It comes last, so it overrides ours.</summary>
    public string UserConfig { get; init; } = "";

    /// <summary>
    /// The length of an endpoint's id in the ROS graph. Humble fails on a short one; later releases only lose the node's name
    /// on a long one.
    /// </summary>
    public int GidBytes { get; init; } = 24;

    /// <summary>A network on loopback that only transports given this same value are on.</summary>
    public static DdsNetwork Private() =>
        new(Random.Shared.Next(20, 100), LocalhostOnly: true) { Tag = Guid.NewGuid().ToString("N") };

    public static DdsNetwork FromEnvironment(Func<string, string?> variable)
    {
        string Read(string name) => variable(name)?.Trim() ?? "";

        string id = Read("ROS_DOMAIN_ID"), range = Read("ROS_AUTOMATIC_DISCOVERY_RANGE"), localhost = Read("ROS_LOCALHOST_ONLY");
        int domain = 0;
        if (id != "" && !(int.TryParse(id, NumberStyles.None, CultureInfo.InvariantCulture, out domain) && domain <= MaxDomain))
            throw new BadInputException($"ROS_DOMAIN_ID is '{id}'. Set it to a whole number from 0 to {MaxDomain}, or unset it.");
        if (localhost is not ("" or "0" or "1"))
            throw new BadInputException($"ROS_LOCALHOST_ONLY is '{localhost}'. Set it to 1 to stay on this machine, or to 0.");
        if (range is not ("" or "OFF" or "LOCALHOST" or "SUBNET" or "SYSTEM_DEFAULT"))
            throw new BadInputException(
                $"ROS_AUTOMATIC_DISCOVERY_RANGE is '{range}'. Set it to OFF, LOCALHOST, SUBNET or SYSTEM_DEFAULT.");
        if (Read("ROS_SECURITY_ENABLE") == "true" && Read("ROS_SECURITY_STRATEGY") == "Enforce")
            throw new BadInputException(
                "ROS_SECURITY_STRATEGY is 'Enforce', but the Cyclone transport cannot use a ROS keystore. "
                + "Set transport:=ros2_dotnet.");

        return new DdsNetwork(domain, localhost == "1" || range is "LOCALHOST" or "OFF")
        {
            Tag = range == "OFF" ? Guid.NewGuid().ToString("N") : "",
            Peers = Read("ROS_STATIC_PEERS").Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries),
            UserConfig = Read("CYCLONEDDS_URI"),
            GidBytes = Read("ROS_DISTRO") is "" or "foxy" or "galactic" or "humble" ? 24 : 16,
        };
    }

    /// <summary>What the system gives a socket that asks for <see cref="WantedBufferBytes"/>.</summary>
    public static int GrantedBufferBytes()
    {
        using var socket = new Socket(
            AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp)
        { ReceiveBufferSize = WantedBufferBytes };
        return socket.ReceiveBufferSize / 2; // Linux reports twice the size, for its own bookkeeping.
    }

    /// <summary>The configuration for <c>dds_create_domain</c>.</summary>
    public string ToConfig()
    {
        IEnumerable<string> peers = (LocalhostOnly ? ["127.0.0.1"] : Peers).Select(
            peer => $"<Peer address=\"{SecurityElement.Escape(peer)}\"/>");
        string loopback = LocalhostOnly && !UserConfigNamesLoopback()
            ? "<General><Interfaces><NetworkInterface address=\"127.0.0.1\"/></Interfaces></General>"
            : "";

        // Without multicast, peers are sought on numbered ports. Cyclone's own limit is ten processes.
        // A Fast DDS process announces itself by multicast alone, so it finds us only at our next call, by default 8 s away.
        string unicast = peers.Any()
            ? "<ParticipantIndex>auto</ParticipantIndex><MaxAutoParticipantIndex>60</MaxAutoParticipantIndex>"
                + $"<Peers>{string.Concat(peers)}</Peers>"
                + "<SPDPInterval>500ms</SPDPInterval>"
            : "";
        return $"<CycloneDDS><Domain>{loopback}<Discovery>{unicast}{(Tag == "" ? "" : $"<Tag>{Tag}</Tag>")}</Discovery>"
            + $"<Internal><SocketReceiveBufferSize max=\"{WantedBufferBytes}B\"/></Internal></Domain></CycloneDDS>,{UserConfig}";
    }

    // Cyclone refuses to start if an interface is named twice.
    private bool UserConfigNamesLoopback() => UserConfig.Split(',')
        .Select(part => part.Trim().Replace("file://", ""))
        .Any(part => LoopbackInterface().IsMatch(XmlComment().Replace(File.Exists(part) ? File.ReadAllText(part) : part, "")));

    [GeneratedRegex(
        """<NetworkInterface[^>]*["'](127\.0\.0\.1|lo)["']|<NetworkInterfaceAddress>\s*(127\.0\.0\.1|lo)\s*<""",
        RegexOptions.IgnoreCase)]
    private static partial Regex LoopbackInterface();

    [GeneratedRegex("<!--.*?-->", RegexOptions.Singleline)]
    private static partial Regex XmlComment();
}
