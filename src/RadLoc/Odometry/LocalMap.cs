using System.Runtime.InteropServices;
using RadLoc.Registration;
using RadLoc.Scans;

namespace RadLoc.Odometry;

/// <summary>The few recent sweeps that scan matching fits to. They keep their echoes, and so can be de-skewed again.</summary>
internal sealed class LocalMap(double sweepPeriod)
{
    private const int MaxSweeps = 5;

    private readonly List<Reference> _references = [];
    private readonly List<(List<Echo> Echoes, Twist2 Velocity)> _sources = [];
    private readonly Stack<(SurfaceGrid Grid, List<Echo> Echoes)> _spare = [];
    private readonly byte[] _packed = new byte[EchoFinder.MaxEchoes * Peak.PackedBytes];

    /// <summary>Oldest first.</summary>
    public ReadOnlySpan<Reference> References => CollectionsMarshal.AsSpan(_references);

    public double DopplerBeta
    {
        get;
        set
        {
            if (field == value) return;
            field = value;
            for (int i = 0; i < _sources.Count; i++) SetVelocity(i, _sources[i].Velocity);
        }
    }

    public Twist2 VelocityOf(Index index) => _sources[index].Velocity;

    public void SetVelocity(Index index, Twist2 velocity)
    {
        _sources[index] = (_sources[index].Echoes, velocity);
        _references[index].Grid.Build(PeaksOf(index));
    }

    /// <summary>Its grid is of no use until it has been given its velocity.</summary>
    public void Add(Sweep sweep, Pose2 pose)
    {
        if (_references.Count == MaxSweeps) RemoveOldest();
        var (grid, echoes) = _spare.TryPop(out var spare) ? spare : (new SurfaceGrid(), []);
        echoes.Clear();
        echoes.AddRange(sweep.Echoes);
        _references.Add(new Reference(grid, pose));
        _sources.Add((echoes, default));
    }

    public void Clear()
    {
        while (_references.Count > 0) RemoveOldest();
    }

    /// <summary>Valid until the next call.</summary>
    public Span<byte> PeaksOf(Index index) => Peaks(_sources[index].Echoes, _sources[index].Velocity);

    /// <summary>Valid until the next call.</summary>
    public Span<byte> Peaks(List<Echo> echoes, Twist2 velocity) =>
        Deskew.Into(_packed, echoes, new SweepMotion(velocity, DopplerBeta: DopplerBeta), sweepPeriod);

    private void RemoveOldest()
    {
        _spare.Push((_references[0].Grid, _sources[0].Echoes));
        _references.RemoveAt(0);
        _sources.RemoveAt(0);
    }
}
