using static RadLoc.Odometry.OdometryStream;

namespace RadLoc.Odometry;

/// <summary>
/// Lets through the samples that belong to one odometry. A sample that follows on passes at once. One that breaks off, in time
/// or in place, starts a rival stream and is held. If the followed stream goes on, the rival was a stray or a second
/// publisher. If it stays silent, the odometry has really moved, and the rival takes over with all that it holds.
/// </summary>
internal sealed class OdometryScreen(Action<OdometrySample> pass)
{
    /// <summary>In m². RTAB-Map reports 9999 while it is lost, and for the first pose after that.</summary>
    private const double LostVariance = 100;

    /// <summary>A fault that lasts this long is treated as permanent.</summary>
    private const double LastingSeconds = 4;

    private const double RivalSilenceSeconds = 2.5;
    private const int MostRivals = 8, MostHeld = 2000, ScatteredSamples = 4;

    private readonly List<Rival> _rivals = [];
    private readonly List<Warning> _warnings = [];
    private readonly HashSet<string> _warned = [];
    private OdometryStream? _followed;
    private OdometrySample? _lostFrom;
    private bool _isTooFast;

    public void Add(OdometrySample sample)
    {
        if (_followed is null) Begin(sample);
        else if (!IsRepeat(sample, _followed.Last) && !TakenAsLoss(sample, _followed)) Sort(sample, _followed);
    }

    /// <summary>Passes what is held, unless that is a second publisher's or a lone stamp from the past.</summary>
    public void Flush()
    {
        Rival? heir = _rivals.Where(rival => rival.Held.Count > 0 && rival.Dropped == 0 && !_isTooFast
            && (rival.Held.Count > 1 || rival.Held[0].StampNs > _followed!.Last.StampNs)).MaxBy(rival => rival.Held.Count);
        if (heir is not null) HandOver(heir);
    }

    /// <summary>Those since the last call. Each cause is named once.</summary>
    public Warning[] TakeWarnings()
    {
        Warning[] taken = [.. _warnings];
        _warnings.Clear();
        return taken;
    }

    private static bool IsRepeat(OdometrySample sample, OdometrySample last) =>
        sample.StampNs == last.StampNs && Metres(last, sample) < 0.3;

    private void Begin(OdometrySample sample)
    {
        (_followed, _lostFrom) = (new OdometryStream(sample), null);
        _rivals.Clear();
        pass(sample);
    }

    private bool TakenAsLoss(OdometrySample sample, OdometryStream followed)
    {
        // Some odometry always gives a huge variance, and some lets it grow without bound, so only a leap counts.
        static bool Leaps(double now, double was) => double.IsFinite(was) && !(now < Math.Max(LostVariance, 100 * was));
        (Covariance3 now, Covariance3 was) = (sample.Covariance, followed.Last.Covariance);
        if (Leaps(now.XX, was.XX) || Leaps(now.YY, was.YY))
        {
            if (_lostFrom is null) Flush();
            OdometrySample from = _lostFrom ??= sample;
            Warn("odometry_lost", $"At {Warning.Time(sample.StampNs)} the odometry's covariance says that it is lost. Such " +
                "poses are left out, and the odometry's motion across them is not believed.");
            if (Math.Abs(Seconds(from, sample)) < LastingSeconds || Metres(from, sample) < 1) return true;
        }
        else if (_lostFrom is null || !followed.HasGapBefore(sample) && followed.Miss(sample) is not null)
        {
            // If the followed stream missed no sample, it was another publisher that was lost.
            _lostFrom = null;
            return false;
        }
        Begin(sample with { FollowsLoss = true });
        return true;
    }

    private void Sort(OdometrySample sample, OdometryStream followed)
    {
        double longest = Math.Max(RivalSilenceSeconds, followed.Reach);
        (Rival? nearest, double? miss) = (null, null);
        foreach (Rival rival in _rivals)
        {
            if (Seconds(rival.Stream.Last, sample) <= longest && rival.Stream.Miss(sample) is { } metres && !(miss < metres))
                (nearest, miss) = (rival, metres);
        }

        // A stamp that skips ahead may be a stray's, unless strays took the place of the samples between.
        bool isNext = !followed.HasGapBefore(sample) || Seconds(followed.Last, sample) <= followed.Reach
            && _rivals.Exists(rival => rival.Held is [var held, ..] && !rival.OnlySkipped
                && held.StampNs > followed.Last.StampNs && held.StampNs < sample.StampNs);

        // One noisy sample must not split a stream in two, so only a rival that has lasted can take a close fit.
        if (isNext && !_isTooFast && followed.Miss(sample) is { } own
            && (!(miss < own) || !nearest!.HasLasted && followed.FitsClosely(sample)))
        {
            DropHeld();
            followed.Add(sample);
            pass(sample);
        }
        else if (nearest is not null)
        {
            // A gap in the rival's own stream does not show that the followed one has fallen silent.
            nearest.HeldSeconds += nearest.Held.Count == 0 ? 0
                : nearest.Stream.HasGapBefore(sample) ? nearest.Stream.Period : Seconds(nearest.Stream.Last, sample);
            nearest.Stream.Add(sample);
            nearest.Held.Add(sample);

            // After a gap in the recording, two publishers come back at once.
            if (HasOutlasted(nearest, followed))
                HandOver(_rivals.Where(rival => rival.Held.Count > 1).MinBy(rival => followed.Distance(rival.Held[0]))!);
        }
        else
        {
            if (_rivals.Count == MostRivals) Retire(_rivals.MinBy(rival => rival.Dropped)!);
            _rivals.Add(new Rival(new OdometryStream(sample, followed), followed.Last)
            {
                Held = { sample },
                OnlySkipped = Seconds(followed.Last, sample) <= followed.Reach && followed.Miss(sample) is not null,
            });
            JudgeScattered();
        }
    }

    private static bool HasOutlasted(Rival rival, OdometryStream followed)
    {
        double silence = rival.Dropped == 0 && rival.Held.Count >= 4 ? 0.4 : 1;
        return rival.OnlySkipped || rival.Held.Count >= MostHeld
            || rival.HeldSeconds >= Math.Max(silence, 1.5 * followed.Period);
    }

    /// <summary>Samples of which none follows on from another are in a wrong unit, or else very rare.</summary>
    private void JudgeScattered()
    {
        Rival[] lone = [.. _rivals.TakeLast(ScatteredSamples).Where(rival => rival is { Held.Count: 1, Dropped: 0 })];
        OdometrySample[] run = [.. lone.Select(rival => rival.Held[0])];
        if (run.Length < ScatteredSamples || !run.Zip(run.Skip(1), Seconds).All(step => step > 0)) return;

        _rivals.RemoveAll(lone.Contains);
        if (_isTooFast = run.Zip(run.Skip(1), IsImpossible).All(fast => fast))
        {
            Warn("odometry_unit", $"At {Warning.Time(run[0].StampNs)} the odometry moves at " +
                $"{Metres(run[0], run[^1]) / Seconds(run[0], run[^1]):F0} m/s, and is left out while it does. " +
                "If it is in millimetres or centimetres, give it in metres.");
            return;
        }
        Rival joined = new(new OdometryStream(run[^2]), _followed!.Last);
        joined.Stream.Add(run[^1]);
        joined.Held.AddRange(run);
        HandOver(joined);
    }

    private void HandOver(Rival heir)
    {
        _rivals.Remove(heir);
        _followed = heir.Stream;

        // A lone sample just before the change, as when frozen odometry moves again, was part of it.
        _rivals.RemoveAll(rival =>
            rival is { Dropped: 0, Held: [var lone] } && Seconds(lone, heir.Stream.First) is > 0 and < 0.3);
        DropHeld();
        foreach (OdometrySample sample in heir.Held) pass(sample);
    }

    private void DropHeld()
    {
        _isTooFast = false;
        OdometrySample now = _followed!.Last;
        for (int at = _rivals.Count - 1; at >= 0; at--)
        {
            Rival rival = _rivals[at];
            if (rival.Held.Count > 0) (rival.Dropped, rival.HeardAt) = (rival.Dropped + rival.Held.Count, now);
            rival.Held.Clear();
            (rival.HeldSeconds, rival.OnlySkipped) = (0, false);
            if (rival.HasLasted)
            {
                Warn("odometry_two_sources", $"At {Warning.Time(now.StampNs)} the odometry has two sources, " +
                    $"{Metres(now, rival.Stream.Last):F1} m and {Math.Abs(Seconds(now, rival.Stream.Last)):F1} s apart. " +
                    "One is followed and the other left out. Give each publisher its own topic.");
            }
            if (Math.Abs(Seconds(rival.HeardAt, now)) > LastingSeconds) Retire(rival);
        }
    }

    private void Retire(Rival rival)
    {
        _rivals.Remove(rival);
        if (_warned.Contains("odometry_two_sources") || _warned.Contains("odometry_unit")) return;
        Warn("odometry_strays", $"At {Warning.Time(rival.HeardAt.StampNs)} the odometry has a stray message, whose stamp or " +
            "pose does not fit between those around it. All such are left out.");
    }

    private void Warn(string cause, string text)
    {
        if (_warned.Add(cause)) _warnings.Add(new Warning(cause, text));
    }

    private sealed class Rival(OdometryStream stream, OdometrySample heardAt)
    {
        public OdometryStream Stream => stream;

        /// <summary>Its samples since the followed stream's last.</summary>
        public List<OdometrySample> Held { get; } = [];

        public double HeldSeconds { get; set; }

        /// <summary>The followed stream's sample when this one last had any. Their clocks may differ.</summary>
        public OdometrySample HeardAt { get; set; } = heardAt;

        public int Dropped { get; set; }

        public bool HasLasted => Dropped >= 4 && Seconds(stream.First, stream.Last) >= RivalSilenceSeconds;

        /// <summary>Whether it starts on the followed stream's path, after a short gap.</summary>
        public bool OnlySkipped { get; set; }
    }
}
