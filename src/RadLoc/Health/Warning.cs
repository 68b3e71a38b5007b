namespace RadLoc;

/// <summary>Something that the user must know of, since results are missing or wrong without it.</summary>
/// <param name="Cause">The kind of fault, in snake_case, such as <c>odometry_slip</c>. It is the key on /diagnostics.</param>
/// <param name="Text">What happened, when, and what to do.</param>
public sealed record Warning(string Cause, string Text)
{
    /// <summary>Whether the fault stands until it is over, as being lost does. Otherwise it is an event.</summary>
    public bool Stands { get; init; }

    /// <summary>Whether it only says that the standing fault of this cause has ended. It then has no text.</summary>
    public bool IsOver => Text.Length == 0;

    /// <summary>Ends the standing warning of this cause, if there is one.</summary>
    internal static Warning Over(string cause) => new(cause, "");

    /// <summary>An instant as a warning names it: seconds on the clock of the stamps.</summary>
    internal static string Time(long stampNs) => FormattableString.Invariant($"{stampNs / 1e9:F2} s");
}
