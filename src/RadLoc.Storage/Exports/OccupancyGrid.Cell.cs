namespace RadLoc.Storage.Exports;

// What one cell remembers, and how a visit changes that.
internal sealed partial class OccupancyGrid
{
    /// <summary>A scan counts for the travel that it stands for, so that neither speed nor keyframe spacing matters.</summary>
    private readonly record struct View(byte Scan, int Metres);

    /// <summary>Counts each scan once, since the beams of one scan crowd near the radar.</summary>
    private struct Cell
    {
        private const int Believed = 2, Certain = 3;

        /// <summary>In metres of travel.</summary>
        private const int FewViews = 18, FewPasses = 6;

        private byte _hits, _passes, _lastScan, _belief;
        private bool _wasPassed;

        public byte Strength { get; private set; }

        public readonly Occupancy State =>
            _belief >= Believed ? Occupancy.Occupied : _wasPassed ? Occupancy.Free : Occupancy.Unknown;

        public void Hit(View view, float strength)
        {
            Strength = (byte)Math.Max(_hits == 0 ? 0 : Strength, strength);
            if (_lastScan != view.Scan) (_hits, _lastScan) = (byte.CreateSaturating(_hits + view.Metres), view.Scan);
        }

        public void Pass(View view)
        {
            if (_lastScan != view.Scan) (_passes, _lastScan) = (byte.CreateSaturating(_passes + view.Metres), view.Scan);
        }

        public void EndVisit(bool isFirst, bool isAsNear)
        {
            // Faint returns where no beam has ever passed are mostly reflections, behind the wall that made them.
            bool recurs = _hits >= FewViews && _hits >= 2 * _passes, isPlain = isFirst || _wasPassed || _hits >= 2 * FewViews;
            int belief = recurs ? Math.Max(_belief + 1, isPlain ? Believed : 0)
                : _passes >= FewPasses && _passes > _hits ? 0
                : isAsNear && _hits < FewViews ? (_belief == Certain ? Believed : 0)
                : _belief;
            // Once seen occupied, a cell that then falls out of sight is unknown, not free.
            _wasPassed = !recurs && (_wasPassed || _passes >= Math.Max(FewPasses, (int)_hits));
            (_belief, _hits, _passes, _lastScan) = ((byte)Math.Clamp(belief, 0, Certain), 0, 0, 0);
        }
    }
}
