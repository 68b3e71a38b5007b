namespace RadLoc.Evaluation.Simulation;

/// <summary>Lines each street with one district after another, then fills the land behind them.</summary>
internal sealed class WorldBuilder(int seed, District[] districts, Route[] routes)
{
    private const double RoadClearance = 2.4;

    private readonly Roads _roads = new(routes);
    private readonly List<Shape> _shapes = [];
    private readonly List<Pose2> _parkingSpaces = [];
    private readonly Grid<(Pose2 Centre, double Radius)> _buildings = new(40);
    private Dice _dice = Dice.Of(seed, 0);

    public World Build()
    {
        int built = 0;
        foreach (List<Pose2> street in _roads.Streets)
        {
            for (int from = 0, length; from < street.Count; from += length)
            {
                length = Math.Min((int)_dice.Between(80, 140), street.Count - from);
                District district = districts[built++ % districts.Length];
                foreach (int side in (int[])[1, -1]) Line(street.GetRange(from, length), side, district);
            }
        }
        FillHinterland();
        return new World(_shapes, _parkingSpaces);
    }

    private void Line(List<Pose2> street, int side, District district)
    {
        for (int at = 0, width; at < street.Count; at += width)
        {
            width = district switch { District.Terrace => 9, District.Corridor => 6, _ => (int)_dice.Between(10, 28) };
            Pose2 kerb = _roads.Kerb(street[Math.Min(at + width / 2, street.Count - 1)], side);
            switch (district)
            {
                case District.Centre: CentreLot(kerb, width); break;
                case District.Suburb: SuburbLot(kerb, width); break;
                case District.Park: Plant(kerb * new Pose2(0, 14, 0), width / 2.0, 12, _dice.Below(6)); break;
                case District.Terrace: TerraceLot(kerb); break;
                case District.Corridor:
                    Add(new Shape(kerb * new Pose2(0, 2.5, 0), 3.1f, Material.BareWall, 0, _dice.NextKey()));
                    continue;
            }
            if (district != District.Terrace && _dice.Chance(0.6))
                AddPole(kerb * new Pose2(_dice.Between(-5, 5), _dice.Between(2, 3), 0));
            if (district != District.Park && _dice.Chance(0.6)) AddParking(kerb * new Pose2(0, 0.8, 0), width);
        }
    }

    private void CentreLot(Pose2 kerb, int width)
    {
        if (_dice.Chance(0.15)) return;
        float depth = _dice.Between(10, 24);
        Pose2 centre = kerb * new Pose2(0, _dice.Between(3.5, 8) + depth / 2, _dice.Between(-0.03, 0.03));
        AddBuilding(centre, width - _dice.Between(0, 3), depth, _dice.Between(-5, 5), _dice.NextKey());
    }

    private void SuburbLot(Pose2 kerb, int width)
    {
        Pose2 house = kerb * new Pose2(_dice.Between(-2, 2), _dice.Between(12, 22), _dice.Between(-0.2, 0.2));
        if (_dice.Chance(0.8))
            AddBuilding(house, _dice.Between(7, width - 2), _dice.Between(7, 12), _dice.Between(-6, 3), _dice.NextKey());
        if (_dice.Chance(0.6))
            Add(new Shape(kerb * new Pose2(0, 3.2, 0), width / 2f - 1.5f, Material.Fence, _dice.Between(-4, 6), _dice.NextKey()));
        Plant(kerb * new Pose2(0, 7, 0), width / 2.0, 3, _dice.Below(3));
    }

    private void TerraceLot(Pose2 kerb)
    {
        Add(Shape.Box(kerb * new Pose2(0, 10, 0), 8, 10, Material.Facade, 0, seed));
        Add(new Shape(kerb * new Pose2(0, 2.6, 0), 3.5f, Material.Fence, 0, seed));
    }

    private void FillHinterland()
    {
        const int Plot = 30, PlotsDeep = 5;
        HashSet<(int, int)> filled = [];
        foreach (Pose2 road in _roads.Streets.SelectMany(street => street.Where((_, metre) => metre % Plot == 0)))
        {
            for (int i = -PlotsDeep; i <= PlotsDeep; i++)
            {
                for (int j = -PlotsDeep; j <= PlotsDeep; j++)
                {
                    int x = (int)Math.Floor(road.X / Plot) + i, y = (int)Math.Floor(road.Y / Plot) + j;
                    if (filled.Add((x, y))) FillPlot(new Pose2((x + _dice.Next()) * Plot, (y + _dice.Next()) * Plot, road.Yaw));
                }
            }
        }
    }

    private void FillPlot(Pose2 plot)
    {
        if (!_roads.AreClearOf(plot, 26)) return;
        Pose2 turned = plot * new Pose2(0, 0, _dice.Chance(0.6) ? 0 : _dice.Between(0, Math.PI));
        if (_dice.Chance(0.45))
            AddBuilding(turned, _dice.Between(8, 28), _dice.Between(7, 16), _dice.Between(-6, 5), _dice.NextKey());
        else Plant(plot, 12, 12, _dice.Below(5));
        if (_dice.Chance(0.3)) AddPole(plot * new Pose2(_dice.Between(-12, 12), _dice.Between(-12, 12), 0));
    }

    private void Plant(Pose2 centre, double halfLength, double halfDepth, int trees)
    {
        for (int i = 0; i < trees; i++)
        {
            Pose2 trunk = centre * new Pose2(_dice.Between(-halfLength, halfLength), _dice.Between(-halfDepth, halfDepth), 0);
            Add(new Shape(trunk, _dice.Between(0.8, 3.5), Material.Foliage, _dice.Between(-5, 5), _dice.NextKey()));
        }
    }

    private void AddPole(Pose2 place) => Add(new Shape(place, 0.05f, Material.Pole, _dice.Between(-8, 8), _dice.NextKey()));

    private void AddParking(Pose2 middle, int width)
    {
        const int Bay = 7;
        for (double x = (Bay - width) / 2.0; x <= (width - Bay) / 2.0; x += Bay)
        {
            Pose2 space = middle * new Pose2(x, 0, 0);
            if (_roads.AreClearOf(new Shape(space, Bay / 2f, Material.Car, 0, 0), RoadClearance + 0.5)) _parkingSpaces.Add(space);
        }
    }

    private void AddBuilding(Pose2 centre, float length, float depth, float gainDb, long texture)
    {
        double radius = Math.Min(length, depth) / 2;
        if (_buildings.Around(centre, 30).Any(other => other.Centre.To(centre).Length < other.Radius + radius)) return;
        if (Add(Shape.Box(centre, length, depth, Material.Facade, gainDb, texture))) _buildings.Add(centre, (centre, radius));
    }

    /// <summary>Adds all of the shapes, or none if one is in the way of a route.</summary>
    private bool Add(params IEnumerable<Shape> shapes)
    {
        Shape[] parts = [.. shapes];
        if (!parts.All(part => _roads.AreClearOf(part, RoadClearance))) return false;
        _shapes.AddRange(parts.Select(part => part with { IsTall = part.Material == Material.Facade || part.Material.IsRound }));
        return true;
    }
}
