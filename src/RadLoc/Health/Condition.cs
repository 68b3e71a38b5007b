namespace RadLoc.Health;

/// <summary>A fault that comes and goes. It gives one warning when it begins, and ends that when it is over.</summary>
internal sealed class Condition(string cause)
{
    public bool Holds { get; private set; }

    /// <summary>Null unless this changes anything.</summary>
    public Warning? Set(bool holds, Func<string> text)
    {
        if (holds == Holds) return null;
        Holds = holds;
        return holds ? new Warning(cause, text()) { Stands = true } : Warning.Over(cause);
    }

    public void Set(bool holds, List<Warning> warnings, Func<string> text)
    {
        if (Set(holds, text) is { } warning) warnings.Add(warning);
    }
}
