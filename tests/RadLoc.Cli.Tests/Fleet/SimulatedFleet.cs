using RadLoc.Loops;
using RadLoc.Places;
using RadLoc.Ros.Fleet;
using RadLoc.Storage.Maps;

namespace RadLoc.Cli.Tests.Fleet;

/// <summary>Robots in one thread, on a clock and a network that are simulated. The same seed gives the same run.</summary>
internal sealed class SimulatedFleet(string folder, int seed = 1) : IDisposable
{
    public static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(50);

    private readonly Random _random = new(seed);
    private readonly List<(Robot To, byte[] Message, TimeSpan At)> _inFlight = [];

    public List<Robot> Robots { get; } = [];

    public TimeSpan Now { get; private set; } = Tick;

    /// <summary>The share of messages that a receiver never gets.</summary>
    public double Loss { get; set; }

    /// <summary>A message takes a tick and up to this much more, so messages may overtake each other.</summary>
    public TimeSpan Jitter { get; set; }

    public Func<Robot, Robot, bool> Reaches { get; set; } = (_, _) => true;

    /// <summary>Sees each message as it is sent.</summary>
    public Action<Robot, byte[]>? Sending { get; set; }

    /// <summary>A stretch of a drive, as if a node had started at its first place.</summary>
    public static IEnumerable<Place> AsSession(IEnumerable<Place> places, Guid session) => places.Select((place, index) =>
        place with
        {
            Keyframe = place.Keyframe with
            {
                Id = new KeyframeId(session, (uint)index, place.Keyframe.Id.StampNs),
                FromPrevious = index == 0 ? default : place.Keyframe.FromPrevious,
                FromPreviousCovariance = index == 0 ? default : place.Keyframe.FromPreviousCovariance,
            },
        });

    /// <summary>The robot starts to drive now, and takes a place every quarter of a second.</summary>
    public Robot Add(IEnumerable<Place> places, DetectorOptions? options = null)
    {
        string name = $"robot{Robots.Count + 1}";
        Robots.Add(new Robot(name, Path.Combine(folder, $"{name}.radloc"), options ?? new(), _random));
        Robots[^1].Start(places);
        return Robots[^1];
    }

    public void Run(double seconds)
    {
        for (TimeSpan end = Now + TimeSpan.FromSeconds(seconds); Now < end; Now += Tick)
        {
            foreach (var (to, message, _) in _inFlight.Where(flight => flight.At <= Now)) to.Receive(message);
            _inFlight.RemoveAll(flight => flight.At <= Now);
            foreach (Robot from in Robots)
            {
                foreach (byte[] message in from.Step(Now))
                {
                    Sending?.Invoke(from, message);
                    foreach (Robot to in Robots.Where(to => to != from && Reaches(from, to) && _random.NextDouble() >= Loss))
                        _inFlight.Add((to, message, Now + Tick + _random.NextDouble() * Jitter));
                }
            }
        }
    }

    /// <summary>Runs until the robots that are on stand, have searched all and agree. Returns whether they did.</summary>
    public bool Settle(double mostSeconds = 300)
    {
        for (int second = 0; second < mostSeconds; second++)
        {
            Run(1);
            List<Robot> on = Robots.FindAll(robot => robot.IsOn);
            if (on.TrueForAll(robot => robot is { IsDriving: false, Member.Graph.Unsearched: 0 })
                && on.DistinctBy(robot => robot.Member.Graph.Digest).Count() == 1)
                return true;
        }
        return false;
    }

    public void Dispose() => Robots.ForEach(robot => robot.Dispose());

    /// <summary>A node without its middleware, whose scans are already described.</summary>
    internal sealed class Robot(string name, string path, DetectorOptions options, Random random) : IDisposable
    {
        private const int TicksPerPlace = 5;

        private Queue<Place> _places = [];
        private LoopFinder? _finder;
        private int _ticks;

        public string Name => name;

        public string Path => path;

        public MapFile Map { get; private set; } = null!;

        public FleetMember Member { get; private set; } = null!;

        public int Bandwidth { get; set; } = 100_000;

        public bool IsOn => _finder is not null;

        public bool IsDriving => _places.Count > 0;

        public IEnumerable<Place> PlacesLeft => _places;

        public long BytesSent { get; private set; }

        public long BytesReceived { get; private set; }

        /// <summary>What its own detector accepted and withdrew.</summary>
        public List<LoopStatus> Own { get; } = [];

        /// <summary>Every other status that it would have published.</summary>
        public List<LoopStatus> Learnt { get; } = [];

        /// <summary>Opens the map, and drives the places as a new session.</summary>
        public void Start(IEnumerable<Place> places)
        {
            Map = MapFile.OpenToWrite(path, options);
            Member = new FleetMember(Map, name, NewId());
            Member.Graph.Learnt += news => Learnt.AddRange(news.Loops);
            _finder = new LoopFinder(options, Member.Store);
            _places = new(AsSession(places, NewId()));
        }

        public void Receive(byte[] message)
        {
            if (!IsOn) return;
            BytesReceived += message.Length;
            Member.Receive(message);
        }

        public List<byte[]> Step(TimeSpan now)
        {
            List<byte[]> sent = [];
            if (_finder is null) return sent;
            if (_ticks++ % TicksPerPlace == 0 && _places.TryDequeue(out Place? place)) Own.AddRange(_finder.Add(place).Changes);
            for (bool hasMore = true; hasMore;) hasMore = Member.Work(now);
            while (Member.Send(now, Bandwidth) is { } message) sent.Add(message);
            BytesSent += sent.Sum(message => message.Length);
            return sent;
        }

        /// <summary>Stops as a killed node does: without a last message, and without saving anything more.</summary>
        public void Dispose()
        {
            if (_finder is null) return;
            _finder.Dispose();
            Member.Dispose();
            Map.Dispose();
            _finder = null;
        }

        private Guid NewId() => new(random.GetItems<byte>([.. Enumerable.Range(0, 256).Select(i => (byte)i)], 16));
    }
}
