using System.Globalization;
using System.Text.RegularExpressions;

namespace RadLoc.Storage.Trajectories;

/// <summary>Turns NMEA 0183 sentences into a table. The sentences that share a time of day are one fix.</summary>
internal static partial class NmeaLog
{
    private const long Day = 86_400;

    /// <summary>Null if none of the first lines holds a sentence. A logger may put text of its own around each.</summary>
    public static StampedTable? Open(string path, Func<long?>? driveNs)
    {
        if (!TextFile.Lines(path).Take(StampedTable.MostTitles).Any(Sentence().IsMatch)) return null;
        var leftOut = new RowsLeftOut(path);
        List<Epoch> epochs = EpochsIn(path, leftOut);

        // Only RMC and ZDA have a date. Every other epoch takes the day that puts it nearest to the one before.
        decimal known = epochs.Select(epoch => epoch.Midnight + epoch.Seconds).FirstOrDefault(stamp => stamp is not null)
            ?? (driveNs?.Invoke() is { } ns && Stamps.UnixUnitOf(ns) == 1 ? ns / Stamps.Second : (long?)null)
            ?? throw new BadInputException($"{path} has no date, and the scans give none. Log the RMC or ZDA sentence too.");
        List<(long, string[])> rows = [];
        foreach (Epoch epoch in epochs)
        {
            known = (epoch.Midnight ?? Math.Round((known - epoch.Seconds) / Day) * Day) + epoch.Seconds;
            if (epoch.Place is not var (latitude, longitude)) continue;
            object[] cells = [known, epoch.IsVoid ? double.NaN : latitude, longitude, epoch.StatedSigma ?? epoch.UsualSigma];
            rows.Add((epoch.Line, Array.ConvertAll(cells, cell => FormattableString.Invariant($"{cell}"))));
        }
        return new StampedTable(path, new TableHeader(["time", "lat_deg", "lon_deg", "sigma"]), rows) { LeftOut = leftOut };
    }

    private static List<Epoch> EpochsIn(string path, RowsLeftOut leftOut)
    {
        List<Epoch> epochs = [];
        bool hasChecksums = false;
        foreach (var (index, line) in TextFile.Lines(path).Index())
        {
            if (Sentence().Match(line) is not { Success: true, Groups: var parts }) continue;
            string body = parts["body"].Value, sum = $"{body.Aggregate(0, (soFar, letter) => soFar ^ letter):X2}";
            var fields = new TableRow(path, index + 1, body.Split(','));
            if ((hasChecksums |= parts["sum"].Success) && !sum.Equals(parts["sum"].Value, StringComparison.OrdinalIgnoreCase))
            {
                leftOut.Add(fields.Line, "fail their checksum");
            }
            else if (Cells.TryRead(fields[1], out decimal clock) && clock is >= 0 and < 240_000)
            {
                decimal seconds = (int)clock / 10_000 * 3600 + (int)clock / 100 % 100 * 60 + clock % 100;
                if (epochs.Count == PoseTable.MaxRows) throw fields.Fault($"it is past the limit of {PoseTable.MaxRows} rows.");
                if (epochs.Count == 0 || epochs[^1].Seconds != seconds) epochs.Add(new Epoch(fields.Line, seconds));
                epochs[^1].Add(fields);
            }
        }
        return epochs.Count > 0 ? epochs : throw new BadInputException(
            $"{path} is NMEA, but has no RMC or GGA sentence with a time and a right checksum.");
    }

    [GeneratedRegex(@"\$(?<body>(?!P)[A-Z]{2}(RMC|GGA|GST|ZDA),[^*$""]*)(\*(?<sum>[0-9A-Fa-f]{2}))?")]
    private static partial Regex Sentence();

    private sealed record Epoch(long Line, decimal Seconds)
    {
        /// <summary>Unix seconds at the start of its day.</summary>
        public decimal? Midnight { get; private set; }

        public (double Latitude, double Longitude)? Place { get; private set; }

        public bool IsVoid { get; private set; }

        public double? StatedSigma { get; private set; }

        /// <summary>For its kind of fix and its dilution of precision.</summary>
        public double UsualSigma { get; private set; }

        public void Add(TableRow fields)
        {
            switch (fields[0][2..])
            {
                case "RMC":
                    // Modes E, M and N are dead reckoning, manual input and none.
                    IsVoid |= fields[2] != "A" || fields[12] is "E" or "M" or "N";
                    Place ??= PlaceAt(fields, 3);
                    if (!IsVoid) Midnight = DateOf(fields[9], "ddMMyy") ?? Midnight;
                    break;
                case "GGA":
                    // Qualities 4 and 5 are fixed and float RTK.
                    IsVoid |= fields[6] is "" or "0" or "6" or "7";
                    Place = PlaceAt(fields, 2);
                    UsualSigma = fields[6] switch { "4" => 0.03, "5" => 0.5, _ => GnssFix.UsualSigma }
                        * double.MaxNumber(1, fields.NumberAt(8));
                    break;
                case "GST" when double.Hypot(fields.NumberAt(6), fields.NumberAt(7)) is > 0 and double both:
                    StatedSigma = both / Math.Sqrt(2);
                    break;
                case "ZDA":
                    Midnight = DateOf(fields[2] + fields[3] + fields[4], "ddMMyyyy") ?? Midnight;
                    break;
            }
        }

        private static long? DateOf(string text, string format) => DateTimeOffset.TryParseExact(
            text, format, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset date)
            ? date.ToUnixTimeSeconds()
            : null;

        private static (double, double) PlaceAt(TableRow fields, int at) =>
            (Degrees(fields.NumberAt(at), fields[at + 1]), Degrees(fields.NumberAt(at + 2), fields[at + 3]));

        /// <summary>The last two digits before the point are minutes.</summary>
        private static double Degrees(double number, string hemisphere) =>
            (Math.Floor(number / 100) + number % 100 / 60)
                * hemisphere switch { "N" or "E" => 1, "S" or "W" => -1, _ => double.NaN };
    }
}
