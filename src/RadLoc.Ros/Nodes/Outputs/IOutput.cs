using RadLoc.Ros.Messages;

namespace RadLoc.Ros.Nodes.Outputs;

/// <summary>Something that the loop-closure node makes of its detections.</summary>
internal interface IOutput
{
    /// <summary>Called on the worker for each scan in turn, when the map already holds its keyframe and its loops.</summary>
    void Add(Detection detection, RosFrames frames);
}
