using System.Collections;

namespace RadLoc.Scans;

/// <summary>
/// Tells from the far echoes whether the vehicle has moved. Odometry cannot: the radar's own is held still by the very
/// body that is to be found.
/// </summary>
internal sealed class SceneChange
{
    private const int Bearings = 400, Cells = 512, FewestEchoes = 20;
    private const float CellMetres = 0.2f, MostRepeated = 0.35f;

    private readonly BitArray _marked = new(Bearings * Cells);
    private int _markedCount;

    /// <summary>Whether these echoes were seen from elsewhere than the last that were. The first always are.</summary>
    public bool IsNewView(List<Echo> echoes, float scale)
    {
        float cellMetres = CellMetres * Math.Max(1, scale), nearest = BodyReturns.FarthestMetres * Math.Min(1, scale);
        bool IsLandmark(Echo echo) => echo.IsStrong && echo.Range > nearest && echo.Range < (Cells - 2) * cellMetres;
        int CellOf(Echo echo) =>
            (int)(VehicleMask.TurnsOf(echo) * Bearings + 0.5f) % Bearings * Cells + (int)(echo.Range / cellMetres);

        int count = 0, repeated = 0;
        foreach (Echo echo in echoes.Where(IsLandmark))
        {
            count++;
            repeated += _marked[CellOf(echo)] ? 1 : 0;
        }

        // A passing lorry hides many of a parked vehicle's echoes, but those that it leaves still repeat.
        if (count < FewestEchoes || repeated > MostRepeated * Math.Min(count, _markedCount)) return false;

        _marked.SetAll(false);
        _markedCount = count;
        foreach (int cell in echoes.Where(IsLandmark).Select(CellOf))
            _marked[cell - 1] = _marked[cell] = _marked[cell + 1] = true;
        return true;
    }
}
