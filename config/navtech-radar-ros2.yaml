# The navtech_radar_ros2 driver: FftSweep, which carries its own resolution. Prefer it to navtech_radar/fft/image,
# which leaves lost spokes out without saying where.
# 'radloc config' describes every parameter.
/**:
  ros__parameters:
    spokes_in: rows

    # The driver stamps the first spoke. The spokes' times in each message confirm it, unless this is set.
    # stamp_at: start

    # The radar's [x, y, yaw] in the odometry's child frame, in metres and radians. Unless set, it comes from /tf_static.
    # mount: [0.0, 0.0, 0.0]

    # For a radar that is mounted upside down.
    # clockwise: false
