namespace RadLoc.Storage.Maps;

/// <summary>
/// The reasons of a loop's status that programs act on. Maps and fleets hold them as text, so they never change.
/// </summary>
internal static class LoopReasons
{
    public const string LeftOut = "the optimised graph contradicts it";

    public const string Linked = "the user added it";

    public const string Removed = "the user removed it";

    public const string Separated = LoopStatus.Separated;

    public const string JoinsSeparated = "it joins places that the user separated";
}
