using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text;

namespace RadLoc.Evaluation.Reports;

/// <summary>
/// Markup, made from an interpolated string. Every hole that is not itself markup is escaped, so text stays text.
/// </summary>
[InterpolatedStringHandler]
internal sealed class Html(int literalLength, int formattedCount)
{
    private readonly StringBuilder _markup = new(literalLength + 8 * formattedCount);

    public static Html Empty => new(0, 0);

    /// <summary>Gives an interpolated string this type where the compiler would make it a string.</summary>
    public static Html Of(Html markup) => markup;

    /// <summary>A style sheet or script that is built into this assembly.</summary>
    public static Html Resource(string name)
    {
        using var reader = new StreamReader(typeof(Html).Assembly.GetManifestResourceStream(typeof(Html), name)!);
        Html resource = Empty;
        resource.AppendLiteral(reader.ReadToEnd());
        return resource;
    }

    public void AppendLiteral(string markup) => _markup.Append(markup);

    public void AppendFormatted(Html? markup) => _markup.Append(markup?._markup);

    public void AppendFormatted(IEnumerable<Html> parts)
    {
        foreach (Html part in parts) AppendFormatted(part);
    }

    public void AppendFormatted(string text) => _markup.Append(WebUtility.HtmlEncode(text));

    public void AppendFormatted(double number, string format = "0.##") =>
        _markup.Append(number.ToString(format, CultureInfo.InvariantCulture));

    public override string ToString() => _markup.ToString();
}
