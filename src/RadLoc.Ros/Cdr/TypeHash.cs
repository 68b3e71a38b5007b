using System.Security.Cryptography;
using System.Text;

namespace RadLoc.Ros.Cdr;

/// <summary>
/// The hash by which ROS 2 names a type since Iron (REP 2011): SHA-256 of a JSON text whose every space is fixed.
/// </summary>
internal static class TypeHash
{
    public static string Of(MessageType type)
    {
        IEnumerable<string> referenced = NestedIn(type).Distinct().OrderBy(nested => nested.Name, StringComparer.Ordinal)
            .Select(Describe);
        string others = string.Join(", ", referenced);
        string json = $$"""{"type_description": {{Describe(type)}}, "referenced_type_descriptions": [{{others}}]}""";
        return "RIHS01_" + Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(json)));
    }

    private static IEnumerable<MessageType> NestedIn(MessageType type) =>
        type.Fields.Select(field => field.Nested).OfType<MessageType>().SelectMany(nested => NestedIn(nested).Append(nested));

    private static string Describe(MessageType type) =>
        $$"""{"type_name": "{{type.Name}}", "fields": [{{string.Join(", ", type.Fields.Select(Describe))}}]}""";

    private static string Describe(MessageField field) =>
        $$"""{"name": "{{field.Name}}", "type": {"type_id": {{(int)field.Kind + (int)field.Count}}, """
        + $$$"""
            "capacity": {{{field.Capacity}}}, "string_capacity": 0, "nested_type_name": "{{{field.Nested?.Name}}}"}}
            """;
}
