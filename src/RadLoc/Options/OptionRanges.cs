using System.Reflection;

namespace RadLoc.Options;

internal static class OptionRanges
{
    /// <summary>Holds the library's callers to the ranges that the options declare.</summary>
    public static DetectorOptions Checked(DetectorOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        foreach (PropertyInfo property in typeof(DetectorOptions).GetProperties())
        {
            if (property.GetCustomAttribute<OptionAttribute>() is not { } option) continue;
            bool InRange(double number) => number >= option.Min && number <= option.Max;
            object? value = property.GetValue(options);
            bool valid = value switch
            {
                double number => InRange(number),
                int number => InRange(number),
                Pose2 pose => InRange(pose.X) && InRange(pose.Y) && InRange(pose.Yaw),
                Enum choice => Enum.IsDefined(property.PropertyType, choice),
                _ => true,
            };
            string allowed = value is Enum ? "one of its named values" : $"from {option.Min} to {option.Max}";
            if (!valid)
                throw new ArgumentOutOfRangeException(nameof(options), $"{property.Name} is {value}, but must be {allowed}.");
        }
        return options;
    }
}
