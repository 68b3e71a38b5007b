using RadLoc.Gnss;

namespace RadLoc.Places;

/// <summary>
/// Holds the places that the detector matches against, in rows numbered from 0 in the order added.
/// Sessions may interleave, and a session's indices may have gaps. A keyframe's edge leads from the last stored one of its
/// session.
/// </summary>
internal interface IKeyframeStore
{
    /// <summary>Tells of the loops that the optimiser has withdrawn or accepted again.</summary>
    event Action<IReadOnlyList<LoopStatus>>? Revised
    {
        add { }
        remove { }
    }

    /// <summary>If so, the detector matches against the store and never adds to it.</summary>
    bool IsReadOnly { get; }

    /// <summary>Every row's keys, in order, streamed.</summary>
    IEnumerable<PlaceKeys> ReadKeys();

    /// <summary>The latest status of each loop that was ever accepted.</summary>
    IEnumerable<LoopStatus> ReadLoops();

    /// <summary>The place under the calibration of its session's newest place.</summary>
    Place Read(int row);

    /// <summary>One row's <see cref="Place.Rings"/>. A whole shortlist is read this way, so it must be cheap.</summary>
    byte[] ReadRings(int row);

    /// <summary>Appends a place and the loops that were accepted or withdrawn with it: all of them, or none.</summary>
    void Add(Place place, IReadOnlyList<LoopStatus> changes);

    /// <summary>In the order added. A store that does not outlast its detector need not keep them.</summary>
    IEnumerable<KeyframeFix> ReadFixes() => [];

    void Add(KeyframeFix fix)
    {
    }

    /// <summary>Of a store that can be localised in: each row's pose, or null if it is not in the map's frame.</summary>
    Pose2?[]? ReadPosesInMap() => null;

    /// <summary>Lets the store drop old visits between two places. If it says so, rows or loops have changed.</summary>
    bool PruneIfDue() => false;
}
