namespace RadLoc;

/// <summary>Input that cannot be used. The message names the input, the cause and the way out.</summary>
internal sealed class BadInputException(string message, Exception? cause = null) : Exception(message, cause);
