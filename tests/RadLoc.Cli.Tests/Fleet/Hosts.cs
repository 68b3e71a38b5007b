using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace RadLoc.Cli.Tests.Fleet;

/// <summary>
/// Network namespaces that are joined to each other and to nothing else. Each has one TAP device, and this passes the Ethernet
/// frames between them, so it can lose some on a kernel that has no netem. They go when it and their processes have ended.
/// </summary>
internal sealed class Hosts : IDisposable
{
    private const int NewNetwork = 0x40000000, SetInterface = 0x400454CA, TapWithoutInfo = 0x1002, Readable = 1;

    private readonly List<Thread> _threads = [];
    private readonly SafeFileHandle?[] _taps;
    private readonly int[] _threadIds;
    private volatile bool _isOver;
    private long _passed, _lost;

    /// <summary>Skips the test where this process may not make them.</summary>
    public Hosts(int count)
    {
        (_taps, _threadIds) = (new SafeFileHandle?[count], new int[count]);
        for (int host = 0; host < count; host++)
        {
            var opened = new TaskCompletionSource<bool>();
            int number = host;
            _threads.Add(new Thread(() => Relay(number, opened)) { IsBackground = true });
            _threads[^1].Start();
            if (!opened.Task.Result) Assert.Ignore("Network namespaces and TAP devices need root.");
            string script = $"ip link set lo up && ip address add 10.77.0.{host + 1}/24 dev tap0 && ip link set tap0 up";
            Radloc.Outcome outcome = Radloc.Run(On(host, new("sh", ["-c", script])));
            Assert.That(outcome.ExitCode, Is.Zero, outcome.Errors);
        }
    }

    /// <summary>The share of frames that a receiver does not get.</summary>
    public double Loss { get; set; }

    /// <summary>The host that is cut off from all others, if any.</summary>
    public int CutOff { get; set; } = -1;

    /// <summary>Not counting those of a host that was cut off.</summary>
    public (long Passed, long Lost) Frames => (_passed, _lost);

    public ProcessStartInfo On(int host, ProcessStartInfo start)
    {
        start.ArgumentList.Insert(0, start.FileName);
        start.ArgumentList.Insert(0, $"--net=/proc/{Environment.ProcessId}/task/{_threadIds[host]}/ns/net");
        (start.FileName, start.RedirectStandardOutput, start.RedirectStandardError) = ("nsenter", true, true);
        (start.Environment["ROS_LOCALHOST_ONLY"], start.Environment["ROS_DOMAIN_ID"]) = ("0", "77");
        start.Environment["CYCLONEDDS_URI"] = "<General><Interfaces><NetworkInterface name=\"tap0\"/></Interfaces></General>";
        return start;
    }

    public void Dispose()
    {
        _isOver = true;
        _threads.ForEach(thread => thread.Join());
        foreach (SafeFileHandle? tap in _taps) tap?.Dispose();
    }

    /// <summary>A namespace belongs to a thread, so the rest of this process stays where it is.</summary>
    private void Relay(int host, TaskCompletionSource<bool> opened)
    {
        byte[] request = new byte[40], frame = new byte[2048];
        Encoding.ASCII.GetBytes("tap0", request);
        BitConverter.TryWriteBytes(request.AsSpan(16), (short)TapWithoutInfo);
        _threadIds[host] = gettid();
        SafeFileHandle? tap = unshare(NewNetwork) == 0 && File.Exists("/dev/net/tun")
            ? File.OpenHandle("/dev/net/tun", FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite)
            : null;
        _taps[host] = tap;
        opened.SetResult(tap is not null && ioctl(tap, SetInterface, request) == 0);

        var random = new Random(host);
        while (opened.Task.Result && !_isOver)
        {
            if (poll([(int)tap!.DangerousGetHandle(), Readable], 1, 100) <= 0) continue;
            nint length = read(tap, frame, frame.Length);
            for (int other = 0; other < _taps.Length && length > 0; other++)
            {
                if (other == host || CutOff == host || CutOff == other || _taps[other] is not { } to) continue;
                bool isLost = random.NextDouble() < Loss;
                Interlocked.Increment(ref isLost ? ref _lost : ref _passed);
                if (!isLost) _ = write(to, frame, length);
            }
        }
    }

    [DllImport("libc")]
    private static extern int unshare(int flags);

    [DllImport("libc", EntryPoint = "syscall")]
    private static extern int gettid(long number = 186);

    [DllImport("libc")]
    private static extern int ioctl(SafeFileHandle file, nuint request, byte[] argument);

    [DllImport("libc")]
    private static extern int poll(int[] fileAndEvents, nuint count, int milliseconds);

    [DllImport("libc")]
    private static extern nint read(SafeFileHandle file, [Out] byte[] buffer, nint count);

    [DllImport("libc")]
    private static extern nint write(SafeFileHandle file, byte[] buffer, nint count);
}
