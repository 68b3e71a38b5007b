using RadLoc.Evaluation.Metrics;
using RadLoc.Evaluation.Reports;
using RadLoc.Gnss;

namespace RadLoc.Evaluation.Tests.Reports;

public sealed class GnssFigureTests
{
    [Test]
    public void Fixes_that_are_used_and_set_aside_are_shown_along_the_path()
    {
        var drive = new OutAndBack();
        FixResult At(KeyframeId keyframe, bool isUsed, Pose2? residual) =>
            new(new KeyframeFix(keyframe, default, new Geodetic(55, 3), 1), isUsed, residual);
        FixResult[] fixes =
        [
            At(drive.Id(10), true, new Pose2(0.3, 0.4, 0)), At(drive.Id(20), false, new Pose2(30, 0, 0)),
            At(drive.Id(30), false, null), At(new OutAndBack().Id(5), true, new Pose2(9, 9, 0)),
        ];

        var score = GnssScore.Of(new ReceiverEstimate(drive.Id(0).Session, 1, 2) { Delay = 18 }, fixes, drive.Graph());

        Assert.That(score.Residuals, Is.EqualTo([new FixResidual(20, 0.3, 0.4, true), new FixResidual(40, 30, 0, false)]));
        Assert.That(
            ReportPage.Render(new RunReport("drive", drive.Graph()) { Gnss = [score] }),
            Does.Contain("1 fixes used and 2 set aside, median residual 0.50 m, delay 18.00 s").And.Contain("GNSS residuals"));
    }
}
