namespace RadLoc.Storage.Results;

/// <summary>
/// Writes files beside their final names and renames them when all are whole, so that a failure leaves earlier results
/// alone.
/// </summary>
internal sealed class ResultFolder : IDisposable
{
    private readonly string _folder;
    private readonly List<string> _names = [];
    private readonly bool _isNew;

    /// <summary>Finds out now, not after an hour's work, whether the folder can be written.</summary>
    public ResultFolder(string folder)
    {
        if (File.Exists(folder))
            throw new BadInputException($"{folder} is a file, so the results cannot go into it. Name a folder.");
        (_folder, _isNew) = (folder, !Directory.Exists(folder));
        FileErrors.Writing(folder, () =>
        {
            Directory.CreateDirectory(folder);
            File.Create(Staged("probe"), 1, FileOptions.DeleteOnClose).Dispose();
        });
    }

    /// <summary>Of the files that wait for <see cref="Commit"/>.</summary>
    public IReadOnlyList<string> Names => _names;

    public void Write(string name, Action<TextWriter> write) => WriteBytes(name, stream =>
    {
        using var writer = new StreamWriter(stream) { NewLine = "\n" };
        write(writer);
    });

    public void WriteBytes(string name, Action<Stream> write)
    {
        string path = Path.Combine(_folder, name);
        if (Directory.Exists(path))
            throw new BadInputException($"{path} is a folder, so it cannot be written. Remove it, or choose another place.");
        KeptFiles.RefuseToReplace(path);
        _names.Add(name);
        FileErrors.Writing(path, () =>
        {
            using FileStream stream = File.Create(Staged(name));
            write(stream);
        });
    }

    /// <summary>
    /// Deletes those of an earlier result's files that this one does not replace. Call it just before committing.
    /// </summary>
    public void RemoveStale(IEnumerable<string> names)
    {
        List<string> stale = [.. names.Except(_names).Select(name => Path.Combine(_folder, name)).Where(File.Exists)];
        stale.ForEach(path => KeptFiles.RefuseToReplace(path));
        stale.ForEach(path => FileErrors.Writing(path, () => File.Delete(path)));
    }

    public void Commit()
    {
        foreach (string name in _names)
            FileErrors.Writing(Path.Combine(_folder, name),
                () => File.Move(Staged(name), Path.Combine(_folder, name), overwrite: true));
        _names.Clear();
    }

    public void Dispose()
    {
        if (!Directory.Exists(_folder)) return;
        foreach (string name in _names) File.Delete(Staged(name));
        if (_isNew && !Directory.EnumerateFileSystemEntries(_folder).Any()) Directory.Delete(_folder);
    }

    private string Staged(string name) => Path.Combine(_folder, $".{name}.{Environment.ProcessId}.part");
}
