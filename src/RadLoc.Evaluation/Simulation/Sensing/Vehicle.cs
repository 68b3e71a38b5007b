namespace RadLoc.Evaluation.Simulation;

/// <summary>What the radar sees of the vehicle that carries it. The default is nothing, as on a mast.</summary>
internal sealed record Vehicle
{
    private const float HiddenLossDb = 60;

    /// <summary>Radians anticlockwise from the radar's x axis to the middle of the hidden sector and of the body.</summary>
    public double Bearing { get; init; } = Math.PI;

    /// <summary>The width of the sector that a cab or a trailer hides.</summary>
    public double HiddenRadians { get; init; }

    /// <summary>How far the body reaches. Its returns start at 3 m, fill a quarter of a turn and hide nothing.</summary>
    public double BodyMetres { get; init; }

    /// <summary>What a spoke loses, by its angle clockwise.</summary>
    public float LossDbAt(double azimuth) => Math.Abs(Pose2.Wrap(-azimuth - Bearing)) < HiddenRadians / 2 ? HiddenLossDb : 0;

    /// <summary>The body's returns in one sweep. They keep their places, but for a slight shake, and flicker.</summary>
    public void AddBody(List<Echo> echoes, SimulatedRadar radar, ref Dice flicker)
    {
        const double Nearest = 3, ReturnsPerMetre = 11;
        Dice own = Dice.Of(BitConverter.DoubleToInt64Bits(BodyMetres), 0);
        for (int i = 0; i < (BodyMetres - Nearest) * ReturnsPerMetre; i++)
        {
            double turns = (-Bearing - radar.FirstAzimuth) / Math.Tau + own.Between(-0.125, 0.125);
            float range = own.Between(Nearest, BodyMetres) + 0.02f * flicker.Normal();
            float power = Decibels.ToPower(own.Between(35, 58) + 1.5f * flicker.Normal());
            echoes.Add(new Echo((float)((turns - Math.Floor(turns)) * radar.Spokes), range, 0, power));
        }
    }
}
