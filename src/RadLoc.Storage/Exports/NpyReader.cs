using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;

namespace RadLoc.Storage.Exports;

/// <summary>Reads an array of numbers in NumPy's file format, as a row for each index of its first axis.</summary>
internal static partial class NpyReader
{
    private const int LongestHeader = 65_536, LongestRow = 1 << 24;

    private static readonly Dictionary<string, Func<byte[], float[]>> Types = new()
    {
        ["f2"] = Floats<Half>,
        ["f4"] = Floats<float>,
        ["f8"] = Floats<double>,
        ["i1"] = Floats<sbyte>,
        ["i2"] = Floats<short>,
        ["i4"] = Floats<int>,
        ["i8"] = Floats<long>,
        ["b1"] = Floats<byte>,
        ["u1"] = Floats<byte>,
        ["u2"] = Floats<ushort>,
        ["u4"] = Floats<uint>,
        ["u8"] = Floats<ulong>,
    };

    public static float[][] Read(string path) => FileErrors.Reading(path, () =>
    {
        using FileStream file = File.OpenRead(path);
        string header = HeaderOf(file)
            ?? throw new BadInputException($"{path} is not a .npy file. Write it with numpy.save, and not with savez.");
        Match type = TypePattern().Match(header);
        if (!Types.TryGetValue(type.Groups[2].Value, out Func<byte[], float[]>? convert))
            throw new BadInputException($"{path} does not hold real numbers. Save it with .astype('float32').");

        double[] shape = [.. ShapePattern().Match(header).Groups[1].Captures
            .Select(size => double.Parse(size.Value, CultureInfo.InvariantCulture))];
        double columns = shape.Skip(1).Aggregate(1.0, (product, size) => product * size);
        if (shape is not [>= 1 and <= LongestRow and var rows, _, ..] || columns is < 1 or > LongestRow)
            throw new BadInputException($"{path} has the shape ({string.Join(", ", shape)}). Give a matrix, one item a row.");

        int width = type.Groups[2].Value[1] - '0';
        if (file.Length - file.Position < rows * columns * width)
            throw new BadInputException($"{path} ends before its {rows} rows of {columns} numbers do. Write it again.");

        // Fortran's order runs down the columns. It also permutes the later axes, in the same way for every row.
        bool isFortran = FortranPattern().IsMatch(header);
        var (lines, length) = isFortran ? ((int)columns, (int)rows) : ((int)rows, (int)columns);
        byte[] bytes = new byte[length * width];
        float[][] read = new float[lines][];
        for (int line = 0; line < lines; line++)
        {
            file.ReadExactly(bytes);
            for (int at = 0; at < bytes.Length && type.Groups[1].Value == ">"; at += width) Array.Reverse(bytes, at, width);
            read[line] = convert(bytes);
        }
        return isFortran ? [.. Enumerable.Range(0, length).Select(row => Array.ConvertAll(read, column => column[row]))] : read;
    });

    private static string? HeaderOf(Stream file)
    {
        byte[] start = new byte[12];
        if (file.ReadAtLeast(start.AsSpan(0, 10), 10, throwOnEndOfStream: false) < 10 || start[0] != 0x93
            || !start.AsSpan(1).StartsWith("NUMPY"u8))
            return null;

        // From version 2 on, the header's length has four bytes and not two.
        if (start[6] > 1) _ = file.ReadAtLeast(start.AsSpan(10), 2, throwOnEndOfStream: false);
        byte[] header = new byte[Math.Min(BinaryPrimitives.ReadUInt32LittleEndian(start.AsSpan(8)), LongestHeader)];
        bool isWhole = file.ReadAtLeast(header, header.Length, throwOnEndOfStream: false) == header.Length;
        return isWhole && header.Length < LongestHeader ? Encoding.UTF8.GetString(header) : null;
    }

    private static float[] Floats<T>(byte[] bytes)
        where T : struct, INumberBase<T> =>
            Array.ConvertAll(MemoryMarshal.Cast<byte, T>(bytes).ToArray(), float.CreateSaturating);

    [GeneratedRegex("""['"]descr['"]\s*:\s*['"]([<>|=]?)(\w+)['"]""")]
    private static partial Regex TypePattern();

    [GeneratedRegex("""['"]shape['"]\s*:\s*\(\s*(?:([0-9]{1,18})L?\s*(?:,\s*|(?=\))))*\)""")]
    private static partial Regex ShapePattern();

    [GeneratedRegex("""['"]fortran_order['"]\s*:\s*True""")]
    private static partial Regex FortranPattern();
}
