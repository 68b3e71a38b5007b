using RadLoc.Storage.Exports;

namespace RadLoc.Evaluation.Trials;

/// <summary>Another method's descriptors of one drive, from a NumPy file with a row for each scan or each keyframe.</summary>
internal sealed class OutsideDescriptors
{
    private readonly float[][] _rows;

    public OutsideDescriptors(string path)
    {
        (Path, _rows) = (path, NpyReader.Read(path));
        if (Array.FindIndex(_rows, row => !row.All(float.IsFinite)) is >= 0 and int bad)
            throw new BadInputException($"Row {bad} of {path} holds a NaN or an infinity, so it has no distance. Replace those.");
    }

    public string Path { get; }

    public int Length => _rows[0].Length;

    /// <param name="isKeyframe">For each scan that was read.</param>
    public IEnumerable<float[]> OfKeyframes(IReadOnlyList<bool> isKeyframe)
    {
        int keyframes = isKeyframe.Count(flag => flag);
        if (_rows.Length == isKeyframe.Count) return _rows.Where((_, scan) => isKeyframe[scan]);
        return _rows.Length == keyframes
            ? _rows
            : throw new BadInputException($"{Path} has {_rows.Length} rows, but its drive has {isKeyframe.Count} readable scans "
                + $"and {keyframes} keyframes. Give a row for each scan, in the order of their stamps.");
    }
}
