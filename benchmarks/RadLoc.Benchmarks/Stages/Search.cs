using System.Numerics;
using BenchmarkDotNet.Attributes;
using RadLoc.Benchmarks.Inputs;
using RadLoc.Places;

namespace RadLoc.Benchmarks.Stages;

/// <summary>
/// Searches a million places. The queries are new ground, which is the worst case: no place is near enough to prune by.
/// </summary>
public class Search
{
    private const int Places = 1_000_000, Queries = 32, KeyLength = 20, Candidates = 10;

    private static readonly Lazy<Index> Shared = new(() => new Index());

    private Index _index = null!;

    /// <summary>The share of the linear scans' candidates that the two searches find.</summary>
    internal static (double Coarse, double Signature) Agreement
    {
        get
        {
            Index index = Shared.Value;
            static double Share(IEnumerable<Neighbour> exact, Neighbour[] found) =>
                exact.Average(a => found.Any(b => a.Row == b.Row) ? 1 : 0);
            return (
                index.Queries.Average(query => Share(index.Scan(query.Bands), index.Bands.Coarse(query.Bands, Places))),
                index.Queries.Average(query =>
                    Share(index.Scan(query.Signature), index.Signatures.Search(query.Signature, Places))));
        }
    }

    [GlobalSetup]
    public void Load() => _index = Shared.Value;

    [Benchmark(OperationsPerInvoke = Queries)]
    public int LinearScan() => _index.Queries.Sum(query => _index.Scan(query.Bands).Length);

    [Benchmark(OperationsPerInvoke = Queries)]
    public int Coarse() => _index.Queries.Sum(query => _index.Bands.Coarse(query.Bands, Places).Length);

    [Benchmark(OperationsPerInvoke = Queries)]
    public int BothShortlists() =>
        _index.Queries.Sum(query =>
            _index.Bands.Search(query.Bands, Places).Length + _index.Signatures.Search(query.Signature, Places).Length);

    private sealed class Index
    {
        // The weighted near bands, unrotated, with one place in each lane.
        private readonly float[] _keys = new float[Places * KeyLength];
        private readonly List<byte[]> _signatures = [];

        public Index()
        {
            foreach (var (row, place) in FilledMap.Places(Places + 50 * Search.Queries).Index())
            {
                if (row >= Places)
                {
                    if (row % 50 == 49) Queries.Add(place);
                    continue;
                }
                Bands.Add(place.Bands);
                Signatures.Add(place.Signature);
                _signatures.Add(place.Signature);
                int lanes = Vector<float>.Count;
                for (int k = 0; k < KeyLength; k++)
                    _keys[(row / lanes * KeyLength + k) * lanes + row % lanes] = (k + 1) * place.Bands[k];
            }
        }

        public BandSearch Bands { get; } = new(new DetectorOptions());

        public SignatureSearch Signatures { get; } = new(Loops.Shortlister.SignaturesPerCandidate * Candidates);

        public List<Place> Queries { get; } = [];

        public Neighbour[] Scan(float[] bands)
        {
            Vector<float>[] query = [.. bands.Take(KeyLength).Select((band, k) => new Vector<float>((k + 1) * band))];
            ReadOnlySpan<Vector<float>> keys =
                System.Runtime.InteropServices.MemoryMarshal.Cast<float, Vector<float>>(_keys.AsSpan());
            var nearest = new NearestRows(Candidates);
            for (int row = 0; row < Places; row += Vector<float>.Count, keys = keys[KeyLength..])
            {
                ReadOnlySpan<Vector<float>> block = keys[..query.Length];
                Vector<float> sum = Vector<float>.Zero;
                for (int k = 0; k < query.Length; k++) sum += (block[k] - query[k]) * (block[k] - query[k]);
                if (Vector.GreaterThanAll(sum, new Vector<float>(nearest.Bound))) continue;
                for (int lane = 0; lane < Vector<float>.Count; lane++) nearest.Offer(row + lane, sum[lane]);
            }
            return nearest.ToArray();
        }

        public Neighbour[] Scan(byte[] signature)
        {
            var nearest = new NearestRows(Candidates);
            foreach (var (row, other) in _signatures.Index())
            {
                int sum = 0;
                for (int i = 0; i < signature.Length; i++) sum += (signature[i] - other[i]) * (signature[i] - other[i]);
                nearest.Offer(row, sum);
            }
            return nearest.ToArray();
        }
    }
}
