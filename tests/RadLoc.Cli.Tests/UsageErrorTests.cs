namespace RadLoc.Cli.Tests;

public sealed class UsageErrorTests
{
    [TestCase(
        "", "needs a command: run, calibrate, register, demo, simulate, node, backend, play, eval, paper, map, info, config.")]
    [TestCase("map", "needs a command: info, sessions, loops, merge, optimize, repair, prune, remove, link, report, export.")]
    [TestCase("rnu drive", "Did you mean 'run'?")]
    [TestCase("map optimise town.radloc", "Did you mean 'optimize'?")]
    [TestCase("run drive --out out --odometery poses.tum", "Did you mean --odometry?")]
    [TestCase("run drive --out out --ros-args -p sensor:=oxford", "takes no --ros-args")]
    [TestCase("run --out out --odometery poses.tum drive", "Did you mean --odometry?")]
    [TestCase("backend -p use_sim_time:=true", "takes ROS arguments only")]
    [TestCase("help", "needs a command")]
    [TestCase("run drive", "'--out' is required")]
    public void A_mistyped_command_line_is_answered_with_its_cause(string line, string cause)
    {
        Radloc.Outcome outcome = Radloc.Run(line.Split(' ', StringSplitOptions.RemoveEmptyEntries));

        Assert.That((outcome.ExitCode, outcome.Output), Is.EqualTo((2, "")));
        Assert.That(outcome.Errors, Does.Contain(cause));
    }
}
