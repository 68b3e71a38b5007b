using System.Globalization;
using System.Reflection;
using System.Text.Json;
using RadLoc.Options;
using RadLoc.Storage.Sensors;

namespace RadLoc.Storage.Configuration;

/// <summary>One option of <see cref="Settings"/> under its flat name: its documentation, its value and its parser.</summary>
internal sealed class Parameter
{
    private const BindingFlags AnyInstance = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private readonly PropertyInfo _group;
    private readonly PropertyInfo _property;
    private readonly OptionAttribute _option;

    private Parameter(PropertyInfo group, PropertyInfo property, OptionAttribute option) =>
        (_group, _property, _option) = (group, property, option);

    /// <summary>In the order of their declarations.</summary>
    public static IReadOnlyList<Parameter> All { get; } =
    [
        .. from part in typeof(Settings).GetProperties()
           from property in part.PropertyType.GetProperties(AnyInstance).OrderBy(property => property.MetadataToken)
           let option = property.GetCustomAttribute<OptionAttribute>()
           where option is not null
           select new Parameter(part, property, option),
    ];

    public string Name => _option.Name;

    public string Meaning => _option.Meaning;

    public string Unit => _option.Unit;

    public bool ShapesMap => _option.ShapesMap;

    public bool IsLive => _option.IsLive;

    /// <summary>Its least and greatest value, if it has both.</summary>
    public (double Min, double Max)? Range =>
        _option is { Min: > double.MinValue, Max: < double.MaxValue } ? (_option.Min, _option.Max) : null;

    /// <summary>The name of the member of <see cref="Settings"/> that holds it.</summary>
    public string Group => _group.Name;

    /// <summary>The words that it takes, or none if it is not a choice.</summary>
    public IReadOnlyList<string> Choices =>
        Type.IsEnum ? [.. Enum.GetNames(Type).Select(SnakeCase)] : Name == "sensor" ? Sensor.Names : [];

    /// <summary>Its choices or its range in words, or nothing if its type says it all.</summary>
    public string Allowed =>
        Choices.Count > 0 ? string.Join(", ", Choices)
        : Range is var (min, max) ? $"{Format(min)} to {Format(max)}"
        : _option.Min > double.MinValue ? $"at least {Format(_option.Min)}"
        : _option.Max < double.MaxValue ? $"at most {Format(_option.Max)}"
        : "";

    private Type Type => _property.PropertyType;

    /// <summary>Ignores case.</summary>
    public static Parameter? Find(string name) =>
        All.FirstOrDefault(parameter => parameter.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    /// <summary>Ignores case. The error for an unknown name suggests the nearest.</summary>
    public static Parameter Named(string name) => Find(name)
        ?? throw new BadInputException($"There is no parameter '{name}'. Did you mean " +
            $"'{Spelling.Nearest(name, All.Select(parameter => parameter.Name))}'? 'radloc config' lists them all.");

    /// <summary>The proper spelling of a name, if the value suits it. Otherwise the error says where the two came from.</summary>
    public static string Checked(string name, string value, string? file = null, long line = 0)
    {
        try
        {
            Parameter parameter = Named(name);
            parameter.Parse(value);
            return parameter.Name;
        }
        catch (BadInputException error) when (file is not null)
        {
            throw new BadInputException($"{file}, line {line}: {error.Message}", error);
        }
    }

    /// <summary>
    /// The value as the user gives it, in a type that ROS has: bool, long, double, string, double[] or string[].
    /// </summary>
    public object ValueIn(Settings settings) => _property.GetValue(_group.GetValue(settings)) switch
    {
        int whole => (long)whole,
        Enum choice => SnakeCase(choice.ToString()),
        Pose2 pose => NumbersOf(settings.Input.ZDown ? pose.Mirrored() : pose),
        IEnumerable<string> words => words.ToArray(),
        var other => other!,
    };

    /// <summary>False if it is left to be estimated. Its value is then only where the estimate starts.</summary>
    public bool HasValueIn(Settings settings) =>
        _group.PropertyType.GetProperty($"Gives{_property.Name}", AnyInstance)?.GetValue(_group.GetValue(settings)) is not false;

    /// <summary>The value as YAML that both we and ROS read back with the same type.</summary>
    public string TextIn(Settings settings) => YamlOf(ValueIn(settings));

    /// <summary>Changes settings that nobody else holds yet.</summary>
    public void Set(Settings settings, string text) => _property.SetValue(_group.GetValue(settings), Parse(text));

    /// <summary>A copy of the settings with this parameter changed.</summary>
    public Settings With(Settings settings, string text)
    {
        Settings copy = settings with { };
        _group.SetValue(
            copy, typeof(object).GetMethod(nameof(MemberwiseClone), AnyInstance)!.Invoke(_group.GetValue(copy), null));
        Set(copy, text);
        return copy;
    }

    public object Parse(string text)
    {
        if (_option.IsPath) return HomeFolder.Expand(text);
        if (Type == typeof(string)) return Choices.Count == 0 || text.Length == 0 ? text : Choices[IndexOfChoice(text)];
        if (Type.IsEnum) return Enum.GetValues(Type).GetValue(IndexOfChoice(text))!;
        if (Type == typeof(double)) return ParseNumber(text);
        if (Type == typeof(bool)) return ParseBoolean(text);
        if (Type == typeof(int))
            return ParseNumber(text) is var number && double.IsInteger(number)
                ? (int)number
                : throw Refusal(text, "takes a whole number.");
        if (Type == typeof(Pose2))
        {
            return ItemsOf(text) is [var x, var y, var yaw]
                ? new Pose2(ParseNumber(x), ParseNumber(y), ParseYaw(yaw))
                : throw Refusal(text, "takes three numbers, as in [1.5, 0.0, 3.14].");
        }
        return Type.IsAssignableFrom(typeof(string[]))
            ? ItemsOf(text)
            : throw new NotSupportedException($"'{Name}' is a {Type}.");
    }

    private bool ParseBoolean(string text) => text.ToLowerInvariant() switch
    {
        "true" or "yes" or "on" => true,
        "false" or "no" or "off" => false,
        _ => throw Refusal(text, "takes true or false."),
    };

    private double ParseNumber(string text)
    {
        if (!double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            || !double.IsFinite(number))
            throw Refusal(text, text.Contains(',') ? "takes a number with a decimal point, not a comma." : "takes a number.");
        return number >= _option.Min && number <= _option.Max
            ? number
            : throw Refusal(text, $"takes {Allowed} {Unit}".TrimEnd() + ".");
    }

    // More than a turn is almost surely meant as degrees, and would silently turn every constraint.
    private double ParseYaw(string text) =>
        ParseNumber(text) is var yaw && Math.Abs(yaw) <= Math.Tau + 0.01
            ? yaw
            : throw Refusal(text, "takes its yaw in radians, not degrees.");

    private int IndexOfChoice(string text)
    {
        int index = Choices.ToList().FindIndex(choice => choice.Equals(text, StringComparison.OrdinalIgnoreCase));
        return index >= 0
            ? index
            : throw Refusal(text, $"takes one of {Allowed}. Did you mean '{Spelling.Nearest(text, Choices)}'?");
    }

    private BadInputException Refusal(string text, string reason) => new($"'{Name}' cannot be '{text}': it {reason}");

    private static string[] ItemsOf(string list) =>
        [.. list.Trim().TrimStart('[').TrimEnd(']')
            .Split([',', ' ', '\t'], StringSplitOptions.RemoveEmptyEntries).Select(item => item.Trim('"', '\''))];

    // Adding zero turns the -0 of a mirrored pose into 0.
    private static double[] NumbersOf(Pose2 pose) => [pose.X + 0.0, pose.Y + 0.0, pose.Yaw + 0.0];

    private static string YamlOf(object value) => value switch
    {
        bool flag => flag ? "true" : "false",
        long whole => whole.ToString(CultureInfo.InvariantCulture),
        double number => Format(number) + (double.IsInteger(number) ? ".0" : ""),
        string word when word.Length > 0 && char.IsAsciiLetter(word[0])
            && word.All(c => char.IsAsciiLetterOrDigit(c) || c is '_' or '-') => word,
        Array items => $"[{string.Join(", ", items.Cast<object>().Select(YamlOf))}]",
        _ => $"'{value.ToString()!.Replace("'", "''")}'",
    };

    private static string Format(double number) => number.ToString("0.###############", CultureInfo.InvariantCulture);

    private static string SnakeCase(string name) => JsonNamingPolicy.SnakeCaseLower.ConvertName(name);
}
