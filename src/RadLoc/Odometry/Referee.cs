namespace RadLoc.Odometry;

/// <summary>
/// Rules on the steps in which one source and the scans part by more than their noise and the calibration explain. The source
/// is overruled only where the scans refute it. A ruling goes on until the two agree again.
/// </summary>
internal sealed class Referee(MotionSource source, MotionSupport support)
{
    /// <summary>Sigmas of support that count. With twice as many, the scans cannot refute the source.</summary>
    private const double Supported = 3;

    /// <summary>Two sweeps that are further apart share too little to be asked.</summary>
    private const double FurthestMetres = 25;

    private const int StepsToAgree = 4, StepsToEstablish = 20;

    // The steps since the last ruling.
    private readonly List<StepComparison> _open = [];
    private int _credit;

    // Whether the source was refuted beyond doubt, or on a step that no vehicle could make. A poorer view does not clear it.
    private bool _isDiscredited;

    // Whether the source fitted poorly even before the dispute. Its clock may then be at fault, and not its motion.
    private bool _misfitBefore;

    public MotionSource Source => source;

    public Ruling Ruling { get; private set; }

    public FaultNames Faults { get; } = new(source);

    /// <summary>
    /// Whether the two have mostly agreed for a while on the move. Until then, nothing shows whose fault it is.
    /// </summary>
    public bool IsEstablished => _credit >= StepsToEstablish;

    /// <summary>The source's next step, under the ruling that stands. Null if it does not cover the step.</summary>
    public SourceReading? Read(TrackSpan span, Pose2 known, Pose2 change, Twist2? before, double seconds)
    {
        SourceReading? reading = span.FromNs < span.ToNs ? new SourceReading(source, span.FromNs.Value, span.ToNs) : null;
        if (reading is null || !reading.LookUp()) return null;
        reading.Assess(known, change, before, seconds);
        reading.Ruling = reading.IsPlausible || Ruling != Ruling.Agree ? Ruling : Ruling.SourceRefuted;
        return reading;
    }

    /// <summary>
    /// Looks for a clock that is far off, unless all is well. Returns whether what was learnt of the source is to be forgotten:
    /// if it is now read at other instants, or has mostly parted from the scans so far.
    /// </summary>
    public bool Review(long stampNs, TrackSpan span, ScanMatch? match, bool isCovered, List<Warning> warnings)
    {
        if (match is { IsFirm: true } && Motion.Extent(match.Step.Pose) > Motion.LeastMetres && span.FromNs is { } fromNs)
            source.Clock.Remember(fromNs + source.DelayNs, span.ToNs + source.DelayNs, match.Step.Pose);
        long lagNs = source.Clock.LagNs;
        source.Clock.IsEstablished = IsEstablished;
        Warning? found = source.Clock.Review(isInDispute: !(isCovered && IsEstablished && Ruling == Ruling.Agree));
        if (found is not null)
        {
            warnings.Add(found);
            Faults.Forget();
            _open.Clear();
            Ruling = Ruling.Agree;
        }
        Faults.Check(stampNs, isCovered, Ruling, warnings);
        if (IsEstablished && source.Clock.LagNs == lagNs || (found is null && _credit > -3 * StepsToEstablish)) return false;
        source.Noise.Forget();
        _credit = 0;
        return true;
    }

    /// <summary>Ends the dispute, if there is one, since no further step can be compared.</summary>
    public void Close(List<Warning> warnings)
    {
        Settle(_open.Count);
        Faults.End(IsEstablished && !_misfitBefore && !source.Clock.IsUndecided, warnings);
        Ruling = Ruling.Agree;
    }

    /// <summary>Takes the newest step, and returns whether any ruling has changed.</summary>
    /// <param name="step">By both.</param>
    /// <param name="shared">The smoother's values, fitted with this step.</param>
    /// <param name="isAligned">If not, the source's direction in the radar's frame is not known.</param>
    /// <param name="warnings">Takes any.</param>
    public bool Add(StepComparison step, ReadOnlySpan<double> shared, bool isAligned, List<Warning> warnings)
    {
        if (_open.Count == MotionSupport.MaxAge) Settle(1);
        _open.Add(step);
        bool moves = Motion.Extent(step.Match.Step.Pose) + Motion.Extent(step.Reading.Step) > Motion.LeastMetres, agrees = false;
        if (moves && !IsEstablished) _credit += Ruling switch { Ruling.Agree => 1, Ruling.SourceRefuted => -3, _ => 0 };

        UncertainPose matched = new(default, step.Match.PoseNoise), own = default;
        double extent = 0;
        bool isPlausible = !(_isDiscredited &= Ruling == Ruling.SourceRefuted), isFirm = true;
        for (int span = 1; span <= _open.Count && (span == 1 || matched.Pose.Length < FurthestMetres); span++)
        {
            var (_, reading, match, noiseBefore) = _open[^span];
            _open[^span].Error = reading.RadarStep(shared, match.Step.Pose).Minus(match.Step.Pose);
            matched = match.Step * matched;
            own = new UncertainPose(match.Step.Pose.Plus(_open[^span].Error), reading.Noise) * own;
            (isPlausible, isFirm) = (isPlausible && reading.IsPlausible, isFirm && match.IsFirm);
            extent += source.Extent(match.Step.Pose, reading.Seconds);

            Covariance3 ofScans = (new UncertainPose(default, noiseBefore) * matched).Covariance;
            Covariance3 expected = ofScans.Plus(own.Covariance);
            Pose2 error = own.Pose.Minus(matched.Pose);
            bool parts = expected.SquaredDistance(error, default) > Motion.Gate;
            bool isOwnError = Ruling == Ruling.SourceRefuted || (Ruling == Ruling.Agree && !parts);
            if (isOwnError && moves && isFirm) source.Noise.Learn(span, error, expected, ofScans, extent);

            // The two began to part before that could be told.
            if (parts && support.Resolves(error))
                return Weigh(span, matched.Pose, own.Pose, isPlausible, isAligned) is var ruling and not Ruling.Agree
                    && Rule(Math.Min(2 * span - 1, _open.Count), ruling);
            if (span == 1 && !parts && isFirm) reading.Ruling = Ruling;
            if (span == StepsToAgree) agrees = !parts;
        }
        if (Ruling == Ruling.Agree)
        {
            Faults.Forget();
            _misfitBefore = source.Clock.Misfits;
        }
        if (Ruling == Ruling.Agree || !(agrees || _open.Count >= StepsToAgree && matched.Pose.Length >= FurthestMetres))
            return false;
        bool hasChanged = Rule(StepsToAgree, Ruling.Agree);
        Close(warnings);
        return hasChanged;
    }

    private Ruling Weigh(int span, Pose2 matched, Pose2 own, bool isPlausible, bool isAligned)
    {
        // A radar that stands may see only its own vehicle, and then the source's motion cannot be looked for.
        if (!isAligned && isPlausible && !support.Resolves(matched)) return Ruling.ScansMisled;
        Pose2 newest = _open[^1].Match.Step.Pose;
        var (ofSource, lead) = support.Weigh(span, matched, own, newest.Plus(_open[^1].Error).Length / newest.Length);
        _isDiscredited = !isPlausible || lead > 2 * Supported;
        if (ofSource > 2 * Supported) return Ruling.ScansMisled;
        if (lead > (Ruling == Ruling.SourceRefuted ? Supported / 2 : Supported) || !isPlausible) return Ruling.SourceRefuted;

        // If the scans show neither and the two parted slowly, that may only be because the sweeps are far apart.
        return ofSource < Supported && span > StepsToAgree ? Ruling : Ruling.ScansMisled;
    }

    private bool Rule(int span, Ruling ruling)
    {
        bool hasChanged = _open[^span..].Exists(step => step.Reading.Ruling != ruling);
        foreach (StepComparison step in _open[^span..]) step.Reading.Ruling = ruling;
        Settle(_open.Count);
        Ruling = ruling;
        return hasChanged;
    }

    private void Settle(int count)
    {
        for (int i = 0; i < count; i++) Faults.Add(_open[i]);
        _open.RemoveRange(0, count);
    }
}

/// <summary>One step by a source and by the scans.</summary>
/// <param name="StampNs">Of its last scan.</param>
/// <param name="Reading">The source's.</param>
/// <param name="Match">The scans'.</param>
/// <param name="NoiseBefore">Of the matched pose at which it begins.</param>
internal sealed record StepComparison(long StampNs, SourceReading Reading, ScanMatch Match, Covariance3 NoiseBefore)
{
    /// <summary>The source's step less the scans', by the latest calibration.</summary>
    public Pose2 Error { get; set; }
}
