# The driver of navtech_msgs, as in vtr3: RadarBScanMsg on radar_data/b_scan_msg. FoMo's bags have fomo.yaml.
# 'radloc config' describes every parameter.
/**:
  ros__parameters:
    spokes_in: rows

    # The driver sends its configuration only when the radar does, so a node that starts later misses it.
    # Give your radar's metres per bin here or as range_resolution:=.
    # range_resolution: 0.0438

    # Releases of the driver stamp spoke 199 of 400, or nothing. The spokes' times tell which, unless this is set.
    # stamp_at: middle

    # These stamps are on the radar's clock. Unless that is synchronised, give the seconds that the odometry's is ahead.
    # time_offset: 0.0

    # The radar's [x, y, yaw] in the odometry's child frame, in metres and radians. Unless set, it comes from /tf_static.
    # mount: [0.0, 0.0, 0.0]

    # For a radar that is mounted upside down.
    # clockwise: false
