using RadLoc.Options;

namespace RadLoc.Storage.Configuration;

/// <summary>The map, and the back ends that the graph goes to.</summary>
internal sealed record MapOptions
{
    [Option("map", "The map file to create or continue. Empty uses a temporary one.")]
    public string Path { get; init; } = "";

    [Option("localize", "Find the vehicle in the map, and add nothing to it.")]
    public bool Localize { get; init; }
}
