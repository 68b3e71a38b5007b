using RadLoc.Hypotheses;
using RadLoc.Loops;
using RadLoc.Places;
using RadLoc.Registration;
using RadLoc.Scans;
using RadLoc.Verification;

namespace RadLoc.Evaluation.Trials;

/// <summary>What the default method adds to the paper's.</summary>
internal enum Addition
{
    Deskew,
    Signature,
    SeveralCandidates,
    BothHalfTurns,
    Refinement,
    Prediction,
    Verification,
    Screening,
    RecentScans,
}

/// <summary>The default method, with stages that do without some of its additions.</summary>
internal sealed record AblatedPipeline(params Addition[] Without) : Pipeline
{
    public override Registrar NewRegistrar() => Without.Contains(Addition.BothHalfTurns) ? new OneHalfTurn() : new Registrar();

    public override Describer NewDescriber(DetectorOptions options, Registrar scans) =>
        Without.Contains(Addition.Deskew) ? new Skewed(options, scans) : base.NewDescriber(options, scans);

    public override IShortlister NewShortlister(LoopContext context) => new PlainerShortlister(context, Without);

    public override Verifier NewVerifier(Registrar scans) =>
        Without.Contains(Addition.Refinement) ? new Unrefined(scans) : base.NewVerifier(scans);

    public override ILoopCloser NewCloser(LoopContext context) =>
        Without.Contains(Addition.Verification) ? new UnverifiedCloser(context.Store, context.Verifier)
        : Without.Contains(Addition.Prediction) ? new Unpredicted(context, Model)
        : base.NewCloser(context);

    private sealed class Skewed(DetectorOptions options, Registrar scans) : SpectrumDescriber(options, scans)
    {
        protected override Place Complete(Place place, Sweep sweep, SweepMotion motion) => base.Complete(place, sweep, default);
    }

    private sealed class OneHalfTurn : Registrar
    {
        public override CoarsePose Correlate(ReadOnlySpan<byte> matchPeaks, double yaw) =>
            CorrelateAt(matchPeaks, Math.IEEERemainder(yaw, Math.PI));
    }

    private sealed class Unrefined(Registrar scans) : Verifier(scans)
    {
        public override Alignment Refine(Place match, Alignment coarse) => coarse;
    }

    private sealed class Unpredicted(LoopContext context, LoopModel model) : VerifiedCloser(context, model)
    {
        protected override IEnumerable<Node> Predict(Query query, bool wasOnMap) => [];
    }

    private sealed class PlainerShortlister(LoopContext context, Addition[] without) : Shortlister(context)
    {
        protected override List<Candidate> Shortlist(Search query, IEnumerable<int> predicted)
        {
            List<Candidate> all =
                base.Shortlist(without.Contains(Addition.RecentScans) ? query with { Recent = null } : query, predicted);
            return without.Contains(Addition.SeveralCandidates) ? [.. all.Take(1)] : all;
        }

        protected override Neighbour[] BySignature(Search query) => without.Contains(Addition.Signature)
            ? [] : base.BySignature(query);

        protected override IEnumerable<Candidate> Screened(List<Candidate> places, Search query) =>
            without.Contains(Addition.Screening) ? places : base.Screened(places, query);
    }
}
