using MathNet.Numerics.LinearAlgebra;
using static RadLoc.Calibration.OdometryModel;

namespace RadLoc.Calibration;

/// <summary>
/// Estimates the mount, the time offset and the Doppler coefficient while driving, and decides which values are used. One
/// that was given is. Otherwise it is the estimate, as soon as the motion tells that from zero.
/// </summary>
internal sealed class Calibrator
{
    /// <summary>
    /// Windows with a turn are rare and tell most, so they are kept apart from the rest. This many of each are.
    /// </summary>
    private const int MostWindows = 150;

    private const double UnknownDopplerSigma = 0.03;

    // Windows that were matched with a coefficient this far off are stretched. They are left out once a few others have come.
    private const double StaleDopplerSeconds = 0.015;
    private const int FewestWindows = 3;

    /// <summary>The parameters that are told from their given or default value together, each with its 99.7 % point.</summary>
    private static readonly (int[] Indices, double Gate)[] Groups = [([Yaw], 9), ([X, Y], 11.8), ([Late], 9)];

    private readonly DetectorOptions _options;
    private readonly HandEyeFit _fit;
    private readonly OdometryModel _prior;
    private readonly Queue<MotionWindow> _turning = [], _straight = [];
    private (double Beta, double Sigma) _doppler;
    private double _news;

    public Calibrator(DetectorOptions options)
    {
        (_options, _fit) = (options, new HandEyeFit(options.Mount));
        _prior = Fitted = Working = _fit.Prior;
        (_doppler, WorkingDopplerBeta) = ((options.DopplerBeta, UnknownDopplerSigma), options.DopplerBeta);
        Decide();
    }

    /// <summary>What places and loops go by. Its covariance is that of its error. It is replaced whenever it changes.</summary>
    public RadarCalibration Used { get; private set; } = null!;

    /// <summary>The used offset less the given one.</summary>
    public double UsedLate { get; private set; }

    /// <summary>What the motion alone says, whatever was given.</summary>
    public RadarCalibration Estimate => Calibration(Fitted.Values, Fitted.Covariance, _doppler.Beta, _doppler.Sigma);

    /// <summary>What the motion alone says of the odometry.</summary>
    public OdometryModel Fitted { get; private set; }

    /// <summary>
    /// What the radar and the odometry are compared by: as <see cref="Used"/>, but without a value that is wrong.
    /// </summary>
    public OdometryModel Working { get; private set; }

    /// <summary>What the scans are matched with.</summary>
    public double WorkingDopplerBeta { get; private set; }

    /// <summary>Whether the two have moved together far enough to say roughly which way the radar faces.</summary>
    public bool IsAligned => Fitted.Sigma(Yaw) < 0.3;

    /// <summary>How many the estimate rests on.</summary>
    public int WindowCount { get; private set; }

    /// <summary>The mean of the windows that are kept, in metres a second.</summary>
    public double MeanSpeed { get; private set; }

    /// <summary>How many times as far the radar has moved in them as the odometry.</summary>
    public double DistanceRatio { get; private set; }

    /// <summary>
    /// Whether there is other odometry. If not, the mount and the offset only name the frame and clock of the results.
    /// </summary>
    public bool HasOdometry
    {
        get;
        set
        {
            field = value;
            Decide();
        }
    } = true;

    public void Add((double Beta, double Sigma) doppler)
    {
        if (Math.Abs(doppler.Beta - _doppler.Beta) < 0.001 && doppler.Sigma > 0.8 * _doppler.Sigma) return;
        _doppler = doppler;
        if (WorkingDopplerBeta != _options.DopplerBeta || Math.Abs(doppler.Beta - _options.DopplerBeta) > 2 * doppler.Sigma)
            WorkingDopplerBeta = doppler.Beta;
        Decide();
    }

    /// <summary>Returns whether the estimate was renewed.</summary>
    public bool Add(MotionWindow window)
    {
        // Standing still tells nothing, nor does a window in which one of the two plainly failed.
        Pose2 radar = window.Radar(WorkingDopplerBeta).Pose, odometry = window.Odometry(Fitted.Values[Late]);
        double longer = Math.Max(radar.Length, odometry.Length), turn = Math.Min(Math.Abs(radar.Yaw), Math.Abs(odometry.Yaw));
        if ((longer < 0.25 && turn < 0.05) || Math.Abs(radar.Length - odometry.Length) > 0.75 * longer + 5 * turn) return false;

        Queue<MotionWindow> kind = turn > 0.1 ? _turning : _straight;
        if (kind.Count == MostWindows) kind.Dequeue();
        kind.Enqueue(window);

        // A fit takes all windows, so it is renewed only when those of a kind have grown by a good share.
        _news += 1.0 / kind.Count;
        if (_news < 0.12) return false;
        List<MotionWindow> windows = [.. _turning, .. _straight];
        bool IsStale(MotionWindow each) => Math.Abs(each.DopplerBeta - WorkingDopplerBeta) > StaleDopplerSeconds;
        if (windows.Count(each => !IsStale(each)) >= FewestWindows) windows.RemoveAll(IsStale);
        WindowCount = windows.Count;
        (Fitted, _news) = (_fit.Fit(windows, WorkingDopplerBeta, Fitted), 0);
        double metres = windows.Sum(each => each.Radar(WorkingDopplerBeta).Pose.Length);
        MeanSpeed = metres / windows.Sum(each => each.Seconds);
        DistanceRatio = metres / windows.Sum(each => each.Odometry(Fitted.Values[Late]).Length);
        Decide();
        return true;
    }

    private void Decide()
    {
        bool IsGiven(int index) => !HasOdometry || (index == Late ? _options.GivesTimeOffset : _options.GivesMount);
        OdometryModel trusting = Fitted;
        foreach (var group in Groups) trusting = IsGiven(group.Indices[0]) ? Pinned(trusting, group) : trusting;
        OdometryModel working = trusting;
        foreach (var group in Groups) working = IsGiven(group.Indices[0]) ? working : Pinned(working, group);

        double[] used = new double[Scale], off = new double[Scale], covariance = [.. trusting.Covariance];
        for (int i = 0; i < Scale; i++)
        {
            used[i] = IsGiven(i) ? _prior.Values[i] : working.Values[i];
            off[i] = i == Yaw ? Pose2.Wrap(used[i] - trusting.Values[i]) : used[i] - trusting.Values[i];
        }
        for (int i = 0; i < Scale * Scale; i++) covariance[i / Scale * Count + i % Scale] += off[i / Scale] * off[i % Scale];

        double beta = _options.GivesDopplerBeta ? _options.DopplerBeta : WorkingDopplerBeta;
        double betaSigma = _options.GivesDopplerBeta
            ? Math.Abs(WorkingDopplerBeta - beta)
            : double.Hypot(_doppler.Sigma, _doppler.Beta - beta);
        (Working, UsedLate) = (working with { Covariance = Fitted.Covariance }, used[Late]);
        Used = Calibration(used, covariance, beta, betaSigma);
    }

    /// <summary>The model given that a group has its prior values, unless the motion contradicts those.</summary>
    private OdometryModel Pinned(OdometryModel model, (int[] Indices, double Gate) group)
    {
        int[] at = group.Indices;
        var build = Matrix<double>.Build;
        Vector<double> off = Vector<double>.Build.Dense(
            at.Length, i => model.Values[at[i]] - _prior.Values[at[i]] is var by && at[i] == Yaw ? Pose2.Wrap(by) : by);
        Matrix<double> cross = build.Dense(Count, at.Length, (row, i) => model.Covariance[row * Count + at[i]]);
        Matrix<double> information = build.Dense(at.Length, at.Length, (i, j) => cross[at[i], j]).Inverse();
        if (off * (information * off) > group.Gate) return model;

        Matrix<double> gain = cross * information;
        double[] values = (Vector<double>.Build.Dense(model.Values) - gain * off).ToArray();
        foreach (int index in at) values[index] = _prior.Values[index];
        double[] covariance = (build.Dense(Count, Count, model.Covariance) - gain * cross.Transpose()).ToColumnMajorArray();
        for (int i = 0; i < covariance.Length; i++)
            covariance[i] = at.Contains(i / Count) || at.Contains(i % Count) ? 0 : covariance[i];
        return model with { Values = values, Covariance = covariance };
    }

    private RadarCalibration Calibration(double[] values, double[] covariance, double beta, double betaSigma)
    {
        double[] own = new double[RadarCalibration.Count * RadarCalibration.Count];
        for (int row = 0; row < Scale; row++) Array.Copy(covariance, row * Count, own, row * RadarCalibration.Count, Scale);
        own[^1] = betaSigma * betaSigma;
        return new RadarCalibration(
            new Pose2(values[X], values[Y], Pose2.Wrap(values[Yaw])), _options.TimeOffset + values[Late], beta)
        {
            Covariance = own,
        };
    }
}
