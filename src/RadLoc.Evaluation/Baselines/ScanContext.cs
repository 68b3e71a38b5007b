using System.Numerics.Tensors;
using RadLoc.Places;

namespace RadLoc.Evaluation.Baselines;

/// <summary>
/// The baseline, Radar Scan Context (Kim et al., "MulRan", ICRA 2020): the polar image shrunk to rings and sectors. A KD-tree
/// on the rings' means shortlists, and the mean cosine distance of the sectors, at the best turn, ranks.
/// </summary>
internal sealed class ScanContext(int candidates)
{
    public const int Rings = 40, Sectors = 120;
    private const double FarthestMetres = 200;

    private readonly KdTree _ringKeys = new(Rings);
    private readonly List<byte[]> _descriptors = [];

    /// <summary>
    /// The mean grey level of each cell, sector by sector. The rings divide <paramref name="reachMetres"/> evenly.
    /// </summary>
    public static byte[] Describe(PolarScan scan, double reachMetres)
    {
        int Edge(int ring) => Math.Min(scan.Bins, (int)Math.Round(ring * reachMetres / Rings / scan.MetresPerBin));
        Span<int> sums = stackalloc int[Sectors * Rings], spokes = stackalloc int[Sectors];
        Span<int> widened = stackalloc int[scan.Bins];
        for (int spoke = 0; spoke < scan.Spokes; spoke++)
        {
            if (!scan.Spoke(spoke).ContainsAnyExcept((byte)0)) continue;
            int sector = ((int)Math.Floor(scan.AzimuthOf(spoke) / Math.Tau * Sectors + 1e-3) % Sectors + Sectors) % Sectors;
            spokes[sector]++;
            TensorPrimitives.ConvertTruncating(scan.Spoke(spoke), widened);
            for (int ring = 0; ring < Rings; ring++)
                sums[sector * Rings + ring] += TensorPrimitives.Sum<int>(widened[Edge(ring)..Edge(ring + 1)]);
        }

        byte[] cells = new byte[sums.Length];
        for (int cell = 0; cell < cells.Length; cell++)
        {
            int samples = spokes[cell / Rings] * (Edge(cell % Rings + 1) - Edge(cell % Rings));
            cells[cell] = (byte)Math.Round((double)sums[cell] / Math.Max(1, samples));
        }
        return cells;
    }

    /// <summary>The radar's range, up to that of the radar that the descriptor was made for.</summary>
    public static double ReachOf(PolarScan scan) => Math.Min(scan.Bins * scan.MetresPerBin, FarthestMetres);

    /// <summary>From 0 for the same scene at any heading, to 1. Empty sectors are left out.</summary>
    public static float Distance(byte[] query, byte[] match)
    {
        var (queryUnits, queryFilled) = UnitSectors(query, turns: 1);
        var (matchUnits, matchFilled) = UnitSectors(match, turns: 2);
        float best = 0;
        for (int turn = 0; turn < Sectors; turn++)
        {
            float shared = TensorPrimitives.Dot(queryFilled, matchFilled.AsSpan(turn, Sectors));
            if (shared > 0)
                best = Math.Max(best, TensorPrimitives.Dot(queryUnits, matchUnits.AsSpan(turn * Rings, query.Length)) / shared);
        }
        return 1 - best;
    }

    public void Add(byte[] descriptor)
    {
        _ringKeys.Add(RingKey(descriptor));
        _descriptors.Add(descriptor);
    }

    public Neighbour[] Search(byte[] query, int rowLimit) =>
    [
        .. _ringKeys.Search(RingKey(query), rowLimit, candidates)
            .Select(found => found with { Distance = Distance(query, _descriptors[found.Row]) }).Order(),
    ];

    private static float[] RingKey(byte[] descriptor)
    {
        float[] key = new float[Rings];
        for (int cell = 0; cell < descriptor.Length; cell++) key[cell % Rings] += (float)descriptor[cell] / Sectors;
        return key;
    }

    // With the sectors laid out twice over, every turn of the scan is one slice.
    private static (float[] Units, float[] Filled) UnitSectors(byte[] descriptor, int turns)
    {
        float[] units = new float[turns * descriptor.Length], filled = new float[turns * Sectors];
        for (int sector = 0; sector < filled.Length; sector++)
        {
            Span<float> unit = units.AsSpan(sector * Rings, Rings);
            TensorPrimitives.ConvertTruncating<byte, float>(descriptor.AsSpan(sector % Sectors * Rings, Rings), unit);
            float norm = TensorPrimitives.Norm(unit);
            if (norm == 0) continue;
            TensorPrimitives.Divide(unit, norm, unit);
            filled[sector] = 1;
        }
        return (units, filled);
    }
}
