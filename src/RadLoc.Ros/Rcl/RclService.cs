using RadLoc.Ros.Transport;
using Serilog;
using static RadLoc.Ros.Rcl.Librcl;

namespace RadLoc.Ros.Rcl;

/// <summary>An rcl service. rcl has no serialised calls, so requests and responses pass through their C structs.</summary>
internal sealed unsafe class RclService : IRclReader, IDisposable
{
    private readonly RclNode _node;
    private readonly string _name;
    private readonly InstalledType _requestType, _responseType;
    private readonly Func<ReadOnlyMemory<byte>, byte[]?> _answer;
    private readonly RclBuffer _buffer;
    private readonly nint _handle;
    private nint _request;
    private Origin _origin;

    /// <exception cref="BadInputException">The type is not installed, or the security policy forbids the service.</exception>
    public RclService(RclNode node, string name, ServiceType type, Func<ReadOnlyMemory<byte>, byte[]?> answer)
    {
        (_node, _name, _answer) = (node, name, answer);
        if ((InstalledType.SupportOf(type.Name, "service"), InstalledType.Find(type.Request.Name),
            InstalledType.Find(type.Response.Name)) is not (not 0 and var support, { } request, { } response))
        {
            throw new BadInputException($"The type {type.Name} is not installed. Source a workspace that has it.");
        }
        (_requestType, _responseType) = (request, response);
        _handle = node.Create(
            $"offer {name}",
            (service, owner) => rcl_service_init(service, owner, support, name, rcl_service_get_default_options()));
        _buffer = new RclBuffer();
        _request = request.Create();
    }

    public long? NextSentNs { get; private set; }

    public int AddTo(nint waitSet) => rcl_wait_set_add_service(waitSet, _handle, 0);

    public bool TakeNext()
    {
        if (NextSentNs is not null) return false;
        Origin origin = default;
        if (!Succeeded(rcl_take_request_with_info(_handle, &origin, _request))) return false;
        (_origin, NextSentNs) = (origin, origin.SentNs);
        return true;
    }

    public void Deliver()
    {
        NextSentNs = null;
        nint response = _responseType.Create();
        try
        {
            Check(rmw_serialize(_request, _requestType.Support, _buffer.Native), $"read a call of {_name}");
            if (_answer(_buffer.Memory) is not { } reply) return;
            fixed (byte* start = reply)
            {
                var bytes = new Bytes { Start = start, Length = reply.Length, Capacity = reply.Length };
                Check(rmw_deserialize(&bytes, _responseType.Support, response), $"write a reply of {_name}");
            }
            Origin origin = _origin;
            Check(rcl_send_response(_handle, &origin.RequestId, response), $"reply to a call of {_name}");
        }
        catch (BadInputException error)
        {
            // Usually the client has left.
            Log.Warning("{Reason}", error.Message);
        }
        finally
        {
            _responseType.Destroy(response);

            // Not every middleware frees the sequences of a struct that it reads into again.
            _requestType.Destroy(_request);
            _request = _requestType.Create();
        }
    }

    public void Close() => Dispose();

    public void Dispose()
    {
        _node.Destroy(_handle, rcl_service_fini);
        _requestType.Destroy(_request);
        ((IDisposable)_buffer).Dispose();
    }
}
