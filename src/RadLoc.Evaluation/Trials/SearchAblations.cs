using System.Numerics.Tensors;
using RadLoc.Evaluation.Metrics;
using RadLoc.Evaluation.Results;
using RadLoc.Places;

namespace RadLoc.Evaluation.Trials;

/// <summary>The paper's ablations of its place search, each of which changes one setting.</summary>
internal sealed class SearchAblations(DetectorOptions options)
{
    private const int NegativesPerQuery = 20;

    private readonly Dictionary<BandCfar, DescriptorTrial<float>> _bands = Enum.GetValues<BandCfar>().ToDictionary(
        cfar => cfar, cfar => new DescriptorTrial<float>(new BandDescriber(options with { Cfar = cfar }).Describe));

    public IEnumerable<DescriptorTrial<float>> Trials => _bands.Values;

    public IEnumerable<MethodResult> Score(PlaceProtocol protocol)
    {
        MethodResult Try(string name, DetectorOptions variant)
        {
            var search = new BandSearch(variant);
            return _bands[variant.Cfar].Score(
                new MethodResult(Study.Search, name), protocol, search.Add, (bands, limit) => [.. search.Search(bands, limit)]);
        }

        IReadOnlyList<float[]> descriptors = _bands[options.Cfar].Descriptors;
        foreach (int k in (int[])[8, 10, 20, 40]) yield return Try($"near_bands {k}", options with { NearBands = k });

        foreach (BandWeighting weighting in Enum.GetValues<BandWeighting>())
        {
            DetectorOptions weighted = options with { BandWeighting = weighting };
            MethodResult result = Try($"band_weighting {weighting.ToString().ToLowerInvariant()}", weighted);
            var search = new BandSearch(weighted);
            float[][] keys = [.. descriptors.Select(bands => search.KeyOf(bands, new float[options.NearBands]).ToArray())];
            result[Figure.KsPositive] = Mismatch(keys, PositivePairs(protocol));
            result[Figure.KsNegative] = Mismatch(keys, NegativePairs(protocol));
            yield return result;
        }

        yield return Try("cfar range", options with { Cfar = BandCfar.Range });
        yield return Try("cfar azimuth", options with { Cfar = BandCfar.Azimuth });
        yield return Try("band_distance mean_absolute", options with { BandDistance = BandDistance.MeanAbsolute });

        // With every band in the key and no weights, the coarse stage is the flat search and the fine one changes nothing.
        DetectorOptions l2 = options with { BandDistance = BandDistance.L2 };
        yield return Try("band_distance l2", l2);
        yield return Try("flat search, l2",
            l2 with { NearBands = Math.Max(1, descriptors[^1].Length), BandWeighting = BandWeighting.None });
    }

    /// <summary>How differently the pairs' true distances and their coarse keys' distances are distributed.</summary>
    private static double? Mismatch(float[][] keys, (int Row, int Query, double Metres)[] pairs) => KolmogorovSmirnov.OfScaled(
        [.. pairs.Select(pair => pair.Metres)],
        [.. pairs.Select(pair => (double)TensorPrimitives.Distance(keys[pair.Row], keys[pair.Query]))]);

    private static (int, int, double)[] PositivePairs(PlaceProtocol protocol) =>
        [.. from query in protocol.Queries from near in protocol.Around(query) select (near.Row, query, near.Distance)];

    private static (int, int, double)[] NegativePairs(PlaceProtocol protocol) =>
    [
        .. from query in protocol.Queries
           from row in Enumerable.Range(0, NegativesPerQuery)
               .Select(i => (int)((i + 0.5) * protocol.LimitOf(query) / NegativesPerQuery)).Distinct()
           let metres = protocol.TruePose(row, query)?.Length
           where metres >= PlaceRecall.Far
           select (row, query, metres.Value),
    ];
}
