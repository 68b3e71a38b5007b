using System.Numerics;

namespace RadLoc.Gnss;

/// <summary>
/// Whether fixes move as the vehicle does, and how late. It lays the path over them a few minutes at a time, so that its drift
/// plays little part, and fits most of them however wrong the others are.
/// </summary>
internal sealed class FixSurvey
{
    /// <summary>In seconds. GPS time is 18 s ahead of UTC, and atomic time 37 s.</summary>
    public const int LongestDelay = 40;

    /// <summary>So many fixes outvote a minute of multipath.</summary>
    public const int WindowFixes = 150;

    /// <summary>Of an antenna whose place is not given, in metres.</summary>
    public const double AntennaSigma = 1.5;

    private const int SearchedWindows = 3, Rounds = 6;

    /// <summary>A fix that is further off than this adds next to nothing to the score of a fit.</summary>
    private const double FarMetres = 30;

    /// <summary>Two delays are told apart if their scores differ by this share.</summary>
    private const double Margin = 0.02;

    /// <summary>Which quarters of a window a fit starts from. One of these misses any bad stretch, or nearly.</summary>
    private static readonly int[] Starts = [0b1111, 0b0011, 0b1100, 0b1001];

    private readonly FixTrack _track;
    private readonly Complex[] _positions;

    public FixSurvey(FixTrack track)
    {
        int count = track.Fixes.Length, windowCount = Math.Max(1, count / WindowFixes);
        (_track, _positions, Residuals) = (track, new Complex[count], new Pose2?[count]);
        int[][] windows = [.. Enumerable.Range(0, count).Chunk((count + windowCount - 1) / windowCount)];
        foreach (int[] window in windows)
        {
            var plane = Geodetic.Among(window.Select(i => track.Fixes[i].Fix.Position));
            foreach (int i in window) _positions[i] = Point(plane.ToPlane(track.Fixes[i].Fix.Position));
        }

        // The stamps are believed unless a delay fits clearly better, by more than the odd fix at either end.
        int[][] searched = [.. Some(windows, SearchedWindows)], few = [.. searched.Select(window => Some(window, LongestDelay))];
        var scores = Enumerable.Range(-LongestDelay, 2 * LongestDelay + 1).OrderBy(Math.Abs)
            .Select(delay => (Delay: delay, Score: few.Sum(window => Fit(window, delay, starts: 1).Score))).ToList();
        var best = scores.MaxBy(at => at.Score);
        double asGood = 1 - 2 * Margin - 2.0 / (1 + few.Sum(window => window.Length));
        int whole = best.Delay == 0 || Score(few, 0) >= asGood * Score(few, best.Delay) ? 0 : best.Delay;
        RivalDelay = scores.Where(at => at.Score >= asGood * best.Score).MaxBy(at => Math.Abs(at.Delay - whole)).Delay;
        Delay = Refined(searched, whole);
        foreach (var (i, error) in windows.SelectMany(window => Fit(window, Delay, Starts.Length).Errors))
            Residuals[i] = new Pose2(error.Real, error.Imaginary, 0);

        // Receivers understate their error, but a working one is not much worse than plain GPS, and its multipath is not far.
        double[] off = [.. Residuals.Zip(track.Fixes, (error, at) => error?.Length / Math.Max(at.Fix.Sigma, GnssFix.UsualSigma))
            .OfType<double>()];
        IsSound = Math.Pow(FixNoise.Median(off), 2) <= Agreement.Gate
            && 4 * off.Count(sigmas => sigmas > Agreement.Gate) < off.Length;
    }

    /// <summary>Seconds by which the fixes are stamped late.</summary>
    public double Delay { get; }

    /// <summary>The delay furthest from that which fits about as well. On a straight road at a steady speed, any does.</summary>
    public double RivalDelay { get; }

    /// <summary>Whether most fixes fit.</summary>
    public bool IsSound { get; }

    /// <summary>For each fix that falls within the session, from where its window's fit puts it to where it is.</summary>
    public Pose2?[] Residuals { get; }

    private static T[] Some<T>(T[] all, int about) => [.. all.Where((_, i) => i % Math.Max(1, all.Length / about) == 0)];

    private static Complex Point(Pose2 pose) => new(pose.X, pose.Y);

    private static double Square(Complex z) => z.Real * z.Real + z.Imaginary * z.Imaginary;

    private double Score(int[][] windows, double delay) => windows.Sum(window => Fit(window, delay, Starts.Length).Score);

    /// <summary>Climbs in halving steps, on the fixes that no step takes out of the session.</summary>
    private double Refined(int[][] windows, double whole)
    {
        windows = [.. windows.Select(
            window => Array.FindAll(window,
                i => _track.Place(i, whole - 2) is not null && _track.Place(i, whole + 2) is not null))];
        var (start, delay) = (Score(windows, whole), whole);
        double top = start;
        for (double step = 1; step > Margin; step /= 2)
        {
            foreach (double tried in (double[])[delay - step, delay + step])
                if (Score(windows, tried) is var score && score > top) (top, delay) = (score, tried);
        }
        return top > start + Margin * Math.Abs(start) ? delay : whole;
    }

    private (double Score, IEnumerable<(int, Complex)> Errors) Fit(int[] window, double delay, int starts)
    {
        List<Sample> samples = [];
        foreach (int i in window)
        {
            if (_track.Place(i, delay) is { Antenna: var at, Sigma: var sigma })
                samples.Add(new Sample(i, Point(at), Complex.FromPolarCoordinates(1, at.Yaw), _positions[i], sigma * sigma));
        }
        return samples.Count == 0 ? (0, []) : Starts.Take(starts).Select(start => Fit(samples, start)).MaxBy(fit => fit.Score);
    }

    /// <summary>
    /// Fits <c>position = turn * path + antenna * heading + shift</c> in complex numbers, by reweighted least squares. The score
    /// grows with how many fixes fit, and how well.
    /// </summary>
    private static (double Score, IEnumerable<(int, Complex)> Errors) Fit(List<Sample> samples, int quarters)
    {
        int count = samples.Count;
        double[] weights =
            [.. samples.Select((at, i) => (count < 4 ? 1 : (quarters >> (4 * i / count)) & 1) / (1 + at.Variance))];
        double[] squares = new double[count], relative = new double[count];
        var (errors, antenna) = (new Complex[count], Complex.Zero);
        for (int round = 0; round < Rounds; round++)
        {
            Complex path = 0, heading = 0, position = 0, pathHeading = 0, pathPosition = 0, headingPosition = 0;
            double total = weights.Sum(), headings = 1 / (AntennaSigma * AntennaSigma);
            for (int i = 0; i < count; i++)
            {
                var (at, share) = (samples[i], weights[i] / total);
                (path, heading, position) =
                    (path + share * at.Path, heading + share * at.Heading, position + share * at.Position);
            }
            for (int i = 0; i < count; i++)
            {
                Complex p = weights[i] * Complex.Conjugate(samples[i].Path - path), h = samples[i].Heading - heading;
                Complex z = samples[i].Position - position;
                (pathHeading, pathPosition) = (pathHeading + p * h, pathPosition + p * z);
                headings += weights[i] * Square(h);
                headingPosition += weights[i] * Complex.Conjugate(h) * z;
            }
            var turn = Complex.FromPolarCoordinates(1, (pathPosition - pathHeading * headingPosition / headings).Phase);
            antenna = (headingPosition - Complex.Conjugate(pathHeading) * turn) / headings;
            for (int i = 0; i < count; i++)
            {
                errors[i] = samples[i].Position - position - turn * (samples[i].Path - path)
                    - antenna * (samples[i].Heading - heading);
                squares[i] = Square(errors[i]);
                relative[i] = squares[i] / samples[i].Variance;
            }
            double usual = Math.Max(1, FixNoise.Median(relative));
            for (int i = 0; i < count; i++) weights[i] = 1 / (squares[i] / 2 + usual * samples[i].Variance);
        }
        double score = samples.Select((at, i) => Math.Log(1 + FarMetres * FarMetres / (squares[i] + 2 * at.Variance))).Sum();
        return (score - Square(antenna / AntennaSigma) / 2, samples.Zip(errors, (at, error) => (at.Number, error)));
    }

    private readonly record struct Sample(int Number, Complex Path, Complex Heading, Complex Position, double Variance);
}
