using System.Runtime.ExceptionServices;

namespace RadLoc.Evaluation.Trials;

internal static class Cores
{
    /// <summary>
    /// Works on the items side by side. A failure is thrown as itself, so that bad input is still reported as such.
    /// </summary>
    public static TResult[] Map<T, TResult>(IReadOnlyList<T> items, int threads, Func<T, TResult> work)
    {
        var results = new TResult[items.Count];
        try
        {
            Parallel.For(0, items.Count, new ParallelOptions { MaxDegreeOfParallelism = threads }, i =>
                results[i] = work(items[i]));
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }
        return results;
    }
}
