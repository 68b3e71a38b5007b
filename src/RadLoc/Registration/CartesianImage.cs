using RadLoc.Scans;

namespace RadLoc.Registration;

/// <summary>
/// Makes and reads the image that method 'paper' stores: 144 by 144 pixels of 1.25 m with the radar at pixel (72, 72),
/// x along the rows' length, and four bits a pixel, the left pixel in the low bits.
/// </summary>
internal sealed class CartesianImage
{
    public const int Size = 144, Centre = Size / 2;
    public const float MetresPerPixel = 1.25f;

    private readonly float[] _sums = new float[Size * Size], _weights = new float[Size * Size];

    public static int LevelAt(ReadOnlySpan<byte> image, int column, int row) =>
        image[(row * Size + column) / 2] >> column % 2 * 4 & 15;

    /// <summary>Each pixel is the mean power that falls near it.</summary>
    public byte[] OfScan(PolarScan scan)
    {
        int step = Math.Max(1, (int)(MetresPerPixel / 2 / scan.MetresPerBin));
        for (int spoke = 0; spoke < scan.Spokes; spoke++)
        {
            var (sin, cos) = MathF.SinCos((float)-scan.AzimuthOf(spoke));
            ReadOnlySpan<byte> bins = scan.Spoke(spoke);
            for (int bin = 0; bin + step <= bins.Length; bin += step)
            {
                float range = (float)((bin + step / 2.0) * scan.MetresPerBin + scan.RangeOffset), power = 0;
                if (range > Centre * MetresPerPixel) break;
                foreach (byte value in bins.Slice(bin, step)) power += value;
                Spread(range * cos, range * sin, power / step);
            }
        }
        for (int i = 0; i < _sums.Length; i++) _sums[i] /= _weights[i] + 1e-6f;
        return Pack();
    }

    public byte[] OfPeaks(ReadOnlySpan<byte> peaks)
    {
        for (int i = 0; i < Peak.CountIn(peaks); i++)
        {
            Peak peak = Peak.Unpack(peaks, i);
            Spread(peak.X, peak.Y, peak.Strength);
        }
        foreach (ref float sum in _sums.AsSpan()) sum = MathF.Sqrt(sum);
        return Pack();
    }

    private void Spread(float xMetres, float yMetres, float value)
    {
        float x = xMetres / MetresPerPixel + Centre, y = yMetres / MetresPerPixel + Centre;
        if (!(x >= 0 && y >= 0 && x < Size - 1 && y < Size - 1)) return;
        int column = (int)x, row = (int)y;
        for (int corner = 0; corner < 4; corner++)
        {
            int c = column + corner % 2, r = row + corner / 2;
            float weight = (1 - Math.Abs(x - c)) * (1 - Math.Abs(y - r));
            _sums[r * Size + c] += weight * value;
            _weights[r * Size + c] += weight;
        }
    }

    private byte[] Pack()
    {
        byte[] image = new byte[Size * Size / 2];
        float scale = 15 / (_sums.Max() + 1e-6f);
        for (int i = 0; i < _sums.Length; i++) image[i / 2] |= (byte)((int)(_sums[i] * scale + 0.5f) << i % 2 * 4);
        Array.Clear(_sums);
        Array.Clear(_weights);
        return image;
    }
}
