using System.Globalization;
using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;

namespace RadLoc.Fitting.Sites;

/// <summary>The arrays of a file from <c>numpy.savez</c>, little-endian and in C's order.</summary>
internal sealed partial class NpzFile(string path) : IDisposable
{
    private readonly ZipArchive _archive = ZipFile.OpenRead(path);

    public bool Has(string name) => _archive.GetEntry(name + ".npy") is not null;

    public (T[] Values, int[] Shape) Read<T>(string name)
        where T : struct
    {
        using var reader = new BinaryReader(
            _archive.GetEntry(name + ".npy")?.Open() ?? throw new BadInputException($"{path} has no array '{name}'."));
        reader.ReadBytes(8);
        Match header = Header().Match(Encoding.ASCII.GetString(reader.ReadBytes(reader.ReadUInt16())));
        if (header.Groups["bytes"].Value != Marshal.SizeOf<T>().ToString(CultureInfo.InvariantCulture))
            throw new BadInputException($"'{name}' in {path} is not an array of {typeof(T).Name} in C's order.");

        int[] shape = [.. header.Groups["size"].Captures.Select(size => int.Parse(size.Value, CultureInfo.InvariantCulture))];
        var values = new T[shape.Aggregate(1, (product, size) => product * size)];
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return (values, shape);
    }

    /// <summary>Rows of x, y and a yaw that is not wrapped.</summary>
    public Pose2[] ReadPoses(string name) =>
        [.. Read<double>(name).Values.Chunk(3).Select(row => new Pose2(row[0], row[1], row[2]))];

    public void Dispose() => _archive.Dispose();

    [GeneratedRegex(@"'[<|][uf](?<bytes>\d)', 'fortran_order': False, 'shape': \((?:(?<size>\d+),? ?)+\)")]
    private static partial Regex Header();
}
