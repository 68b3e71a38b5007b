using System.Globalization;
using System.Security;
using System.Text.RegularExpressions;
using RadLoc.Ros.Transport;

namespace RadLoc.Ros.Cyclone;

/// <summary>
/// Which DDS network to join. libddsc reads none of the ROS variables, so they are applied here as its RMW does.
/// </summary>
internal sealed partial record DdsNetwork(int Domain, bool LocalhostOnly)
{
    private const int MaxDomain = 232;

    private static readonly string[] OtherVendorsSettings =
    [
        "ROS_DISCOVERY_SERVER", "ROS2_EASY_MODE", "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE",
        "FASTDDS_ENVIRONMENT_FILE", "FASTDDS_BUILTIN_TRANSPORTS", "NDDS_DISCOVERY_PEERS", "NDDS_QOS_PROFILES",
    ];

    /// <summary>Only Cyclone participants with the same tag find each other.</summary>
    public string Tag { get; init; } = "";

    public IReadOnlyList<string> Peers { get; init; } = [];

    /// <summary>
    /// Whether "localhost" only limits whom a node seeks, as in the releases after Humble. Their nodes still give the address
    /// of the machine's network interface, and Cyclone cannot answer that from loopback.
    /// </summary>
    public bool SeeksLocalhost { get; init; }

    /// <summary>CYCLONEDDS_URI. It comes last, so it overrides ours.</summary>
    public string UserConfig { get; init; } = "";

    /// <summary>
    /// The length of an endpoint's id in the ROS graph. Humble fails on a short one; later releases only lose the node's name
    /// on a long one.
    /// </summary>
    public int GidBytes { get; init; } = 24;

    /// <summary>A warning for each setting of the environment that other nodes follow, and this transport does not.</summary>
    public IReadOnlyList<string> Unhonoured { get; init; } = [];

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
                + "Source ROS 2 and set transport:=auto.");

        bool isAfterHumble = Read("ROS_DISTRO") is not ("" or "foxy" or "galactic" or "humble");
        bool isLocal = localhost == "1" || range is "LOCALHOST" or "OFF";
        bool seeksLocalhost = isLocal && isAfterHumble && range != "OFF";
        bool takesPeers = !isLocal || (seeksLocalhost && localhost != "1");
        return new DdsNetwork(domain, isLocal && !seeksLocalhost)
        {
            SeeksLocalhost = seeksLocalhost,
            Unhonoured = [.. UnhonouredIn(Read, takesPeers)],
            Tag = range == "OFF" ? Guid.NewGuid().ToString("N") : "",
            Peers = takesPeers
                ? Read("ROS_STATIC_PEERS").Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
                : [],
            UserConfig = Read("CYCLONEDDS_URI"),
            GidBytes = isAfterHumble ? 16 : 24,
        };
    }

    /// <summary>The configuration for <c>dds_create_domain</c>.</summary>
    public string ToConfig()
    {
        IEnumerable<string> peers = (LocalhostOnly || SeeksLocalhost ? Peers.Prepend("127.0.0.1") : Peers).Select(
            peer => $"<Peer address=\"{SecurityElement.Escape(peer)}\"/>");
        string general = LocalhostOnly && !UserConfigNamesLoopback()
            ? "<General><Interfaces><NetworkInterface address=\"127.0.0.1\"/></Interfaces></General>"
            : SeeksLocalhost ? "<General><AllowMulticast>false</AllowMulticast></General>" : "";

        // Without multicast, peers are sought on numbered ports. Cyclone's own limit is ten processes.
        // A Fast DDS process announces itself by multicast alone, so it finds us only at our next call, by default 8 s away.
        string unicast = peers.Any()
            ? "<ParticipantIndex>auto</ParticipantIndex><MaxAutoParticipantIndex>60</MaxAutoParticipantIndex>"
                + $"<Peers>{string.Concat(peers)}</Peers>"
                + "<SPDPInterval>500ms</SPDPInterval>"
            : "";

        // Fast DDS understands that an endpoint or a participant has left only if the message names it by a key hash.
        return $"<CycloneDDS><Domain>{general}<Discovery>{unicast}{(Tag == "" ? "" : $"<Tag>{Tag}</Tag>")}</Discovery>"
            + $"<Internal><SocketReceiveBufferSize max=\"{ReceiveBuffers.WantedBytes}B\"/>"
            + $"<GenerateKeyhash>true</GenerateKeyhash></Internal></Domain></CycloneDDS>,{UserConfig}";
    }

    private static IEnumerable<string> UnhonouredIn(Func<string, string> read, bool takesPeers)
    {
        string Warning(string name, string effect) =>
            $"{name} is '{read(name)}', but the Cyclone transport {effect}. Source ROS 2 and set transport:=auto to follow it.";

        // UDP is what Cyclone speaks anyway.
        foreach (string name in OtherVendorsSettings.Where(name => read(name) is not ("" or "DEFAULT" or "UDPv4")))
            yield return Warning(name, "ignores that, and may not find the nodes that use it");
        if (read("RMW_IMPLEMENTATION") is not "" and var middleware && !DdsMiddleware().IsMatch(middleware))
            yield return Warning("RMW_IMPLEMENTATION", "speaks only DDS, and will find no node on that middleware");
        if (!takesPeers && read("ROS_STATIC_PEERS") != "")
            yield return Warning("ROS_STATIC_PEERS", "seeks no other host while it is kept to this one");
        if (read("ROS_AUTOMATIC_DISCOVERY_RANGE") == "LOCALHOST" && read("ROS_DISTRO") == "")
        {
            yield return "ROS_AUTOMATIC_DISCOVERY_RANGE is 'LOCALHOST', but without ROS_DISTRO the Cyclone transport keeps to "
                + "loopback, where Jazzy's nodes are not found. Set ROS_DISTRO to their release.";
        }
        if (read("ROS_SECURITY_ENABLE") == "true")
            yield return Warning("ROS_SECURITY_ENABLE", "runs unsecured, and will find no secured node");
    }

    // Cyclone refuses to start if an interface is named twice.
    private bool UserConfigNamesLoopback() => UserConfig.Split(',')
        .Select(part => part.Trim().Replace("file://", ""))
        .Any(part => LoopbackInterface().IsMatch(XmlComment().Replace(File.Exists(part) ? File.ReadAllText(part) : part, "")));

    [GeneratedRegex(
        """<NetworkInterface[^>]*["'](127\.0\.0\.1|lo)["']|<NetworkInterfaceAddress>\s*(127\.0\.0\.1|lo)\s*<""",
        RegexOptions.IgnoreCase)]
    private static partial Regex LoopbackInterface();

    [GeneratedRegex("dds|rtps|connext")]
    private static partial Regex DdsMiddleware();

    [GeneratedRegex("<!--.*?-->", RegexOptions.Singleline)]
    private static partial Regex XmlComment();
}
