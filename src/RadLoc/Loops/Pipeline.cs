using RadLoc.Hypotheses;
using RadLoc.Places;
using RadLoc.Registration;
using RadLoc.Verification;

namespace RadLoc.Loops;

/// <summary>What the search and the closing of loops share.</summary>
internal sealed record LoopContext(DetectorOptions Options, IKeyframeStore Store, LoopGraph Graph, Verifier Verifier)
{
    public Submaps Submaps { get; } = new(Store);
}

/// <summary>The stages of the default method. The paper's method replaces them, and so does an ablation.</summary>
internal record Pipeline
{
    public LoopModel Model { get; init; } = LoopModel.Fitted;

    public static Pipeline For(DetectorOptions options) => options.IsPaper ? new PaperPipeline() : new Pipeline();

    public virtual Registrar NewRegistrar() => new();

    public virtual Describer NewDescriber(DetectorOptions options, Registrar scans) => new SpectrumDescriber(options, scans);

    public virtual IShortlister NewShortlister(LoopContext context) => new Shortlister(context);

    public virtual Verifier NewVerifier(Registrar scans) => new(scans, NewRegistrar());

    public virtual ILoopCloser NewCloser(LoopContext context) => new VerifiedCloser(context, Model);

    private sealed record PaperPipeline : Pipeline
    {
        public override Describer NewDescriber(DetectorOptions options, Registrar scans) => new PaperDescriber(options);

        public override IShortlister NewShortlister(LoopContext context) => new PaperShortlister(context.Options);

        public override ILoopCloser NewCloser(LoopContext context) =>
            new PaperCloser(context.Options.PaperRotation, context.Store);
    }
}
