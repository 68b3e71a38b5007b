using RadLoc.Places;
using RadLoc.Scans;

namespace RadLoc.Storage.Exports;

internal enum Occupancy : byte
{
    Unknown,
    Free,
    Occupied,
}

/// <summary>
/// What is where now, from keyframes given oldest first. Evidence is weighed visit by visit: within one, a cell is
/// occupied where returns recur and few beams pass, which clears speckle and traffic. A clear visit overrules all before
/// it, and faint returns last only if later visits see them too.
/// </summary>
internal sealed partial class OccupancyGrid(RadarMap.Grid window)
{
    private const int TileSide = 64, Bearings = 400;

    /// <summary>How far a beam that meets nothing counts as having passed. Further out it may have gone over things.</summary>
    private const double ClearMetres = 40;

    /// <summary>A tile's visit ends when it has been out of reach for so much travel, or in reach for so much.</summary>
    private const double AwayMetres = 20, LongestVisitMetres = 200;

    /// <summary>A return counts in every cell this near, since those of one wall scatter by about as much.</summary>
    private const double SpreadMetres = 0.125;

    private readonly Dictionary<(int X, int Y), Tile> _tiles = [];
    private readonly double[] _clear = new double[Bearings];
    private KeyframeId _last;
    private double _travelled;
    private byte _scan;

    public RadarMap.Grid Window => window;

    public void Add(Place place, Pose2 pose)
    {
        bool follows = place.Keyframe.Id.Session == _last.Session && place.Keyframe.Id.Index == _last.Index + 1;
        (_travelled, _last) = (_travelled + (follows ? place.Keyframe.FromPrevious.Length : 2 * AwayMetres), place.Keyframe.Id);
        if (place.Peaks.Length == 0) return;
        _scan = (byte)(_scan % byte.MaxValue + 1);
        var view = new View(_scan, Math.Clamp((int)Math.Round(place.Keyframe.FromPrevious.Length), 1, 6));

        // In cells, from the window's lower left corner.
        double scale = 1 / window.MetresPerPixel;
        Pose2 radar = pose * place.Mount;
        radar = new Pose2((radar.X - window.Left) * scale, (radar.Y - window.Bottom) * scale, radar.Yaw);
        var around = new Surroundings(this, radar, (RadarMap.Reach + 1) * window.Scale * scale);

        for (int bearing = 0; bearing < Bearings; bearing++)
            _clear[bearing] = (place.HiddenSectors >> (bearing * 64 / Bearings) & 1) == 1 ? 0 : ClearMetres * window.Scale;
        var (sin, cos) = Math.SinCos(radar.Yaw);
        double spread = SpreadMetres * window.Scale * scale, stride = 2 * spread / Math.Ceiling(2 * spread);
        for (int i = 0; i < Peak.CountIn(place.Peaks); i++)
        {
            var (x, y, strength) = Peak.Unpack(place.Peaks, i);
            double range = Math.Sqrt(x * x + y * y);
            if (range > RadarMap.Reach * window.Scale) continue;
            double column = radar.X + scale * (cos * x - sin * y), row = radar.Y + scale * (sin * x + cos * y);
            for (double right = -spread; right <= spread + 1e-9; right += stride)
            {
                for (double up = -spread; up <= spread + 1e-9; up += stride)
                    around.At(column + right, row + up).Hit(view, strength);
            }

            // De-skewed peaks lie between the bearings, so each one stops the beams on both sides.
            int before = (int)((Math.Atan2(y, x) / Math.Tau + 1) * Bearings);
            foreach (int bearing in (ReadOnlySpan<int>)[before % Bearings, (before + 1) % Bearings])
                _clear[bearing] = Math.Min(_clear[bearing], range - Math.Max(0.5, 1.5 * window.MetresPerPixel));
        }
        for (int bearing = 0; bearing < Bearings; bearing++)
        {
            (sin, cos) = Math.SinCos(radar.Yaw + Math.Tau * bearing / Bearings);
            for (double cells = 0; cells < _clear[bearing] * scale; cells++)
                around.At(radar.X + cells * cos, radar.Y + cells * sin).Pass(view);
        }
    }

    /// <summary>Ends the visits under way. The cells go row by row from the lowest y, as in a nav_msgs/OccupancyGrid.</summary>
    /// <param name="fromCorner">Whether the points count from the window's lower left corner, and not in the map's frame.</param>
    public (Occupancy[] Cells, List<CloudPoint> Occupied) Finish(bool fromCorner = false)
    {
        var cells = new Occupancy[window.Width * window.Height];
        List<(int X, int Y, byte Strength)> hit = [];
        foreach (var ((tileX, tileY), tile) in _tiles)
        {
            tile.EndVisit();
            for (int i = 0; i < tile.Cells.Length; i++)
            {
                int x = tileX * TileSide + i % TileSide, y = tileY * TileSide + i / TileSide;
                if ((uint)x >= window.Width || (uint)y >= window.Height) continue;
                cells[y * window.Width + x] = tile.Cells[i].State;
                if (tile.Cells[i].State == Occupancy.Occupied) hit.Add((x, y, tile.Cells[i].Strength));
            }
        }
        if (window.MetresPerPixel <= 2 * SpreadMetres * window.Scale)
            hit.RemoveAll(cell => ClearIfAlone(cells, cell.X, cell.Y));
        var (left, bottom) = fromCorner ? (0, 0) : (window.Left, window.Bottom);
        return (cells, hit.ConvertAll(cell => new CloudPoint(
            (float)(left + (cell.X + 0.5) * window.MetresPerPixel),
            (float)(bottom + (cell.Y + 0.5) * window.MetresPerPixel), 0, cell.Strength)));
    }

    /// <summary>Each return counts in a block of cells, so even a pole fills several. A lone one is chance.</summary>
    private bool ClearIfAlone(Occupancy[] cells, int x, int y)
    {
        if (x == 0 || y == 0 || x == window.Width - 1 || y == window.Height - 1) return false;
        int at = y * window.Width + x;
        ReadOnlySpan<Occupancy> beside = [cells[at - 1], cells[at + 1], cells[at - window.Width], cells[at + window.Width]];
        if (beside.Contains(Occupancy.Occupied)) return false;
        cells[at] = beside.Count(Occupancy.Free) >= 2 ? Occupancy.Free : Occupancy.Unknown;
        return true;
    }

    private Tile Visit(int x, int y, double metresAway)
    {
        if (!_tiles.TryGetValue((x, y), out Tile? tile)) _tiles[(x, y)] = tile = new Tile { FirstSeenAt = _travelled };
        else if (_travelled - tile.LastSeenAt > AwayMetres || _travelled - tile.FirstSeenAt > LongestVisitMetres)
        {
            tile.EndVisit();
            tile.FirstSeenAt = _travelled;
        }
        (tile.LastSeenAt, tile.Nearest) = (_travelled, Math.Min(tile.Nearest, metresAway));
        return tile;
    }

    /// <summary>The tiles within reach of one scan.</summary>
    private readonly struct Surroundings
    {
        private readonly Tile[] _tiles;
        private readonly int _left, _bottom, _side;

        public Surroundings(OccupancyGrid grid, Pose2 radar, double reach)
        {
            _left = (int)Math.Floor((radar.X - reach - 1) / TileSide);
            _bottom = (int)Math.Floor((radar.Y - reach - 1) / TileSide);
            _side = (int)((2 * reach + 2) / TileSide) + 2;
            _tiles = new Tile[_side * _side];
            for (int i = 0; i < _tiles.Length; i++)
            {
                int x = _left + i % _side, y = _bottom + i / _side;
                double cells = double.Hypot((x + 0.5) * TileSide - radar.X, (y + 0.5) * TileSide - radar.Y);
                if (cells <= reach + TileSide) _tiles[i] = grid.Visit(x, y, cells * grid.Window.MetresPerPixel);
            }
        }

        public ref Cell At(double x, double y)
        {
            int column = (int)(x - _left * TileSide), row = (int)(y - _bottom * TileSide);
            return ref _tiles[row / TileSide * _side + column / TileSide].Cells[row % TileSide * TileSide + column % TileSide];
        }
    }

    private sealed class Tile
    {
        /// <summary>Of the nearest visit so far. One from much further away says nothing by seeing nothing.</summary>
        private double _nearestBefore = double.PositiveInfinity;

        public Cell[] Cells { get; } = new Cell[TileSide * TileSide];

        public double FirstSeenAt { get; set; }

        public double LastSeenAt { get; set; }

        public double Nearest { get; set; } = double.PositiveInfinity;

        public void EndVisit()
        {
            const double AlikeMetres = 8;
            bool isFirst = Nearest < _nearestBefore - AlikeMetres, isAsNear = Nearest <= _nearestBefore + AlikeMetres;
            foreach (ref Cell cell in Cells.AsSpan()) cell.EndVisit(isFirst, isAsNear);
            (_nearestBefore, Nearest) = (Math.Min(_nearestBefore, Nearest), double.PositiveInfinity);
        }
    }
}

/// <summary>The middle of an occupied cell and its strongest return, laid out as in a PCD file and a PointCloud2.</summary>
internal readonly record struct CloudPoint(float X, float Y, float Z, float Intensity);
