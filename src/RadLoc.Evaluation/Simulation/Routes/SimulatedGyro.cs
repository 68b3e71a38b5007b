namespace RadLoc.Evaluation.Simulation;

/// <summary>A gyro on the vehicle. The defaults are those of an automotive MEMS part.</summary>
internal sealed record SimulatedGyro
{
    public double RateHz { get; init; } = 50;

    /// <summary>Radians a second.</summary>
    public double Bias { get; init; } = double.DegreesToRadians(0.1);

    /// <summary>The share by which it overstates every turn.</summary>
    public double ScaleError { get; init; } = 0.002;

    /// <summary>White noise, as the radians that the heading wanders in the first second.</summary>
    public double NoiseDensity { get; init; } = double.DegreesToRadians(0.01);

    /// <summary>Each sample is the mean rate over one period around its stamp, so their sum is the whole turn.</summary>
    public IEnumerable<GyroSample> Along(Route route, long fromNs, long toNs, Dice dice)
    {
        long halfNs = (long)(0.5e9 / RateHz);
        for (long stampNs = fromNs; stampNs <= toNs; stampNs += 2 * halfNs)
        {
            double rate = route.At(stampNs - halfNs).To(route.At(stampNs + halfNs)).Yaw / (2e-9 * halfNs);
            yield return new GyroSample(
                stampNs, (1 + ScaleError) * rate + Bias + NoiseDensity * Math.Sqrt(RateHz) * dice.Normal());
        }
    }
}
