using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;
using RadLoc.Verification;

namespace RadLoc.Fitting;

/// <summary>Fits the <see cref="LoopModel"/> by maximum likelihood.</summary>
internal static class ModelFit
{
    /// <summary>The inverse variance of a weak prior on each weight. It keeps them finite where examples separate.</summary>
    private const double Ridge = 0.02;

    /// <summary>A hypothesis then gets the log-odds of its views as they are.</summary>
    public static LoopModel To(IReadOnlyList<Example> examples)
    {
        double[][][] features = [.. examples.Select(example => LoopModel.Features(example.Evidence))];
        int[] sizes = [.. features[0].Select(part => part.Length)];
        double[][] Split(Vector<double> all) =>
            [.. sizes.Select((size, part) => all.SubVector(sizes[..part].Sum(), size).ToArray())];

        (double, Vector<double>) CostAndGradient(Vector<double> all)
        {
            double[][] weights = Split(all);
            var (cost, gradient) = (Ridge * all.DotProduct(all) / 2, Ridge * all);
            double[] chances = new double[sizes.Length];
            for (int i = 0; i < features.Length; i++)
            {
                double probability = 1;
                for (int part = 0; part < sizes.Length; part++)
                    probability *= chances[part] = LoopModel.Chance(weights[part], features[i][part]);
                probability = Math.Clamp(probability, 1e-300, 1 - 1e-14);
                cost -= Math.Log(examples[i].IsTrue ? probability : 1 - probability);
                double pull = examples[i].IsTrue ? -1 : probability / (1 - probability);
                for (int part = 0, at = 0; part < sizes.Length; part++)
                    foreach (double feature in features[i][part]) gradient[at++] += pull * (1 - chances[part]) * feature;
            }
            return (cost / features.Length, gradient / features.Length);
        }

        return new LoopModel([.. Split(Minimum(CostAndGradient, sizes.Sum())), [0, 1]]);
    }

    /// <summary>The model with the weights of a hypothesis's support fitted too.</summary>
    public static LoopModel To(LoopModel model, IReadOnlyList<Claim> claims)
    {
        Vector<double>[] features = [.. claims.Select(claim => Vector<double>.Build.Dense(LoopModel.Features(claim.Support)))];
        (double, Vector<double>) CostAndGradient(Vector<double> weights)
        {
            var (cost, gradient) = (Ridge * weights.DotProduct(weights) / 2, Ridge * weights);
            foreach (var (claim, feature) in claims.Zip(features))
            {
                double sign = claim.IsTrue ? 1 : -1, margin = sign * (claim.OtherLogOdds + weights.DotProduct(feature));
                cost += Math.Max(0, -margin) + Math.Log(1 + Math.Exp(-Math.Abs(margin)));
                gradient -= sign / (1 + Math.Exp(margin)) * feature;
            }
            return (cost / claims.Count, gradient / claims.Count);
        }
        return new LoopModel([.. model.Weights[..^1], [.. Minimum(CostAndGradient, features[0].Count)]]);
    }

    /// <summary>The file <c>LoopModel.Fitted.cs</c>.</summary>
    public static string SourceOf(LoopModel model) => $$"""
        namespace RadLoc.Verification;

        internal sealed partial record LoopModel
        {
            /// <summary>Written by scripts/fit-loop-model.</summary>
            public static LoopModel Fitted { get; } = new(
            [
        {{string.Join('\n', model.Weights.Select(part => $"        [{string.Join(", ", part)}],"))}}
            ]);
        }

        """;

    private static Vector<double> Minimum(Func<Vector<double>, (double, Vector<double>)> costAndGradient, int size) =>
        new BfgsMinimizer(1e-7, 1e-9, 1e-13, 5000)
            .FindMinimum(ObjectiveFunction.Gradient(costAndGradient), Vector<double>.Build.Dense(size))
            .MinimizingPoint.Map(weight => Math.Round(weight, 2));
}
