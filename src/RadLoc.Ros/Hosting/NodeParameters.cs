using RadLoc.Ros.Messages;
using RadLoc.Ros.Transport;
using RadLoc.Storage.Configuration;
using Option = RadLoc.Storage.Configuration.Parameter;
using Parameter = RadLoc.Ros.Messages.Parameter;

namespace RadLoc.Ros.Hosting;

/// <summary>A node's parameters as they stand. Each change goes out on /parameter_events. For any thread.</summary>
internal sealed class NodeParameters(RosNode node, UserSettings user)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<Option, string> _setLive = [];
    private Publisher<ParameterEvent>? _events;

    /// <summary>Raised on the caller's thread when a client has set parameters.</summary>
    public event Action? WereSet;

    /// <summary>What the user gave at the start, and has set since.</summary>
    public UserSettings User { get; private set; } = user;

    public Settings Current { get; private set; } = user.Resolve();

    /// <summary>Declares every parameter to those who follow the events.</summary>
    public void Announce()
    {
        _events = node.Advertise<ParameterEvent>("/parameter_events", new Qos(1000));
        Publish([.. Option.All.Select(Named)], []);
    }

    /// <summary>Takes settings that the node has worked out itself. What a client has set meanwhile stays.</summary>
    public void Replace(Settings settings)
    {
        lock (_lock)
        {
            Settings before = Current;
            Current = _setLive.Aggregate(settings, (changed, one) => one.Key.With(changed, one.Value));
            Parameter[] changes =
            [
                .. Option.All.Where(one => one.TextIn(before) != one.TextIn(Current)
                    || one.HasValueIn(before) != one.HasValueIn(Current)).Select(Named),
            ];
            if (changes.Length > 0) Publish([], changes);
        }
    }

    public ParameterValue ValueOf(Option option) =>
        option.HasValueIn(Current) ? ParameterValue.Of(option.ValueIn(Current)) : ParameterValue.NotSet;

    /// <summary>Sets all of them, or none.</summary>
    public SetParametersResult Set(IReadOnlyList<Parameter> parameters)
    {
        (Option Option, string Text)[] changes;
        try
        {
            changes = [.. parameters.Select(Checked)];
        }
        catch (BadInputException error)
        {
            return new SetParametersResult(false, error.Message);
        }

        lock (_lock)
        {
            foreach (var (option, text) in changes) (_setLive[option], User) = (text, User.With(option.Name, text));
            Replace(Current);
        }
        foreach (var (option, _) in changes) node.Log.Information("{Name} is now {Value}.", option.Name, option.TextIn(Current));
        WereSet?.Invoke();
        return new SetParametersResult(true, "");
    }

    private (Option, string) Checked(Parameter parameter)
    {
        var option = Option.Named(parameter.Name);
        if (!option.IsLive) throw new BadInputException($"'{option.Name}' is read-only. Set it when the node starts.");

        string text = (option.ValueIn(Current), parameter.Value.Content()) switch
        {
            (bool, bool flag) => $"{flag}",
            (long or double, long whole) => $"{whole}",
            (long or double, double number) => $"{number:R}",
            (string, string word) => word,
            (var now, _) => throw new BadInputException(
                $"'{option.Name}' takes {now switch { bool => "true or false", string => "a string", _ => "a number" }}."),
        };
        option.Parse(text);
        return (option, text);
    }

    private Parameter Named(Option option) => new(option.Name, ValueOf(option));

    private void Publish(Parameter[] declared, Parameter[] changed) =>
        _events?.Publish(new ParameterEvent(RosTime.FromNs(node.NowNs), node.Name.FullName, declared, changed, []));
}
