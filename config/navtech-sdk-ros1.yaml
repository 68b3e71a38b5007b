# Navtech's ROS 1 driver, through a bridge or from a converted bag: sensor_msgs/Image on /Navtech/Polar.
# 'radloc config' describes every parameter.
/**:
  ros__parameters:
    # An image does not say how long a bin is. Give your radar's metres per bin here or as range_resolution:=.
    # range_resolution: 0.0438

    # The stamp is the radar's time as the azimuth wraps.
    stamp_at: end

    # These stamps are on the radar's clock. Unless that is synchronised, give the seconds that the odometry's is ahead.
    # time_offset: 0.0

    # The radar's [x, y, yaw] in the odometry's child frame, in metres and radians. Unless set, it comes from /tf_static.
    # mount: [0.0, 0.0, 0.0]

    # For a radar that is mounted upside down.
    # clockwise: false
