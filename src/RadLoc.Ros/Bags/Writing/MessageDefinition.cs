using RadLoc.Ros.Cdr;

namespace RadLoc.Ros.Bags.Writing;

/// <summary>The text of a message's .msg file and of those that it uses, by which programs without ROS decode a bag.</summary>
internal static class MessageDefinition
{
    public static string Of(MessageType type) => Fields(type) + string.Concat(
        Used(type).Distinct().Select(used => $"{new string('=', 80)}\nMSG: {ShortName(used)}\n{Fields(used)}"));

    private static IEnumerable<MessageType> Used(MessageType type) =>
        type.Fields.Select(field => field.Nested).OfType<MessageType>().SelectMany(nested => Used(nested).Prepend(nested));

    private static string Fields(MessageType type) => string.Concat(type.Fields.Select(field =>
    {
        string element = field.Nested is { } nested ? ShortName(nested) : field.Kind.ToString().ToLowerInvariant();
        string count = field.Count switch
        {
            FieldCount.One => "",
            FieldCount.Fixed => $"[{field.Capacity}]",
            FieldCount.Bounded => $"[<={field.Capacity}]",
            _ => "[]",
        };
        return $"{element}{count} {field.Name}\n";
    }));

    private static string ShortName(MessageType type) => type.Name.Replace("/msg/", "/");
}
