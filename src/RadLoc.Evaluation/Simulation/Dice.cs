namespace RadLoc.Evaluation.Simulation;

/// <summary>
/// SplitMix64 random numbers. Unlike <see cref="Random"/>, a generator costs nothing to make, so every scatterer and
/// every scan has its own, and nothing depends on the order in which they are rendered.
/// </summary>
internal struct Dice(ulong state)
{
    private ulong _state = state;

    public static Dice Of(long key, long subkey) => new(Mix(Mix((ulong)key) + (ulong)subkey));

    public long NextKey() => (long)Mix(_state += 0x9E3779B97F4A7C15);

    /// <summary>Uniform from 0 up to 1.</summary>
    public float Next() => ((ulong)NextKey() >> 40) * (1f / (1 << 24));

    public float Between(double low, double high) => (float)(low + (high - low) * Next());

    public int Below(int count) => (int)((ulong)NextKey() % (ulong)count);

    public bool Chance(double probability) => Next() < probability;

    /// <summary>Nearly normal with unit variance: the sum of four uniform numbers.</summary>
    public float Normal()
    {
        ulong bits = (ulong)NextKey();
        int sum = (ushort)bits + (ushort)(bits >> 16) + (ushort)(bits >> 32) + (ushort)(bits >> 48);
        return (sum - 131070) * (1.7320508f / 65536);
    }

    private static ulong Mix(ulong z)
    {
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9;
        z = (z ^ z >> 27) * 0x94D049BB133111EB;
        return z ^ z >> 31;
    }
}
