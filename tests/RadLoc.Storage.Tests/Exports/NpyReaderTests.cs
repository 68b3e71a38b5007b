using System.Text;
using RadLoc.Storage.Exports;

namespace RadLoc.Storage.Tests.Exports;

/// <summary>The files are laid out by hand, from NumPy's description of its format.</summary>
internal sealed class NpyReaderTests
{
    [TestCase("'descr': '<f4', 'fortran_order': False, 'shape': (2, 2), ", "0000803F 00000040 00004040 00008040")]
    [TestCase("'descr': '>f4', 'fortran_order': False, 'shape': (2, 2)", "3F800000 40000000 40400000 40800000")]
    [TestCase("'descr': '<f2', 'fortran_order': False, 'shape': (2, 1, 2), ", "003C 0040 0042 0044")]
    [TestCase("'shape': (2L, 2L), 'descr': '|u1', 'fortran_order': True", "01 03 02 04")]
    [TestCase("'descr': '<i2', 'fortran_order': False, 'shape': (2, 2), ", "0100 0200 0300 0400", 2)]
    public void Matrix_is_read_in_any_type_and_order(string header, string data, int version = 1) =>
        Assert.That(Read(Npy(header, data, version)), Is.EqualTo(new float[][] { [1, 2], [3, 4] }));

    [TestCase("'descr': '|O', 'fortran_order': False, 'shape': (2, 2), ", "real numbers")]
    [TestCase("'descr': '<c8', 'fortran_order': False, 'shape': (2, 2), ", "real numbers")]
    [TestCase("'descr': '|u1', 'fortran_order': False, 'shape': (4,), ", "the shape (4)")]
    [TestCase("'descr': '|u1', 'fortran_order': False, 'shape': (0, 4), ", "the shape (0, 4)")]
    [TestCase("'descr': '|u1', 'fortran_order': False, 'shape': (9000000, 9000000), ", "ends before")]
    public void What_is_no_matrix_of_numbers_is_refused(string header, string message) => Assert.That(
        () => Read(Npy(header, "01020304", version: 1)), Throws.TypeOf<BadInputException>().With.Message.Contains(message));

    [Test]
    public void File_that_is_cut_short_anywhere_is_refused()
    {
        byte[] whole = Npy("'descr': '|u1', 'fortran_order': False, 'shape': (2, 2), ", "01020304", version: 2);

        for (int length = 0; length < whole.Length; length++) Assert.Throws<BadInputException>(() => Read(whole[..length]));
    }

    private static byte[] Npy(string header, string data, int version)
    {
        byte[] text = Encoding.ASCII.GetBytes($"{{{header}}}  \n");
        return
        [
            0x93, .. "NUMPY"u8, (byte)version, 0, .. BitConverter.GetBytes(text.Length)[..(2 * version)], .. text,
            .. Convert.FromHexString(data.Replace(" ", "", StringComparison.Ordinal)),
        ];
    }

    private static float[][] Read(byte[] file)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllBytes(folder.At("a.npy"), file);
        return NpyReader.Read(folder.At("a.npy"));
    }
}
