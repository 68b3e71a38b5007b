using System.Runtime.InteropServices;
using ROS2;

namespace RadLoc.Ros.RclDotnet;

/// <summary>
/// rcldotnet asks static members of a C# type which ROS type it stands for, but we learn some ROS types only at run time.
/// So each name is given a type of its own, to be the argument of <see cref="CdrMessage{TKey}"/>.
/// </summary>
internal static class TypeKeys
{
    private static readonly Dictionary<string, Type> Keys = [];
    private static readonly Dictionary<Type, (string Name, InstalledType? Message)> Meanings = [];
    private static Type _last = typeof(object);

    /// <exception cref="BadInputException">The type is not installed.</exception>
    public static Type OfMessage(string name) => Of(name, () => new InstalledType(name));

    public static Type OfService(string name) => Of(name, () => null);

    public static (string Name, InstalledType? Message) MeaningOf<TKey>()
    {
        lock (Keys) return Meanings[typeof(TKey)];
    }

    private static Type Of(string name, Func<InstalledType?> load)
    {
        lock (Keys)
        {
            if (Keys.TryGetValue(name, out Type? known)) return known;
            Type key = typeof(Tuple<>).MakeGenericType(_last);
            Meanings[key] = (name, load());
            return Keys[name] = _last = key;
        }
    }
}

/// <summary>Any ROS message, as its CDR bytes. rcldotnet finds the static members by their names.</summary>
internal sealed class CdrMessage<TKey> : IRosMessage
{
    private static readonly InstalledType Installed = TypeKeys.MeaningOf<TKey>().Message!;

    public ReadOnlyMemory<byte> Bytes { get; set; }

    public static nint __GetTypeSupport() => Installed.Support;

    public static SafeHandle __CreateMessageHandle() => Installed.Create();

    public void __ReadFromHandle(nint messageHandle) => Bytes = Installed.Serialize(messageHandle);

    public void __WriteToHandle(nint messageHandle) => Installed.Deserialize(Bytes.Span, messageHandle);
}

internal sealed class CdrService<TKey, TRequest, TResponse> : IRosServiceDefinition<CdrMessage<TRequest>, CdrMessage<TResponse>>
{
    public static nint __GetTypeSupport() => InstalledType.SupportOf(TypeKeys.MeaningOf<TKey>().Name, "service");
}
