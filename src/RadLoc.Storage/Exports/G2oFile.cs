using System.Globalization;
using RadLoc.Graph;
using RadLoc.Odometry;

namespace RadLoc.Storage.Exports;

/// <summary>
/// A planar pose graph in g2o's text format. There an edge's information is along the axes of its end, where our
/// covariances are along those of its start.
/// </summary>
/// <param name="Ids">The file's name for each vertex, in rising order.</param>
/// <param name="Graph">The first edge between two successive vertices is odometry. All others are loops.</param>
internal sealed record G2oFile(IReadOnlyList<ulong> Ids, PoseGraph Graph)
{
    private const long MaxCharacters = 2_000_000_000;
    private const double MaxMagnitude = 1e30;

    /// <summary>Writes the optimised vertices and every edge. A keyframe's id is its position in the graph.</summary>
    public static void Write(TextWriter text, SolvedGraph solved, OdometryFrames frames = default)
    {
        Edge Converted(Edge edge) =>
            edge with { Pose = frames.Relative(edge.Pose), Covariance = frames.Relative(edge.Covariance) };
        var graph = new PoseGraph(
            [.. solved.Poses.Select(frames.Relative)], [.. solved.Graph.Odometry.Select(Converted)],
            [.. solved.Graph.Loops.Concat(solved.Graph.Constraints).Select(Converted)]);
        new G2oFile([.. solved.Poses.Select((_, vertex) => (ulong)vertex)], graph).Write(text);
    }

    public void Write(TextWriter text)
    {
        foreach (var (id, pose) in Ids.Zip(Graph.Vertices))
            text.Write(FormattableString.Invariant($"VERTEX_SE2 {id} {Spell(pose)}\n"));

        // g2o holds one vertex by itself, and cannot solve a graph that has a second part unless that is held too.
        var parts = new DisjointSets(Ids.Count);
        foreach (Edge edge in Graph.Odometry.Concat(Graph.Loops)) parts.Join(edge.From, edge.To);
        ulong[] origins = [.. Ids.Where((_, vertex) => parts.FirstOf(vertex) == vertex)];
        foreach (ulong id in origins.Length > 1 ? origins : []) text.Write(FormattableString.Invariant($"FIX {id}\n"));
        foreach (Edge edge in Graph.Odometry.Concat(Graph.Loops))
        {
            Covariance3 m = edge.Covariance.Rotated(-edge.Pose.Yaw).Inverse();
            string information = string.Join(' ', new[] { m.XX, m.XY, m.XYaw, m.YY, m.YYaw, m.YawYaw }
                .Select(entry => (entry + 0.0).ToString("G12", CultureInfo.InvariantCulture)));
            text.Write(
                FormattableString.Invariant($"EDGE_SE2 {Ids[edge.From]} {Ids[edge.To]} {Spell(edge.Pose)} {information}\n"));
        }
    }

    public static G2oFile Read(string path)
    {
        SortedDictionary<ulong, Pose2> vertices = [];
        List<(Line Line, ulong From, ulong To, Edge Edge)> edges = [];
        foreach (var (index, text) in TextFile.Lines(path, MaxCharacters).Index())
        {
            var line = new Line(path, index + 1, text.Split('#')[0].Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
            switch (line.Words.FirstOrDefault()?.ToUpperInvariant())
            {
                case null or "FIX":
                    break;
                case "VERTEX_SE2":
                    line.Require(4, "an id, x, y and yaw");
                    if (!vertices.TryAdd(line.Id(1), line.Pose(2)))
                        throw line.Refusal($"vertex {line.Id(1)} is given twice. Remove one.");
                    break;
                case "EDGE_SE2":
                    line.Require(11, "two ids, x, y, yaw and six entries of information");
                    if (line.Id(1) == line.Id(2)) throw line.Refusal("the edge joins a vertex to itself. Remove it.");
                    edges.Add((line with { Words = [] }, line.Id(1), line.Id(2), EdgeIn(line)));
                    break;
                default:
                    throw line.Refusal(
                        $"'{line.Shown(0)}' is not VERTEX_SE2 or EDGE_SE2. Give a planar g2o file, " +
                        "with '#' before any other text.");
            }
        }

        // Some published graphs list edges alone.
        if (vertices.Count == 0)
            foreach (var edge in edges) vertices[edge.From] = vertices[edge.To] = default;
        if (vertices.Count == 0)
            throw new BadInputException($"{path} holds no VERTEX_SE2 or EDGE_SE2. Give a planar g2o file or a map.");

        ulong[] ids = [.. vertices.Keys];
        int VertexOf(ulong id, Line line) => Array.BinarySearch(ids, id) is >= 0 and int vertex
            ? vertex
            : throw line.Refusal($"the edge names vertex {id}, which the file does not give. Add it, or remove the edge.");
        return new G2oFile(ids, Sorted(
            [.. vertices.Values],
                edges.Select(e => e.Edge with { From = VertexOf(e.From, e.Line), To = VertexOf(e.To, e.Line) })));
    }

    private static PoseGraph Sorted(Pose2[] vertices, IEnumerable<Edge> edges)
    {
        List<Edge> odometry = [], loops = [];
        var reached = new bool[vertices.Length];
        foreach (Edge edge in edges)
        {
            Edge forward = edge.Forward();
            if (forward.To != forward.From + 1 || reached[forward.To])
            {
                loops.Add(edge);
                continue;
            }
            reached[forward.To] = true;
            odometry.Add(forward);
        }
        return new PoseGraph(vertices, odometry, loops);
    }

    private static Edge EdgeIn(Line line)
    {
        Pose2 pose = line.Pose(3);
        var information = new Covariance3(
            line.Number(6), line.Number(7), line.Number(8), line.Number(9), line.Number(10), line.Number(11));
        return information.IsPositiveDefinite
            && information.Inverse().Rotated(pose.Yaw) is { IsPositiveDefinite: true } covariance
            ? new Edge(0, 0, pose, covariance)
            : throw line.Refusal(
                "the information is not positive definite. Give its upper triangle row by row: I11 I12 I13 I22 I23 I33.");
    }

    private static string Spell(Pose2 pose) => FormattableString.Invariant($"{pose.X:F6} {pose.Y:F6} {pose.Yaw:F9}");

    private readonly record struct Line(string Path, int Count, string[] Words)
    {
        public BadInputException Refusal(string reason) => new($"{Path}, line {Count}: {reason}");

        public string Shown(int word) => new([.. Words[word].Take(40).Select(c => char.IsControl(c) ? '?' : c)]);

        public void Require(int values, string what)
        {
            if (Words.Length - 1 != values) throw Refusal($"{Words[0]} takes {what}: {values} values, not {Words.Length - 1}.");
        }

        public ulong Id(int word) => ulong.TryParse(Words[word], CultureInfo.InvariantCulture, out ulong id)
            ? id
            : throw Refusal($"'{Shown(word)}' is not an id. Ids are whole numbers from 0.");

        public double Number(int word) =>
            double.TryParse(Words[word], NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
                && Math.Abs(number) <= MaxMagnitude
                ? number
                : throw Refusal($"'{Shown(word)}' is not a usable number. Write a finite one, with a decimal point.");

        public Pose2 Pose(int word) => new(Number(word), Number(word + 1), Pose2.Wrap(Number(word + 2)));
    }
}
