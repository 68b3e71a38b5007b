using RadLoc.Evaluation.Metrics;

namespace RadLoc.Evaluation.Reports;

/// <summary>Says which loops were published and then taken back, since a back end may still hold them.</summary>
internal static class WithdrawalNotice
{
    public static Html Draw(RunReport report)
    {
        if (report.Withdrawn.Count == 0) return Html.Empty;
        IEnumerable<Html> reasons =
            from status in report.Withdrawn
            group status.Loop by status.Reason into loops
            let wrong = report.Truth is { } truth ? $" ({LoopScore.Of(loops, truth).False:N0} false by the truth)" : ""
            select Html.Of($"<li>{$"{loops.Count():N0}"}{wrong}: {loops.Key}</li>");
        return $"""
            <section class="verdict warn" id="withdrawn"><h2>{$"{report.Withdrawn.Count:N0}"} published and then withdrawn</h2>
            <p>These loops are in no other figure here. A back end that does not follow loop_status still holds them.</p>
            <ul>{reasons}</ul></section>
            """;
    }
}
