using RadLoc.Places;
using RadLoc.Registration;
using RadLoc.Verification;

namespace RadLoc.Loops;

/// <summary>The paper's way: the best candidate is registered, and is a loop.</summary>
internal sealed class PaperCloser(PaperRotation rotation, IKeyframeStore store) : ILoopCloser, IDisposable
{
    private readonly PaperRegistrar _registrar = new(rotation);

    public List<LoopStatus> Close(Query query, List<Candidate> shortlist)
    {
        if (shortlist is not [Candidate best, ..]) return [];
        Place match = store.Read(best.Row);
        CoarsePose found = _registrar.Register(match.Image, query.Place.Image);
        best.Rejection = Rejection.None;
        var alignment = new Alignment(new UncertainPose(found.Pose, PaperRegistrar.Covariance), found.Score);
        return [new LoopStatus(best.Register(match, query.Place, alignment), LoopState.Accepted)];
    }

    public void Dispose() => _registrar.Dispose();
}
