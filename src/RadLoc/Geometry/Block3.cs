using System.Runtime.Intrinsics;

namespace RadLoc;

/// <summary>A 3 x 3 matrix, by its columns. No product is fused, so it is the same on every processor.</summary>
internal readonly record struct Block3(Vector256<double> X, Vector256<double> Y, Vector256<double> Z)
{
    public static readonly Block3 Identity = Of(new Pose2(1, 0, 0), new Pose2(0, 1, 0), new Pose2(0, 0, 1));

    public Block3 Transposed => Of(new Pose2(X[0], Y[0], Z[0]), new Pose2(X[1], Y[1], Z[1]), new Pose2(X[2], Y[2], Z[2]));

    public static Block3 Of(Pose2 x, Pose2 y, Pose2 z) => new(Column(x), Column(y), Column(z));

    public static Block3 Of(Covariance3 m) => Of(new(m.XX, m.XY, m.XYaw), new(m.XY, m.YY, m.YYaw), new(m.XYaw, m.YYaw, m.YawYaw));

    public static Block3 operator +(in Block3 a, in Block3 b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Block3 operator -(in Block3 a, in Block3 b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    public static Block3 operator *(in Block3 a, double k) => new(a.X * k, a.Y * k, a.Z * k);

    public static Block3 operator *(in Block3 a, in Block3 b) => new(a.Times(b.X), a.Times(b.Y), a.Times(b.Z));

    public static Pose2 operator *(in Block3 a, Pose2 v) => a.Times(Column(v)) is var p ? new Pose2(p[0], p[1], p[2]) : default;

    /// <summary>The transpose times a vector.</summary>
    public Pose2 TransposedTimes(Pose2 v) => new(Dot(X, v), Dot(Y, v), Dot(Z, v));

    /// <summary>The inverse of a symmetric matrix's lower Cholesky factor. No pivot is taken below its floor.</summary>
    public Block3 InverseRoot(Pose2 floors = default)
    {
        double a = 1 / Math.Sqrt(Math.Max(X[0], floors.X)), yx = X[1] * a, zx = X[2] * a;
        double b = 1 / Math.Sqrt(Math.Max(Y[1] - yx * yx, floors.Y)), zy = (Y[2] - yx * zx) * b;
        double c = 1 / Math.Sqrt(Math.Max(Z[2] - zx * zx - zy * zy, floors.Yaw));
        return Of(new Pose2(a, -yx * a * b, (yx * zy * b - zx) * a * c), new Pose2(0, b, -zy * b * c), new Pose2(0, 0, c));
    }

    private static Vector256<double> Column(Pose2 v) => Vector256.Create(v.X, v.Y, v.Yaw, 0);

    private static double Dot(Vector256<double> column, Pose2 v) => column[0] * v.X + column[1] * v.Y + column[2] * v.Yaw;

    private Vector256<double> Times(Vector256<double> v) => X * v[0] + Y * v[1] + Z * v[2];
}
