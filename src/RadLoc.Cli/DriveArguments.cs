using System.CommandLine;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Recordings;
using RadLoc.Storage.Trajectories;

namespace RadLoc.Cli;

/// <summary>INPUT and the flags that go with it.</summary>
internal sealed class DriveArguments
{
    private readonly Argument<string> _input = new("INPUT") { Description = "A dataset folder or a bag." };

    private readonly Option<string> _odometry = new("--odometry")
    {
        HelpName = "FILE",
        Description = "A TUM, KITTI or CSV trajectory. Without it: the bag's odometry, or else motion from the scans.",
    };

    private readonly Option<string> _truth = new("--truth")
    {
        HelpName = "FILE",
        Description = "The true trajectory. Without it: the dataset's own, if it is there.",
    };

    private readonly Option<string> _gnss = new("--gnss")
    {
        HelpName = "FILE",
        Description = "Fixes as CSV, NMEA, GPX, RTKLIB's .pos or a dataset's own file. Without it: the bag's NavSatFix, if any.",
    };

    private readonly Option<string> _imu = new("--imu")
    {
        HelpName = "FILE",
        Description = "A table with a time and a rate of turn. Without it: the bag's Imu, if any.",
    };

    private readonly SettingsArguments _settings;
    private readonly bool _takesGnss;

    public DriveArguments(Command command, bool takesTruth = true, bool takesGnss = false)
    {
        command.Add(_input);
        command.Add(_odometry);
        command.Add(_imu);
        if (takesTruth) command.Add(_truth);
        if (_takesGnss = takesGnss) command.Add(_gnss);
        _settings = new SettingsArguments(command);
    }

    /// <param name="parsed">The command line.</param>
    /// <param name="amend">Adds what the command's own flags set.</param>
    public Drive Open(ParseResult parsed, Func<UserSettings, UserSettings>? amend = null)
    {
        UserSettings user = _settings.Read(parsed);
        user = amend?.Invoke(user) ?? user;
        Drive drive = Inputs.Open(parsed.GetRequiredValue(_input), user, parsed.GetValue(_odometry), parsed.GetValue(_truth));
        try
        {
            if (_takesGnss) drive.UseGnss(parsed.GetValue(_gnss));
            if (parsed.GetValue(_imu) is { } imu) drive.Gyro = GyroFile.Read(imu);
            return drive;
        }
        catch
        {
            drive.Dispose();
            throw;
        }
    }
}
