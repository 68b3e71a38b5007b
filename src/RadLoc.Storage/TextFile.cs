using System.Text;

namespace RadLoc.Storage;

/// <summary>Reads UTF-8 text, or UTF-16 after a byte order mark, with any line ending.</summary>
internal static class TextFile
{
    public const int MaxLineLength = 1 << 16;

    private static readonly UTF8Encoding Strict = new(encoderShouldEmitUTF8Identifier: true, throwOnInvalidBytes: true);

    /// <summary>Streams the lines, and refuses one that is too long before holding it.</summary>
    public static IEnumerable<string> Lines(string path, long maxCharacters = long.MaxValue)
    {
        using StreamReader reader = FileErrors.Reading(path, () => new StreamReader(path, Strict));
        var line = new StringBuilder();
        char[] block = new char[4096];
        long total = 0, number = 1;
        bool afterReturn = false;
        for (int count; (count = FileErrors.Reading(path, () => reader.Read(block))) > 0;)
        {
            if ((total += count) > maxCharacters)
                throw new BadInputException(
                    $"{path} is longer than the limit of {maxCharacters} characters. Is it the right file?");
            for (int i = 0; i < count; i++)
            {
                char next = block[i];
                if (next == '\0')
                    throw new BadInputException(
                        $"{path}, line {number}: this is not text. Is it the right file, saved as UTF-8?");
                if (next == '\r' || next == '\n' && !afterReturn)
                {
                    yield return line.ToString();
                    line.Clear();
                    number++;
                }
                else if (next is not ('\n' or '\uFEFF') && line.Append(next).Length > MaxLineLength)
                {
                    throw new BadInputException(
                        $"{path}, line {number}: longer than the limit of {MaxLineLength} characters. Is it the right file?");
                }
                afterReturn = next == '\r';
            }
        }
        if (line.Length > 0) yield return line.ToString();
    }
}
