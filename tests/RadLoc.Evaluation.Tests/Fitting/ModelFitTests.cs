using RadLoc.Fitting;
using RadLoc.Verification;

namespace RadLoc.Evaluation.Tests.Fitting;

public class ModelFitTests
{
    [Test]
    public void The_fit_finds_the_model_that_labelled_the_examples()
    {
        var known = new LoopModel([[1, 3, 1, 0], [0, -1, -3, 0], [-2, 9, 3, 0]]);
        var random = new Random(1);
        Example[] examples = [.. Enumerable.Range(0, 4000).Select(_ =>
        {
            var explained = new Explained(random.NextSingle(), random.NextSingle(), random.Next(200), random.NextSingle());
            var evidence = new Evidence(
                5 + 80 * random.NextSingle(), random.NextSingle(), random.NextSingle(), explained, explained, 1 + random.Next(9));
            return new Example(evidence, random.NextDouble() < known.Judge(evidence).Probability);
        })];

        LoopModel fitted = ModelFit.To(examples);

        Assert.That(
            examples.Average(one => Math.Abs(fitted.Judge(one.Evidence).Probability - known.Judge(one.Evidence).Probability)),
            Is.LessThan(0.025));
    }

    [Test]
    public void The_fit_finds_the_weights_of_support_that_labelled_the_hypotheses()
    {
        var random = new Random(1);
        Claim[] claims = [.. Enumerable.Range(0, 8000).Select(_ =>
        {
            var (support, other) = (new Support(4 * random.NextDouble(), random.NextDouble()), -5 * random.NextDouble());
            double logOdds = other - 1 + 1.5 * support.BestViews;
            return new Claim(support, other, random.NextDouble() < 1 / (1 + Math.Exp(-logOdds)));
        })];

        Assert.That(ModelFit.To(LoopModel.Fitted, claims).Weights[^1], Is.EqualTo((double[])[-1, 1.5]).Within(0.25));
    }

    [Test]
    public void The_source_holds_the_model_as_the_command_writes_it() => Assert.That(
        File.ReadAllText(Repository.At("src/RadLoc/Verification/LoopModel.Fitted.cs")),
        Is.EqualTo(ModelFit.SourceOf(LoopModel.Fitted)));

    [Test]
    public void The_table_counts_each_claim_in_its_range() => Assert.That(
        ReliabilityTable.Of([(0.75, true), (0.875, false), (0, false), (1, true)]),
        Is.EqualTo(new ReliabilityBin[] { new(0, 0.01, 1, 0, 0), new(0.7, 0.9, 2, 0.8125, 0.5), new(0.999, 1, 1, 1, 1) }));

    [Test]
    public void The_probability_holds_on_drives_that_it_was_not_fitted_on()
    {
        string[] kinds = ["next-aisle-then-home", "twin-streets", "motorway", "rear-120-blocked"];

        (double Probability, bool IsTrue)[] claims = [.. kinds.AsParallel().SelectMany(kind =>
        {
            return Examples.Of(TrainingSet.Open(kind, TrainingSet.HeldOutSeeds[0]))
                .Select(example => (LoopModel.Fitted.Judge(example.Evidence).Probability, example.IsTrue));
        })];

        ReliabilityBin[] bins = ReliabilityTable.Of(claims);
        Assert.That(bins.Sum(bin => bin.Count * Math.Abs(bin.Claimed - bin.Observed)) / claims.Length, Is.LessThan(0.04));
        Assert.That(claims.Where(claim => claim.Probability > 0.99).Average(claim => claim.IsTrue ? 1 : 0), Is.AtLeast(0.98));
        Assert.That(claims.Count(claim => claim.Probability > 0.99), Is.GreaterThan(claims.Count(claim => claim.IsTrue) / 3));
    }
}
