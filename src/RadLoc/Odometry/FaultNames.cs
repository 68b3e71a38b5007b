using RadLoc.Health;

namespace RadLoc.Odometry;

/// <summary>Names what went wrong with a source, from the steps that were ruled on. It decides nothing.</summary>
internal sealed class FaultNames(MotionSource source)
{
    private const double MattersMetres = 1, MattersShare = 0.03, MattersRadians = 0.05, RestartMetres = 100;

    /// <summary>A fault that lasts more sweeps is reported while it goes on.</summary>
    private const int LastingSweeps = 30;

    private const int FewestTurning = 8;

    private readonly Condition _silent = new($"{source.Name}_silent"), _refuted = new($"{source.Name}_disagrees");
    private readonly Condition _mirrored = new($"{source.Name}_mirrored"), _misled = new($"scans_against_{source.Name}");
    private readonly Condition _headless = new($"{source.Name}_no_heading");

    // The steps of the present fault in which the source was refuted, as sums, and the worst of them.
    private (Pose2 Error, double Matched, double WhileStanding) _sum;
    private StepComparison? _first, _worst;
    private long _silentFromNs;
    private int _uncovered, _disputed, _sameTurns, _oppositeTurns;

    public bool IsMirrored => _mirrored.Holds;

    private double Degrees => double.RadiansToDegrees(Math.Abs(_sum.Error.Yaw));

    /// <summary>Whether two motions of so long a way differ by enough to tell the user.</summary>
    public static bool Matters(Pose2 error, double metres) => error.Length > MattersMetres + MattersShare * metres;

    public void Add(StepComparison step)
    {
        Pose2 own = step.Reading.Step, matched = step.Match.Step.Pose;
        if (Math.Min(Math.Abs(own.Yaw), Math.Abs(matched.Yaw)) > 2 * Motion.LeastRadians)
            _ = own.Yaw * matched.Yaw < 0 ? _oppositeTurns++ : _sameTurns++;
        if (step.Reading.Ruling != Ruling.Agree) _first ??= step;
        if (step.Reading.Ruling != Ruling.SourceRefuted) return;

        // A ruling may take in sound steps before the fault.
        double growth = Motion.Extent(step.Error) / Motion.Extent(_worst?.Error ?? step.Error);
        if (growth >= 1) (_first, _worst) = (growth > 3 && !Matters(_sum.Error, 0) ? step : _first, step);
        bool stands = Motion.Extent(own) < MattersShare * matched.Length;
        _sum = (_sum.Error.Plus(step.Error), _sum.Matched + matched.Length, _sum.WhileStanding + (stands ? matched.Length : 0));
    }

    /// <summary>Warns of the faults that stand at this scan.</summary>
    public void Check(long stampNs, bool isCovered, Ruling ruling, List<Warning> warnings)
    {
        _uncovered = isCovered || source.Track.LastNs is null ? 0 : _uncovered + 1;
        _disputed = ruling == Ruling.Agree ? 0 : _disputed + 1;
        if (_uncovered <= 1) _silentFromNs = stampNs;

        string name = source.Name;
        _silent.Set(_uncovered > LastingSweeps, warnings, () =>
            $"The {name} has not covered the scans since {Warning.Time(_silentFromNs)}, so the motion comes from the scans. " +
            $"Its last stamp is {(source.Track.LastNs - source.Clock.LastNs) * 1e-9:+0.0;-0.0} s from theirs. " +
            "Check that it runs, and on their clock.");
        _headless.Set(source.Track.LacksHeading, warnings, () =>
            $"The {name} has no heading: its yaw stays 0 while it moves sideways. " +
            "Only its distances are used, and the heading comes from the scans.");
        _mirrored.Set(_oppositeTurns >= FewestTurning + 3 * _sameTurns, warnings, () =>
            $"The {name} turns left where the scans turn right. " +
            "Check z_down (its z points down) and clockwise (the radar is upside down, which mirrors the map).");
        _refuted.Set(ruling == Ruling.SourceRefuted && _disputed > LastingSweeps && !IsMirrored, warnings, () =>
            $"Since {Warning.Time(_first!.StampNs)} the scans refute the {name}, and it is set aside. So far they {Differ()}.");
        _misled.Set(ruling == Ruling.ScansMisled && _disputed > LastingSweeps, warnings, () =>
            $"Since {Warning.Time(_first!.StampNs)} the scans follow another motion than the {name}, " +
            "as in traffic or between bare walls. They do not refute it, so it is believed.");
    }

    /// <summary>Names the fault that has ended, if it was large enough to matter.</summary>
    public void End(bool canBlame, List<Warning> warnings)
    {
        if (!IsMirrored && (Matters(_sum.Error, _sum.Matched) || Math.Abs(_sum.Error.Yaw) > MattersRadians))
        {
            var (kind, what) = canBlame ? Diagnose(_worst!) : ("disagrees", $"and the scans {Differ()}");
            string when = Warning.Time((kind is "jump" or "restart" ? _worst : _first)!.StampNs);
            warnings.Add(new Warning($"{source.Name}_{kind}", $"At {when} the {source.Name} {what}. The scans bridge that."));
        }
        Forget();
    }

    public void Forget() => (_sum, _first, _worst) = (default, null, null);

    private (string Kind, string What) Diagnose(StepComparison worst)
    {
        double metres = _sum.Error.Length;
        if (_sum.WhileStanding > Math.Max(MattersMetres, _sum.Matched / 2))
            return ("frozen", $"is frozen while the scans move {metres:F1} m");
        if (worst.Reading.IsPlausible || worst.Error.Length < Math.Max(MattersMetres, metres / 3))
            return ("slip", $"slips by {(Matters(_sum.Error, _sum.Matched) ? $"{metres:F1} m and " : "")}{Degrees:F1}°");
        bool isAtOrigin = source.Track.Nearest(worst.Reading.ToNs)?.Sample.Pose.Length < worst.Reading.Step.Length / 5;
        return metres > RestartMetres || isAtOrigin
            ? ("restart", $"counts from elsewhere, {metres:F0} m from where it was")
            : ("jump", $"jumps by {metres:F1} m");
    }

    private string Differ() => $"differ by {_sum.Error.Length:F1} m and {Degrees:F0}° over {_sum.Matched:F0} m";
}
