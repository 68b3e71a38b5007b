using System.CommandLine;
using RadLoc.Evaluation.Simulation;
using RadLoc.Ros.Bags.Writing;
using RadLoc.Ros.Messages;
using RadLoc.Storage;
using RadLoc.Storage.Configuration;
using RadLoc.Storage.Images;
using RadLoc.Storage.Recordings;
using RadLoc.Storage.Sensors;

namespace RadLoc.Cli;

/// <summary><c>radloc simulate</c>: writes a drive with exact truth.</summary>
internal static class SimulateCommand
{
    public static Command Create()
    {
        Option<string> output = Flag("out", "DIR", "A new or empty folder.");
        Option<string> odometry =
            Flag("odometry", "FILE", "The route's real odometry. Without it: simulated, drifting by about 1 %.");
        Option<string>[] recipeFlags =
        [
            Flag("route", "FILE", "The true path, as TUM or any other stamped trajectory. Without it: the demo's town."),
            Flag("site", "NAME", $"A built-in place, with a route for each --day: {string.Join(", ", Site.Names)}."),
            Flag("sensor", "NAME", $"{string.Join(", ", Sensor.Names)}. The default is radiate."),
            Flag(
                "format",
                "FORMAT",
                "native (the sensor's dataset layout, the default), mcap, or recipe (no scans: they are rendered when read)."),
            Flag("seed", "N", "Decides the world. The default is 1."),
            Flag("day", "N", "The same world so many days later, with other parked cars, traffic and noise."),
            Flag("weather", "WEATHER", "clear (the default), rain or snow."),
            Flag("hidden", "DEGREES", "The vehicle hides a sector this wide."),
            Flag("body", "METRES", "The vehicle's own body returns echoes up to this range."),
            Flag("bearing", "DEGREES", "Where the hidden sector and the body lie, anticlockwise from ahead. The default is 180."),
            Flag("mount", "X,Y,YAW", "The radar's pose on the vehicle. Only a recipe tells this and the next two to its reader."),
            Flag("time-offset", "SECONDS", "The scans' stamps are so far behind the odometry's clock."),
            Flag("doppler-beta", "SECONDS", "The radar's Doppler coefficient. Without it: the sensor's."),
            Flag("from", "METRES", "Starts this far along the route."),
            Flag("to", "METRES", "Ends this far along the route."),
            Flag(
                "world",
                "FILE",
                "Builds the streets along this route, to drive one world on several. Without it: along --route."),
        ];
        output.Required = true;

        Command command = new("simulate", "Writes a simulated drive with exact truth, as a dataset folder or a bag.");
        foreach (Option<string> flag in recipeFlags.Prepend(output).Append(odometry)) command.Add(flag);
        command.SetAction(parsed =>
        {
            Recipe recipe = recipeFlags.Aggregate(
                new Recipe(), (soFar, flag) => parsed.GetValue(flag) is { } text ? soFar.With(flag.Name[2..], text) : soFar);
            Simulate(recipe, parsed.GetValue(odometry), parsed.GetRequiredValue(output));
        });
        return command;
    }

    private static void Simulate(Recipe recipe, string? odometryPath, string folder)
    {
        using var drive = new SimulatedDrive(recipe.ToScenario(odometryPath) with { Gyro = new SimulatedGyro() });
        SimulationFolder.Write(folder, recipe, drive, () => ProgressBar.Show("scans", drive.Count, advance =>
        {
            void OnScan()
            {
                lock (advance) advance("simulated");
            }

            if (recipe.Format == SimulationFormat.Native) new NativeLayout(drive, folder).Write(OnScan);
            if (recipe.Format == SimulationFormat.Mcap) BagWriter.Create(folder, bag => Record(drive, bag, OnScan));
        }));

        double metres = drive.MetresAt(drive.StampOf(drive.Count - 1)) - drive.MetresAt(drive.StampOf(0));
        string needs = recipe.Format == SimulationFormat.Mcap
            ? $"--sensor {recipe.Sensor}"
            : $"--odometry {Shell.Word(Path.Combine(folder, SimulationFolder.Odometry))}";
        Console.WriteLine($"Simulated {drive.Count} {recipe.Sensor} scans over {metres:F0} m in {folder}. To evaluate them:");
        Console.WriteLine($"  radloc eval {Shell.Word(folder)} {needs} --out results");
    }

    private static void Record(SimulatedDrive drive, BagWriter bag, Action onScan)
    {
        if (!RosTime.CanHold(drive.StampOf(drive.Count - 1) + Stamps.Second))
            throw new BadInputException(
                "The drive ends after January 2038, and ROS stamps do not reach so far. Use --format native.");

        var native = new NativeImage(drive.Radar);
        foreach (Reading reading in drive.Read(new Settings()))
        {
            if (reading is OdometryReading pose) bag.Write("/odom", OdometryMessage.From(pose), pose.StampNs);
            if (reading is not ScanReading { Scan: var scan }) continue;

            GreyImage image = native.Of(scan);
            ReadOnlyMemory<byte> pixels = image.Pixels[..(image.Height * image.Stride)];
            var message = new ImageMessage(
                Header.At(scan.StampNs, "radar"), (uint)image.Height, (uint)image.Width, "mono8", 0, (uint)image.Stride, pixels);
            bag.Write("/radar/polar", message, drive.Radar.SweepEndOf(scan.StampNs));
            onScan();
        }
    }

    private static Option<string> Flag(string name, string value, string description) =>
        new($"--{name}") { HelpName = value, Description = description };
}
