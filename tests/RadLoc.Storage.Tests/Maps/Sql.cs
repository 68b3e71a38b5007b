using Microsoft.Data.Sqlite;

namespace RadLoc.Storage.Tests.Maps;

/// <summary>Reads or changes a map as another program would.</summary>
internal static class Sql
{
    public static object? Run(string path, string sql)
    {
        using var connection = new SqliteConnection($"Data Source={path};Pooling=False");
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        return command.ExecuteScalar();
    }
}
