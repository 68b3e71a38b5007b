using RadLoc.Gnss;

namespace RadLoc.Graph;

/// <summary>One session's GNSS in the graph. Its antenna, its delay and its steady offset are three variables.</summary>
internal sealed class Receiver
{
    public const int VariableCount = 3;

    /// <summary>Of the antenna as it was given, in metres, and of the delay that the survey found, in seconds.</summary>
    private const double GivenAntennaSigma = 0.05, DelaySigma = 0.03;

    private readonly IReadOnlyList<Keyframe> _keyframes;
    private readonly FixTrack _track;
    private readonly FixSurvey _survey;
    private readonly int _antenna, _delay, _offset;
    private readonly double _surveyedScale;
    private PlacedFix?[] _placed;
    private Pose2?[] _residuals;

    /// <param name="keyframes">The whole graph's.</param>
    /// <param name="firstVertex">That of the track's first keyframe.</param>
    /// <param name="track">The session's.</param>
    /// <param name="firstVariable">The number of the first of the three.</param>
    public Receiver(IReadOnlyList<Keyframe> keyframes, int firstVertex, FixTrack track, int firstVariable)
    {
        (_keyframes, FirstVertex, _track, _survey) = (keyframes, firstVertex, track, new FixSurvey(track));
        (_antenna, _delay, _offset) = (firstVariable, firstVariable + 1, firstVariable + 2);
        (_placed, _residuals) = (PlacedAt(_survey.Delay), _survey.Residuals);
        Noise = Weighed(leastScale: 1);
        _surveyedScale = Noise.Scale;
    }

    public int FirstVertex { get; }

    public bool IsSound => _survey.IsSound;

    public FixNoise Noise { get; private set; }

    /// <summary>The plane that its part lies in. Null while it has none, and then all fixes are set aside.</summary>
    public Geodetic? Plane { get; set; }

    /// <summary>The fixes that fit, each with where the path has its antenna.</summary>
    public IEnumerable<(Pose2 Antenna, Geodetic Position, double Sigma)> Fitting =>
        Used.Select(i => (_placed[i]!.Value.Antenna, _track.Fixes[i].Fix.Position, _placed[i]!.Value.Sigma * Noise.Inflation));

    private Pose2 Lever => _track.Fixes[^1].Fix.Timing?.Lever ?? default;

    private IEnumerable<int> Placed => Enumerable.Range(0, _placed.Length).Where(i => _placed[i] is not null);

    private IEnumerable<int> Used => Placed.Where(i => Noise.Fits(_placed[i]!.Value, _residuals[i]!.Value));

    public void Start(Pose2[] values, Pose2 offset) =>
        (values[_delay], values[_offset]) = (new Pose2(_survey.Delay, 0, 0), offset);

    /// <summary>
    /// The antenna is as given and the offset zero, until the fixes show otherwise and the robust loss lets go. A fit that
    /// started from the given antenna would never leave it, so it is free until the fixes' weights have settled.
    /// </summary>
    public IEnumerable<Factor> Factors(Pose2[] values, bool isAntennaFree)
    {
        static PriorFactor Doubted(int variable, double sigma) =>
            new(variable, default, Covariance3.FromSigmas(sigma, 1)) { Tolerance = Covariance3.FromSigmas(sigma, 1) };
        if (!isAntennaFree) yield return Doubted(_antenna, GivenAntennaSigma);
        yield return Doubted(_offset, Noise.StatedSigma);
        yield return new PriorFactor(_antenna, default, Covariance3.FromSigmas(FixSurvey.AntennaSigma, 1));
        yield return new PriorFactor(_delay, new Pose2(_survey.Delay, 0, 0), Covariance3.FromSigmas(DelaySigma, 1));
        foreach (int fix in Used) yield return FactorOf(fix, values);
    }

    /// <summary>
    /// Places the fixes by the delay as it is now, and weighs them by their residuals. Returns whether that changed much.
    /// </summary>
    public bool Review(Pose2[] values)
    {
        var (used, inflation) = (Used.ToList(), Noise.Inflation);
        _placed = PlacedAt(values[_delay].X);
        _residuals = [.. _placed.Select(
            (at, i) => at is null ? (Pose2?)null : default(Pose2).Plus(FactorOf(i, values).Error(values), -1))];
        Noise = Weighed(_surveyedScale);
        return !used.SequenceEqual(Used) || Math.Abs(Noise.Inflation - inflation) > inflation / 10;
    }

    public IEnumerable<FixResult> Results(Pose2[] values)
    {
        HashSet<int> used = Plane is null ? [] : [.. Used];
        return Placed.Select(i => new FixResult(_track.Fixes[i].Fix, used.Contains(i), Plane is null ? null : _residuals[i])
        {
            Corrected = used.Contains(i) ? Corrected(i, values) : null,
        });
    }

    public ReceiverEstimate Estimate(Pose2[] values)
    {
        int used = Plane is null ? 0 : Used.Count();
        return new ReceiverEstimate(_keyframes[FirstVertex].Id.Session, used, Placed.Count() - used)
        {
            IsSound = IsSound,
            Delay = values[_delay].X,
            Antenna = Lever.Plus(values[_antenna]),
            Offset = values[_offset],
            Sigma = Noise.Sigma,
            LastingSigma = Noise.LastingSigma,
        };
    }

    private PlacedFix?[] PlacedAt(double delay) => [.. _track.Fixes.Select((_, i) => _track.Place(i, delay))];

    private FixNoise Weighed(double leastScale) =>
        new([.. Placed.Select(i => (_track.Fixes[i].Seconds, _placed[i]!.Value, _residuals[i]!.Value))], leastScale);

    private KeyframeFix Corrected(int fix, Pose2[] values)
    {
        var (keyframe, antenna, _, sigma) = _placed[fix]!.Value;
        return new KeyframeFix(
            _keyframes[FirstVertex + keyframe].Id,
            (_track.Keyframes[keyframe].Pose.To(antenna) * values[_antenna]) with { Yaw = 0 },
            Plane!.Value.FromPlane(Plane.Value.ToPlane(_track.Fixes[fix].Fix.Position).Minus(values[_offset])),
            sigma * Noise.Inflation);
    }

    private FixFactor FactorOf(int fix, Pose2[] values)
    {
        var (keyframe, antenna, velocity, sigma) = _placed[fix]!.Value;
        Pose2 pose = _track.Keyframes[keyframe].Pose;
        return new FixFactor(
            [FirstVertex + keyframe, _antenna, _delay, _offset], pose.To(antenna),
            (new Pose2(0, 0, -pose.Yaw) * velocity) with { Yaw = velocity.Yaw },
            values[_delay].X, Plane!.Value.ToPlane(_track.Fixes[fix].Fix.Position), sigma * Noise.Inflation);
    }

    /// <summary>The antenna and its velocity are in the keyframe's frame, as they were placed under this delay.</summary>
    private sealed class FixFactor(int[] variables, Pose2 antenna, Pose2 velocity, double delay, Pose2 position, double sigma)
        : Factor(Covariance3.FromSigmas(sigma, 1), variables)
    {
        public override Pose2 Error(Pose2[] values, Span<Block3> jacobians = default)
        {
            Pose2 keyframe = values[Variables[0]], given = keyframe * antenna.Plus(velocity, delay - values[Variables[2]].X);
            Pose2 at = given * values[Variables[1]];
            if (!jacobians.IsEmpty)
            {
                Pose2 Swing(Pose2 about) => new(about.Y - at.Y, at.X - about.X, 0);
                static Pose2 Turned(Pose2 way, double yaw) => (new Pose2(0, 0, yaw) * way) with { Yaw = 0 };
                Pose2 x = new(1, 0, 0), y = new(0, 1, 0);
                Pose2 onwards = Turned(velocity, keyframe.Yaw).Plus(Swing(given), velocity.Yaw);
                (jacobians[0], jacobians[1]) =
                    (Block3.Of(x, y, Swing(keyframe)), Block3.Of(Turned(x, given.Yaw), Turned(y, given.Yaw), default));
                (jacobians[2], jacobians[3]) = (Block3.Of(onwards, default, default) * -1, Block3.Of(x, y, default));
            }
            return at.Plus(values[Variables[3]]).Minus(position) with { Yaw = 0 };
        }
    }
}
