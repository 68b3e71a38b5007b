namespace RadLoc;

internal static class Sorted
{
    /// <summary>The position of the first item that has reached the key, or their count. A binary search.</summary>
    public static int FirstWhere<T, TKey>(List<T> sorted, TKey key, Func<T, TKey, bool> isReached)
    {
        int low = 0, high = sorted.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = isReached(sorted[middle], key) ? (low, middle) : (middle + 1, high);
        }
        return low;
    }
}
