using System.Numerics.Tensors;

namespace RadLoc.Places;

/// <summary>Finds the places whose spectrum signatures are nearest in L2.</summary>
internal sealed class SignatureSearch(int candidates)
{
    private const int Length = SpectrumRings.SignatureLength;
    private const int MaxLeaves = 1000;

    private readonly KdTree _tree = new(Length);

    public void Add(ReadOnlySpan<byte> signature) => _tree.Add(KeyOf(signature, stackalloc float[Length]));

    public Span<Neighbour> Search(ReadOnlySpan<byte> signature, int rowLimit) =>
        _tree.Search(KeyOf(signature, stackalloc float[Length]), rowLimit, new Neighbour[candidates], MaxLeaves);

    private static Span<float> KeyOf(ReadOnlySpan<byte> signature, Span<float> key)
    {
        TensorPrimitives.ConvertTruncating(signature, key);
        return key;
    }
}
