namespace RadLoc.Storage.Maps;

/// <summary>Makes a new map beside its name, and renames it once it is whole.</summary>
internal static class StagedMap
{
    public static void RequireNew(string target)
    {
        if (Path.GetFileName(target) == "" || Path.Exists(target))
        {
            throw new BadInputException(
                $"--out '{target}' exists already or is no file's name, and this overwrites nothing. Name a new file.");
        }
    }

    /// <param name="target">It must not exist.</param>
    /// <param name="write">Makes the map at the path that it is given, and closes it.</param>
    public static void Write(string target, Action<string> write)
    {
        RequireNew(target);
        string staged = $"{target}.{Environment.ProcessId}.part";
        FileErrors.Writing(target, () =>
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(target))!);
            File.Create(staged, 1, FileOptions.DeleteOnClose).Dispose();
        });
        try
        {
            write(staged);
            FileErrors.Writing(target, () =>
            {
                using (var file = File.OpenHandle(staged, access: FileAccess.Write)) RandomAccess.FlushToDisk(file);
                File.Move(staged, target);
            });
        }
        finally
        {
            foreach (string part in new[] { staged, $"{staged}-wal", $"{staged}-shm" }) File.Delete(part);
        }
    }
}
