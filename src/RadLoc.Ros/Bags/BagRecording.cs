using System.Collections.Immutable;
using RadLoc.Ros.Bags.Containers;
using RadLoc.Ros.Frames;
using RadLoc.Ros.Messages;
using RadLoc.Ros.Radar;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Recordings;
using RadLoc.Storage.Sensors;
using Serilog;

namespace RadLoc.Ros.Bags;

/// <summary>The scans, the odometry, the gyro and the fixes in a bag.</summary>
internal sealed class BagRecording : IRecording
{
    private const int MaxEarlyProblems = 10;

    /// <summary>If this many sweeps do not fit the settings before one does, the settings are at fault.</summary>
    private const int MaxMisfitsAtStart = 5;

    private readonly Bag _bag;
    private readonly UserSettings _user;
    private readonly ILogger _log;
    private readonly BagTopic _scans;
    private readonly BagTopic? _configuration, _odometry, _tf, _imu;
    private readonly BagPreview _preview;
    private readonly ImmutableDictionary<string, string> _implied;

    /// <summary>The frame that the detector's poses are of, or empty if the bag does not say.</summary>
    private readonly string _posesAreOf = "";

    private BagRecording(Bag bag, UserSettings user, bool hasOtherOdometry, ILogger log)
    {
        (_bag, _user, _log) = (bag, user, log);
        Settings asked = user.Resolve();
        _scans = TopicChoice.Scans(bag, asked.Input.BagScanTopic);
        _configuration = TopicChoice.Configuration(bag, _scans);
        _imu = asked.Input.UseImu ? TopicChoice.Optional<ImuMessage>(bag, "imu", asked.Input.BagImuTopic, log) : null;
        ScanCount = TopicChoice.KindOf(bag, _scans) == RadarKind.Spoke ? null : bag.Topics[_scans];

        bool usesOdometry = asked.Detector.Odometry != OdometrySource.Internal;
        List<BagTopic> tf = [.. TopicChoice.Transforms(bag, "tf", _scans)];
        BagTopic? namedTf = tf.Find(topic => TopicChoice.IsNamed(topic, asked.Input.BagOdometryTopic));
        _odometry = hasOtherOdometry || namedTf is not null
            ? null
            : TopicChoice.Odometry(bag, asked.Input.BagOdometryTopic, isNeeded: usesOdometry);
        _preview = new BagPreview(bag, _scans, _configuration, _odometry, asked.Node);
        if (!hasOtherOdometry && _odometry is null && usesOdometry)
        {
            _tf = (namedTf is null ? tf : [namedTf]).FindLast(topic => _preview.HasOdometry(topic, asked.Node));
            if (_tf is null && namedTf is not null)
            {
                throw new BadInputException($"{namedTf.Name} in {bag.Path} does not have '{asked.Node.BaseFrame}' below "
                    + $"'{asked.Node.OdomFrame}'. Set base_frame and odom_frame.");
            }
        }

        // A file of odometry does not say which frame it moves.
        _implied = _preview.Implied;
        if (!hasOtherOdometry && _preview is { Radar: { } radar, Vehicle: var vehicle })
        {
            var mount = RadarMount.Find(_preview.FixedFrames(), radar, vehicle);
            _posesAreOf = HasOdometry || mount is not null || asked.Detector.GivesMount ? vehicle : radar;
            if (mount?.WarningFor(user) is { } warning) Warn(warning);
            if (!user.Sets("mount") && mount is not null) _implied = _implied.Add("mount", mount.Text);
            else if (!user.Sets("mount") && usesOdometry && HasOdometry && !TransformTree.AreOneFrame(radar, vehicle))
                Warn(RadarMount.Unlinked(radar, vehicle));
        }
        if (_preview.ScansAreUnstamped) WarnOfZeroStamps(_scans);
        if (_preview.OdometryIsUnstamped) WarnOfZeroStamps(_odometry!);
    }

    public string Description => $"{_bag.Format}, scans on {_scans.Name}" +
        ((_odometry ?? _tf) is { } odometry ? $", odometry on {odometry.Name}" : "") +
        (_imu is null ? "" : $", gyro on {_imu.Name}") +
        (_preview.Configuration is null ? "" : $", configuration on {_configuration!.Name}") +
        (_implied.TryGetValue("mount", out string? mount) ? $", mount {mount} from tf_static" : "");

    public IReadOnlyDictionary<string, string> ImpliedSettings => _implied;

    public int? ScanCount { get; }

    public bool HasOdometry => (_odometry ?? _tf) is not null;

    public int SkippedScans { get; private set; }

    public IEnumerable<string> Topics => _bag.Topics.Select(topic => $"{topic.Key}, {topic.Value} messages");

    public ScanForm Form { get; private set; }

    /// <summary>Null if the path is no bag.</summary>
    /// <param name="path">A bag's folder, its <c>metadata.yaml</c>, or one file.</param>
    /// <param name="user">May name the topics.</param>
    /// <param name="hasOtherOdometry">Whether a file replaces the bag's own odometry.</param>
    /// <param name="log">Is told of damage and of skipped messages.</param>
    public static BagRecording? TryOpen(string path, UserSettings user, bool hasOtherOdometry, ILogger log)
    {
        if (!Storage.FileErrors.Reading(path, () => Bag.IsAt(path))) return null;
        Bag bag = new(path, log);
        try
        {
            return new BagRecording(bag, user, hasOtherOdometry, log);
        }
        catch
        {
            bag.Dispose();
            throw;
        }
    }

    public IEnumerable<Reading> Read(Settings settings)
    {
        SkippedScans = 0;
        Pass pass = new(this, settings);
        foreach (BagMessage message in _bag.Read(new[] { _scans, _configuration, _odometry, _tf, _imu }.OfType<BagTopic>()))
        {
            if (pass.Take(message) is { } reading) yield return reading;
        }
        if (pass.Finish() is { } last) yield return last;
    }

    public IEnumerable<GnssFix> ReadFixes(Settings settings)
    {
        if (TopicChoice.Optional<NavSatFix>(_bag, "gnss", settings.Input.BagGnssTopic, _log) is not { } topic) return [];
        List<GnssFix> fixes = [];
        TransformTree tree = _preview.FixedFrames();
        foreach (BagMessage message in _bag.Read(topic))
        {
            try
            {
                if (message.As<NavSatFix>().ToFix(tree, _posesAreOf, settings.Input.ZDown) is { } fix)
                    fixes.Add(fix.StampNs == 0 ? fix with { StampNs = message.RecordedNs } : fix);
            }
            catch (BadInputException error)
            {
                WarnOfSkip($"the message on {topic.Name} recorded at {message.RecordedNs} ns: {error.Message}");
            }
        }
        if (fixes.Count == 0) _log.Warning("No message on {Topic} holds a fix, so GNSS is not used", topic.Name);
        return fixes;
    }

    public void Dispose() => _bag.Dispose();

    private void WarnOfZeroStamps(BagTopic topic) => _log.Warning(
        "The stamps on {Topic} are zero, so the times of recording are used instead. "
        + "They run late, which time_offset can correct",
        topic.Name);

    private void Warn(string text) => _log.Warning("{Warning}", text);

    private void WarnOfSkip(string problem) => _log.Warning("Skipped {Problem}", problem);

    /// <summary>One reading of the bag from its start.</summary>
    private sealed class Pass
    {
        private readonly BagRecording _recording;
        private readonly RadarDecoder _decoder = new();
        private readonly OdometryChoice _choice;
        private readonly TransformTree _tree;
        private readonly GyroAxis _gyro;
        private readonly string _source;

        /// <summary>Held back until a scan is read. If none ever is, one error says more than ten warnings.</summary>
        private readonly List<string> _earlyProblems = [];

        private Settings _settings;
        private ImmutableDictionary<string, string>? _lastImplied;
        private BadInputException? _firstError;
        private int _scanMessages, _scansRead, _misfits;
        private long _lastRecordedNs;

        public Pass(BagRecording recording, Settings settings)
        {
            (_recording, _settings, _source) = (recording, settings, $"{recording._scans.Name} in {recording._bag.Path}");
            (_choice, _tree) = (new OdometryChoice(recording.Warn), recording._preview.FixedFrames());
            _gyro = new GyroAxis(_tree, recording.Warn);
            if (recording._preview.Configuration is { } first)
                _decoder.Decode(recording._configuration!.Type, first, recording._configuration.IsRos1);
        }

        public Reading? Take(BagMessage message)
        {
            bool isScan = message.Topic == _recording._scans;
            if (isScan) (_scanMessages, _lastRecordedNs) = (_scanMessages + 1, message.RecordedNs);
            RawSweep? sweep;
            try
            {
                if (message.Topic == _recording._odometry)
                    return OdometryOf(message) is var pose && _choice.Takes(pose) ? pose : null;
                if (message.Topic == _recording._tf) return OdometryOf(message.As<TfMessage>());
                if (message.Topic == _recording._imu) return GyroOf(message);
                sweep = _decoder.Decode(message.Topic.Type, message.Data, message.Topic.IsRos1);
            }
            catch (BadInputException error)
            {
                if (isScan) _firstError ??= new BadInputException($"{_source} cannot be read. {error.Message}", error);
                if (isScan && _recording.ScanCount is not null) _recording.SkippedScans++;
                Report($"the message on {message.Topic.Name} recorded at {message.RecordedNs} ns: {error.Message}");
                return null;
            }
            return sweep is null ? null : ScanOf(sweep);
        }

        public ScanReading? Finish()
        {
            ScanReading? last = _decoder.Finish() is { } sweep ? ScanOf(sweep) : null;
            if (_scansRead == 0)
                throw _firstError ?? new BadInputException(
                    $"{_source} holds no whole turn of the radar that can be read. Record for longer.");

            // The index also counts the scans that were in damaged chunks.
            _recording.SkippedScans += Math.Max(0, _recording.ScanCount - _scanMessages ?? 0);
            return last;
        }

        private OdometryReading OdometryOf(BagMessage message)
        {
            OdometryReading reading = message.As<OdometryMessage>().ToReading();
            if (!reading.Pose.IsValid) throw new BadInputException("Its pose is not finite, or its quaternion is zero.");
            return _recording._preview.OdometryIsUnstamped ? reading with { StampNs = message.RecordedNs } : reading;
        }

        private OdometryReading? OdometryOf(TfMessage message) => message.Transforms
            .Select(link => _tree.AddMoving(link, _settings.Node.OdomFrame, _settings.Node.BaseFrame))
            .OfType<OdometryReading>().LastOrDefault();

        private GyroReading GyroOf(BagMessage message)
        {
            var imu = message.As<ImuMessage>();
            if (imu.Header.StampNs == 0)
            {
                _recording.WarnOfZeroStamps(message.Topic);
                imu = imu with { Header = Header.At(message.RecordedNs, imu.Header.FrameId) };
            }
            return new(_gyro.SampleOf(imu, _settings.Input.ZDown, _recording._preview.Vehicle, _recording._posesAreOf));
        }

        private ScanReading? ScanOf(RawSweep sweep)
        {
            if (_recording._preview.ScansAreUnstamped)
                sweep = sweep with { Header = Header.At(_lastRecordedNs, sweep.Header.FrameId) };
            if (sweep.Times?.Contradiction(sweep.Header.StampNs, _settings) is { } contradiction)
                _recording.Warn(contradiction);
            FollowConfiguration();
            try
            {
                ScanReading reading = new(_decoder.ToScan(sweep, _settings, _source));
                _recording.Form = _decoder.Form;
                if (_scansRead++ == 0) _earlyProblems.ForEach(_recording.WarnOfSkip);
                return reading;
            }
            catch (BadInputException error)
            {
                if (_misfits++ == 0) _firstError = error;
                if (_scansRead == 0 && _misfits == MaxMisfitsAtStart) throw;
                _recording.SkippedScans++;
                Report($"the scan stamped {sweep.Header.StampNs} ns: {error.Message}");
                return null;
            }
        }

        /// <summary>A radar can be set to another resolution while the recording runs.</summary>
        private void FollowConfiguration()
        {
            if (_lastImplied is not null && !ReferenceEquals(_lastImplied, _decoder.Implied))
            {
                InputOptions input = _recording._user.Resolve(_recording._implied.SetItems(_decoder.Implied)).Input;
                _settings = _settings with { Input = input };
            }
            _lastImplied = _decoder.Implied;
        }

        private void Report(string problem)
        {
            if (_scansRead > 0) _recording.WarnOfSkip(problem);
            else if (_earlyProblems.Count < MaxEarlyProblems) _earlyProblems.Add(problem);
        }
    }
}
