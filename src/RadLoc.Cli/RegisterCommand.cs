using System.CommandLine;
using RadLoc.Loops;
using RadLoc.Odometry;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Datasets;
using RadLoc.Storage.Images;
using RadLoc.Storage.Sensors;
using Serilog;

namespace RadLoc.Cli;

/// <summary><c>radloc register</c>: the pose of one scan in the frame of another.</summary>
internal static class RegisterCommand
{
    public static Command Create()
    {
        Command command =
            new("register", "Prints the pose of QUERY in the frame of MATCH as JSON: x forward, y left, yaw in radians.");
        Argument<string> match = new("MATCH") { Description = "A polar scan, as a PNG file." };
        Argument<string> query = new("QUERY") { Description = "Another." };
        command.Add(match);
        command.Add(query);
        SettingsArguments arguments = new(command);
        command.SetAction(
            parsed => Register(parsed.GetRequiredValue(match), parsed.GetRequiredValue(query), arguments.Read(parsed)));
        return command;
    }

    private static void Register(string matchPath, string queryPath, UserSettings user)
    {
        (PolarScan match, Settings settings) = Load(matchPath, user);
        (PolarScan query, _) = Load(queryPath, user);
        var found = PairRegistration.Of(match, query, settings.Detector);

        OdometryFrames frames = new(settings.Input.ZDown, settings.Input.ZDown);
        Pose2 pose = frames.Relative(found.Pose);
        Console.WriteLine(Json.Of(new
        {
            X = Math.Round(pose.X, 4) + 0.0,
            Y = Math.Round(pose.Y, 4) + 0.0,
            Yaw = Math.Round(pose.Yaw, 6) + 0.0,
            Score = Math.Round(found.Score, 2),
            Accepted = found.Rejection == Rejection.None,
            Rejection = found.Rejection == Rejection.None ? (Rejection?)null : found.Rejection,
        }));
    }

    /// <summary>Each scan takes its sensor from the dataset around it, so the two may be from different radars.</summary>
    private static (PolarScan Scan, Settings Settings) Load(string path, UserSettings user)
    {
        GreyImage image = new ImageDecoder().Read(path);
        Settings settings =
            user.Resolve(DatasetFolder.ImpliedBy(DatasetLayout.OfScanFolder(Path.GetDirectoryName(Path.GetFullPath(path))!)));
        ScanBuilder builder = new();
        PolarScan scan = builder.Build(stampNs: 1, image, settings.Input, path);
        Log.Information("{Path}: {Radar}; {Form}", path, settings.DescribeRadar(), builder.Form);
        return (scan, settings);
    }
}
