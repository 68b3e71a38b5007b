namespace RadLoc.Storage.Maps;

/// <summary>
/// The reasons of a loop's status that programs act on. Maps and fleets hold them as text, so they never change.
/// </summary>
internal static class LoopReasons
{
    public const string LeftOut = "the optimised graph contradicts it";

    public const string Linked = "the user added it";

    public const string Removed = "the user removed it";

    /// <summary>Removed, and without it the graph no longer has its ends at one place.</summary>
    public const string Separated = "the user separated these places";

    public const string JoinsSeparated = "it joins places that the user separated";
}
