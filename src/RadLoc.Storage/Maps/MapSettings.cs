using System.Text.Json;
using RadLoc.Storage.Configuration;

namespace RadLoc.Storage.Maps;

/// <summary>The detector's settings as a map stores them: by their parameter names, spelled as in a parameter file.</summary>
internal static class MapSettings
{
    /// <summary>Those that all sessions of a map share.</summary>
    public static Dictionary<string, string> Shaping(DetectorOptions options) => Spell(options, parameter => parameter.ShapesMap);

    /// <summary>All of them, as a JSON object of texts.</summary>
    public static string Record(DetectorOptions options) =>
        JsonSerializer.Serialize(Spell(options, parameter => parameter.Group == nameof(Settings.Detector)));

    /// <summary>The inverse of <see cref="Record"/>. Another program may have written anything there, which gives none.</summary>
    public static Dictionary<string, string> Recorded(string json)
    {
        try
        {
            return JsonSerializer.Deserialize<Dictionary<string, string>>(json) ?? [];
        }
        catch (JsonException)
        {
            return [];
        }
    }

    /// <summary>These options, with the shaping ones taken from a map.</summary>
    public static DetectorOptions Adopt(DetectorOptions options, IEnumerable<KeyValuePair<string, string>> stored, string mapName)
    {
        var settings = new Settings { Detector = options with { } };
        foreach (var (name, text) in stored)
        {
            try
            {
                Parameter.Named(name).Set(settings, text);
            }
            catch (BadInputException error)
            {
                throw new BadInputException(
                    $"{mapName} was made with {name}: {text}, which this version does not know. Upgrade RadLoc.", error);
            }
        }
        return settings.Detector;
    }

    public static void RequireSame(DetectorOptions given, DetectorOptions ofMap, string mapName)
    {
        Dictionary<string, string> ours = Shaping(given);
        var differing = Shaping(ofMap).Where(setting => ours[setting.Key] != setting.Value).ToList();
        if (differing.Count == 0) return;
        throw new BadInputException(
            $"{mapName} was made with {string.Join(", ", differing.Select(s => $"{s.Key}: {s.Value} (not {ours[s.Key]})"))}, " +
            "and descriptors made otherwise cannot be compared with its own. Use the map's settings, or name another map.");
    }

    private static Dictionary<string, string> Spell(DetectorOptions options, Func<Parameter, bool> chosen) =>
        Parameter.All.Where(chosen)
            .ToDictionary(parameter => parameter.Name, parameter => parameter.TextIn(new Settings { Detector = options }));
}
