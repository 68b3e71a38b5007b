using RadLoc.Options;

namespace RadLoc.Storage.Configuration;

/// <summary>The map, and the back ends that the graph goes to.</summary>
internal sealed record MapOptions
{
    [Option("map", "The map file to create or continue. Empty uses a temporary one.", IsPath = true)]
    public string Path { get; init; } = "";

    [Option("localize", "Find the vehicle in the map, and add nothing to it.")]
    public bool Localize { get; init; }

    [Option("keep_visits", "How many visits to each place the map keeps, the newest. 0 keeps all.", Min = 0, Max = 1000)]
    public int KeepVisits { get; init; }

    [Option("map_frame", "The name of the map's frame.")]
    public string Frame { get; init; } = "map";

    [Option("publish_hydra", "Also publish loops for Hydra, on external_loop_closures.")]
    public bool PublishHydra { get; init; }

    [Option("publish_kimera", "Also publish the graph for Kimera-PGMO, on pose_graph_incremental.")]
    public bool PublishKimera { get; init; }

    [Option("publish_dr_pogo", "Also publish loops for Dr-PoGO, on registration_relative_pose.")]
    public bool PublishDrPogo { get; init; }

    [Option("robot_id", "The robot's number in the messages for Hydra and Kimera-PGMO.", Min = 0, Max = 1000)]
    public int RobotId { get; init; }
}
