using RadLoc.Storage.Health;
using Serilog.Core;

namespace RadLoc.Storage.Tests.Health;

public sealed class WarningLogTests
{
    private static readonly TimeSpan Long = TimeSpan.FromHours(1);

    [Test]
    public void Whatever_is_logged_as_a_warning_is_kept_once()
    {
        WarningLog warnings = new();
        using Logger log = warnings.Before(Logger.None);

        log.Information("Opened");
        log.Warning("{Count} rows of {Path} are left out", 3, "a.csv");
        warnings.Report(new Warning("odometry_slip", "It slipped."), log);

        Assert.That(warnings.All, Is.EqualTo(new[] { "3 rows of a.csv are left out", "It slipped." }));
    }

    [Test]
    public void Only_news_reaches_the_output()
    {
        using Warnings output = new();
        WarningLog warnings = new();
        using Logger log = warnings.Before(Serilog.Log.Logger);

        for (int i = 1; i <= 40; i++)
        {
            log.Warning("The stamps are zero");
            log.Warning("Skipped scan {Index}", i);
            warnings.Report(new Warning("lost", "Lost.") { Stands = true }, log);
        }

        Assert.That(output.Lines, Is.EqualTo((string[])
        [
            "The stamps are zero", "Skipped scan 1", "Lost.", .. Enumerable.Range(2, 9).Select(i => $"Skipped scan {i}"),
            "Skipped scan 16. This has happened 16 times.", "Skipped scan 32. This has happened 32 times.",
        ]));
    }

    [Test]
    public void A_standing_warning_is_current_until_it_is_over_and_an_event_for_a_while()
    {
        WarningLog warnings = new();
        warnings.Report(new Warning("lost", "Lost.") { Stands = true }, Logger.None);
        warnings.Report(new Warning("odometry_slip", "It slipped."), Logger.None);
        Assert.That(warnings.Current(TimeSpan.Zero).Select(warning => warning.Cause), Is.EqualTo(new[] { "lost" }));

        warnings.Report(Warning.Over("lost"), Logger.None);

        Assert.That(warnings.Current(Long).Select(warning => warning.Cause), Is.EqualTo(new[] { "odometry_slip" }));
        Assert.That(warnings.All, Is.EqualTo(new[] { "Lost.", "It slipped." }));
    }

    [Test]
    public void A_cause_that_keeps_coming_back_is_counted_and_hides_no_other()
    {
        WarningLog warnings = new();
        for (int i = 1; i <= 1000; i++) warnings.Report(new Warning("odometry_slip", $"Slip {i}."), Logger.None);
        warnings.Report(new Warning("scan_gap", "A gap."), Logger.None);

        Assert.That(warnings.All.Skip(9), Is.EqualTo(new[] { "Slip 10.", "Slip 1000. This has happened 1000 times.", "A gap." }));
    }
}
