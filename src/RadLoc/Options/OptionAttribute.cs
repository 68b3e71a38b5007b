namespace RadLoc.Options;

/// <summary>Makes a property a ROS parameter and a YAML key, and gives its documentation and its range.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class OptionAttribute(string name, string meaning) : Attribute
{
    public string Name => name;

    public string Meaning => meaning;

    public string Unit { get; init; } = "";

    public double Min { get; init; } = double.MinValue;

    public double Max { get; init; } = double.MaxValue;

    /// <summary>Whether it changes what is stored for a keyframe, so that all sessions of a map must agree on it.</summary>
    public bool ShapesMap { get; init; }

    /// <summary>Whether a running node follows a change. Anyone on the network can make one, so no path may be live.</summary>
    public bool IsLive { get; init; }

    /// <summary>Whether it names a file or a folder, so that a leading <c>~</c> is the home folder.</summary>
    public bool IsPath { get; init; }
}
