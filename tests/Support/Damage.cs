using CsCheck;

namespace RadLoc.Testing;

/// <summary>Cuts and corrupts a parser's input in the same ways on every run.</summary>
internal static class Damage
{
    private const long MaxAllocatedBytes = 32 << 20;

    /// <summary>How many times the usual number of rounds to run. RADLOC_FUZZ sets it for a long run.</summary>
    public static int Effort { get; } =
        int.TryParse(Environment.GetEnvironmentVariable("RADLOC_FUZZ"), out int times) ? times : 1;

    /// <summary>
    /// Fails unless each damaged copy ends in a result or a <see cref="BadInputException"/>, in bounded time and memory.
    /// </summary>
    public static void Try(byte[] whole, int rounds, Action<byte[]> parse)
    {
        // Lengths and offsets live near the two ends, and their extreme values are the ones that break parsers.
        int edge = Math.Min(200, whole.Length - 1);
        Gen<int> place = Gen.OneOf(Gen.Int[0, whole.Length - 1], Gen.Int[0, edge],
            Gen.Int[whole.Length - 1 - edge, whole.Length - 1]);
        Gen<byte> value = Gen.OneOf(Gen.Byte, Gen.OneOfConst<byte>(0, 0x7F, 0x80, 0xFF));
        var damage = Gen.Select(Gen.Select(place, Gen.Int[1, 8], value).Array[0, 3],
            Gen.OneOf(place, Gen.Const(whole.Length), Gen.Const(whole.Length)));

        Task all = Task.Run(() =>
        {
            PCG random = new(1, 20);
            for (int round = 0; round < rounds * Effort; round++)
            {
                var (runs, length) = damage.Generate(random, null, out _);
                byte[] damaged = [.. whole];
                foreach (var (start, count, fill) in runs)
                    damaged.AsSpan(start, Math.Min(count, whole.Length - start)).Fill(fill);
                Parse(damaged[..length], parse,
                    $"Round {round}: cut to {length} of {whole.Length} bytes, "
                    + $"with (start, count, value) {string.Join(' ', runs)}");
            }
        });
        Assert.That(all.Wait(TimeSpan.FromMinutes(5 * Effort)), "The parser did not end.");
    }

    private static void Parse(byte[] damaged, Action<byte[]> parse, string how)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        try
        {
            parse(damaged);
        }
        catch (Exception error)
        {
            if (error is not BadInputException) throw new InvalidOperationException(how, error);
        }
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(MaxAllocatedBytes), how);
    }
}
