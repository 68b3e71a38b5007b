namespace RadLoc.Storage;

/// <summary>Turns the file system's refusals into errors for the user.</summary>
internal static class FileErrors
{
    public static T Reading<T>(string path, Func<T> read, bool isFolder = false)
    {
        if (path.Length == 0) throw new BadInputException("A path is empty. Name a file.");
        try
        {
            return read();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException(error switch
            {
                FileNotFoundException or DirectoryNotFoundException => $"{path} does not exist. Check the path.",
                UnauthorizedAccessException when Directory.Exists(path) && !isFolder => $"{path} is a folder. Name a file.",
                UnauthorizedAccessException => $"{path} cannot be read. Check its permissions.",
                _ => $"{path} cannot be read: {error.Message}",
            }, error);
        }
        catch (System.Text.DecoderFallbackException error)
        {
            throw new BadInputException($"{path} is not UTF-8 text. Is it the right file? If so, save it as UTF-8.", error);
        }
    }

    public static void Writing(string path, Action write)
    {
        if (path.Length == 0) throw new BadInputException("The path to write to is empty. Name one.");
        try
        {
            write();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException($"{path} cannot be written: " + error switch
            {
                FileNotFoundException or DirectoryNotFoundException => "its folder does not exist. Create it",
                UnauthorizedAccessException => "access is denied. Check the name and the permissions",
                _ => $"{error.Message.TrimEnd('.')}. Make room there",
            } + ", or choose another place.", error);
        }
        catch (ArgumentOutOfRangeException error) when (error.Message.Contains("too large for the file system"))
        {
            // This is how .NET reports EFBIG, which a long bag meets on FAT32.
            throw new BadInputException(
                $"{path} cannot be written: a file is larger than is allowed there. Choose another place.", error);
        }
    }
}
