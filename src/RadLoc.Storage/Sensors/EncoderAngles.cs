namespace RadLoc.Storage.Sensors;

/// <summary>Turns the encoder counts of a sweep into angles, where they describe one.</summary>
internal static class EncoderAngles
{
    /// <summary>Fills in angles that never fall, and marks the spokes that repeat an angle or overlap the first.</summary>
    /// <returns>False, with nothing changed, if the counts are no sweep, as where the field holds a packet counter.</returns>
    public static bool TryRead(ReadOnlySpan<ushort> counts, int countsPerTurn, Span<float> azimuths, Span<bool> dropped)
    {
        if (countsPerTurn == 0 || UsualStep(counts, countsPerTurn) is not (> 0 and int usual)) return false;

        int anchor = 0;
        while (Math.Abs(Step(counts[anchor], counts[anchor + 1], countsPerTurn) - usual) > usual / 2) anchor++;
        long start = counts[anchor] - (long)anchor * usual, reached = counts[anchor];
        for (int spoke = 0; spoke < counts.Length; spoke++)
        {
            long angle = reached + (long)(spoke - anchor) * usual;
            if (spoke > anchor)
            {
                int step = Step(counts[anchor], counts[spoke], countsPerTurn);
                if (step == 0 || step >= countsPerTurn - 4 * usual && spoke - anchor < counts.Length / 2)
                    (angle, dropped[spoke]) = (reached, true);
                else if (IsInStep(counts, spoke, countsPerTurn, usual))
                    (angle, reached, anchor) = (reached + step, reached + step, spoke);
            }
            if (angle - start >= countsPerTurn) (angle, dropped[spoke]) = (start + countsPerTurn - 1, true);
            azimuths[spoke] = (float)(Math.Tau * angle / countsPerTurn);
        }

        // An angle guessed for a spoke with a wild count may overshoot the next measured one.
        for (int spoke = counts.Length - 2; spoke >= 0; spoke--) azimuths[spoke] = Math.Min(azimuths[spoke], azimuths[spoke + 1]);
        return true;
    }

    /// <summary>The median step, or 0 if it does not carry the spokes once round or too few steps are like it.</summary>
    private static int UsualStep(ReadOnlySpan<ushort> counts, int countsPerTurn)
    {
        Span<int> steps = stackalloc int[counts.Length];
        int moving = 0;
        for (int spoke = 1; spoke < counts.Length; spoke++)
        {
            if (counts[spoke] != counts[spoke - 1]) steps[moving++] = Step(counts[spoke - 1], counts[spoke], countsPerTurn);
        }
        if (moving < 8) return 0;

        steps[..moving].Sort();
        int median = steps[moving / 2];
        double turns = (double)median * counts.Length / countsPerTurn;
        return turns is > 0.5 and < 1.25 && steps[moving * 4 / 5] <= 4 * median ? median : 0;
    }

    /// <summary>A count is believed if a neighbour bears it out. That keeps the spokes on both sides of a gap.</summary>
    private static bool IsInStep(ReadOnlySpan<ushort> counts, int spoke, int countsPerTurn, int usual)
    {
        int before = spoke > 0 ? Step(counts[spoke - 1], counts[spoke], countsPerTurn) : 0;
        int after = spoke + 1 < counts.Length ? Step(counts[spoke], counts[spoke + 1], countsPerTurn) : 0;
        return before > 0 && before <= 4 * usual || after > 0 && after <= 4 * usual;
    }

    /// <summary>
    /// How far the encoder moved forwards. A count that it cannot reach gives half a turn, which is never in step.
    /// </summary>
    private static int Step(int from, int to, int countsPerTurn) =>
        from > countsPerTurn || to > countsPerTurn ? countsPerTurn / 2 : (to - from + countsPerTurn) % countsPerTurn;
}
